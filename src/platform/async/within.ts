/** What `event` gives, or nothing if `milliseconds` pass first. */
export async function within<T>(milliseconds: number, event: Promise<T>): Promise<T | undefined> {
  const { promise: expired, resolve } = Promise.withResolvers<undefined>();
  const timer = setTimeout(() => resolve(undefined), milliseconds);
  return await Promise.race([event, expired]).finally(() => clearTimeout(timer));
}
