/** The starting points and all that `next` leads to from them, nearest first. */
export function reachable<T>(start: Iterable<T>, next: (item: T) => Iterable<T>): Set<T> {
  const reached = new Set(start);
  // A set's iterator also visits what is added on the way.
  for (const item of reached) for (const each of next(item)) reached.add(each);
  return reached;
}

export function isSameSet<T>(left: ReadonlySet<T>, right: ReadonlySet<T>): boolean {
  return left.size === right.size && left.values().every((item) => right.has(item));
}
