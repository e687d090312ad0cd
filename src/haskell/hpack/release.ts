/**
 * Which release of Hpack a Cabal file is written as.
 *
 * Releases differ a little in what they write, and each refuses to replace the file of a newer one.
 * So a file keeps the release that its header names, and moves on only when `package.yaml` uses
 * something that that release lacks. The Stack that last wrote the file then still agrees with it.
 * A new file says what the newest release would, under the oldest release that says the same.
 */

import { compareVersions, parseVersion, type Version } from "../cabal/version.ts";

/** The Hpack inside the release of Stack that Cairn follows. */
export const NEWEST_RELEASE: Version = [0, 39, 6];

/**
 * The oldest release that a new file names. Earlier ones write `build-tools` even in the formats
 * that have dropped it, so a later edit of `package.yaml` could give a file that Cabal refuses.
 */
const OLDEST_FOR_NEW_FILES: Version = [0, 38, 0];

/** The release that first did each thing differently from 0.36.0. */
const CHANGES = {
  toolsAreQualified: "0.38.0",
  verbatimFormatCounts: "0.38.0",
  emptyLinesAreKept: "0.38.1",
  packageInfoNeedsFormat: "0.38.2",
  everyValueIsAligned: "0.39.0",
} as const;

export type Dialect = Readonly<Record<keyof typeof CHANGES, boolean>>;

export function dialectOf(release: Version): Dialect {
  const changes = Object.entries(CHANGES)
    .map(([change, since]) => [change, compareVersions(release, parseVersion(since)!) >= 0]);
  return Object.fromEntries(changes);
}

/** The releases that a new file may name and that write differently, the oldest first. */
export function releasesForNewFile(needed: Version): Version[] {
  const oldest = latest(OLDEST_FOR_NEW_FILES, needed);
  const later = Object.values(CHANGES).map((since) => parseVersion(since)!)
    .filter((release) => compareVersions(release, oldest) > 0);
  return [oldest, ...later];
}

export function latest(first: Version, ...others: Version[]): Version {
  return others.reduce((left, right) => (compareVersions(left, right) < 0 ? right : left), first);
}
