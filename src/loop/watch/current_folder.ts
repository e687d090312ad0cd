/** No tool can start from a current folder that was removed, even if another has taken its name. */
export function returnTo(directory: string): void {
  try {
    Deno.chdir(directory);
  } catch {
    // The round says what is missing.
  }
}
