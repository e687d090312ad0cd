/** Whether a location is on the web, where it might also be a path. */
export function isUrl(location: string): boolean {
  return /^https?:\/\//i.test(location);
}
