/** Tells garbage collection what is still wanted. This is on the path of a build with nothing to do. */

import { readDirectory, readText, stat, writeIfChanged } from "../platform/files/files.ts";
import { markUsed } from "../platform/files/lease.ts";
import { isInside, join, relative, separator } from "../platform/files/path.ts";
import { sharedDirectory, stateDirectory } from "../platform/files/state_folders.ts";
import { fingerprint } from "../platform/hash.ts";
import type { Configuration } from "../project/config/configuration.ts";
import { holdFolder } from "../project/sources/held.ts";

/** Work directories have option sets to collect, and copied programs may read from the store. */
type UserKind = "projects" | "programs";

/** How far the recorded use of a folder may lag behind builds that had nothing to do. */
const RENEWAL_MS = 3_600_000;

export function registerUser(configuration: Configuration, kind: UserKind, path: string): void {
  writeIfChanged(join(sharedDirectory(configuration), kind, fingerprint(path)), path);
}

export function registeredUsers(
  configuration: Configuration,
  kind: UserKind,
): { record: string; path: string }[] {
  const folder = join(sharedDirectory(configuration), kind);
  return readDirectory(folder).flatMap(({ name }) => {
    const record = join(folder, name);
    const path = readText(record);
    return path && !name.startsWith(".") ? [{ record, path }] : [];
  });
}

/** Whether it is time to mark the use of what a memo vouches for. */
export function isDueForRenewal(memo: string): boolean {
  return Date.now() - (stat(memo)?.mtime?.getTime() ?? 0) > RENEWAL_MS;
}

/** Holds the entries, manuals and option sets that a memo's outputs lie in. */
export function renew(
  configuration: Configuration,
  memo: string,
  outputs: readonly string[],
): void {
  const shared = sharedDirectory(configuration);
  const homes = [
    { home: join(shared, "store"), depth: 1 },
    { home: join(shared, "documentation"), depth: 1 },
    { home: join(stateDirectory(configuration), "packages"), depth: 2 },
  ];
  const folders = homes.flatMap(({ home, depth }) =>
    outputs.filter((path) => isInside(home, path))
      .map((path) => join(home, ...relative(home, path).split(separator).slice(0, depth)))
  );
  for (const folder of new Set(folders)) holdFolder(configuration, folder);
  markUsed(memo);
}
