import { compareVersions, type Version } from "../cabal/version.ts";

export const OLDEST_SUPPORTED: Version = [9, 0];
export const NEWEST_KNOWN: Version = [9, 14];

export function isNewerThanKnown(version: Version): boolean {
  return compareVersions(version.slice(0, 2), NEWEST_KNOWN) > 0;
}

/** Stack's `compiler-check`. Unless it is exact, `9.6` stands for any release of that series. */
export function matchesCompiler(check: string, wanted: Version, actual: Version): boolean {
  const agree = (length: number) =>
    compareVersions(wanted.slice(0, length), actual.slice(0, length)) === 0;
  if (check === "match-exact") return agree(Infinity);
  if (check === "newer-minor") return agree(2) && (actual[2] ?? 0) >= (wanted[2] ?? 0);
  return agree(Math.min(3, wanted.length));
}
