/** The `cabal-version` field, which says by which edition of the format a file is to be read. */

import type { Cursor } from "./cursor.ts";
import {
  compareVersions,
  readRange,
  readVersion,
  type Version,
  type VersionRange,
} from "./version.ts";

export const OLDEST_FORMAT: Version = [1, 0];
export const NEWEST_FORMAT: Version = [3, 20];

export function isAtLeast(format: Version, major: number, minor: number): boolean {
  return compareVersions(format, [major, minor]) >= 0;
}

/** Old files give a range of Cabal versions, of which only the lower bound counts. */
export function readFormatVersion(cursor: Cursor): Version {
  const stated = cursor.seesMatch(/\d/y) ? readVersion(cursor) : lowerBound(readRange(cursor));
  const [major = 0, minor = 0] = stated;
  if (major === 0) return OLDEST_FORMAT;
  if (major === 1 && minor >= 25) return [2, 0];
  // Cabal 1.14 and 1.16 brought no new format.
  if (major === 1 && minor >= 12 && minor <= 16) return [1, 12];
  // An odd version was a step on the way to the next even one.
  return [major, minor + minor % 2];
}

function lowerBound(range: VersionRange): Version {
  if ("ranges" in range) {
    const bounds = range.ranges.map(lowerBound).sort(compareVersions);
    return bounds.at(range.kind === "&&" ? -1 : 0)!;
  }
  return range.kind === "any" || range.kind.startsWith("<") ? [0] : range.version;
}
