/** Orders that do not depend on the locale. */

export function compareText(left: string, right: string): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

export function sortedByName<Named extends { readonly name: string }>(
  items: Iterable<Named>,
): Named[] {
  return [...items].sort((left, right) => compareText(left.name, right.name));
}
