/**
 * Which release of Hpack a Cabal file is written as.
 *
 * Releases differ a little in what they write, and each refuses to replace the file of a newer one.
 * So a file keeps the release that its header names, and moves on only when `package.yaml` uses
 * something that that release lacks. The Stack that last wrote the file then still agrees with it.
 */

import { compareVersions, parseVersion, type Version } from "../cabal/version.ts";

/** The Hpack inside the release of Stack that Cairn follows. */
export const NEWEST_RELEASE: Version = [0, 39, 6];

/** For a new file. It is the Hpack of Stack 2.13, so no Stack since then refuses the file. */
export const DEFAULT_RELEASE: Version = [0, 36, 0];

/** The release that first did each thing differently from the default one. */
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

export function latest(first: Version, ...others: Version[]): Version {
  return others.reduce((left, right) => (compareVersions(left, right) < 0 ? right : left), first);
}
