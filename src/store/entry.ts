/**
 * A compiled dependency: one folder of the store, never changed once it has its name.
 *
 *     entry.json   what it holds
 *     pkgdb/       its libraries' package database, with paths relative to the entry
 *     lib/ bin/ share/
 */

import { readText, writeAtomically } from "../system/files.ts";
import { isInside, join } from "../system/path.ts";
import type { InstalledUnit } from "../toolchain/toolchain.ts";

/** What was installed for one package. Paths are absolute. */
export interface Contents {
  readonly libraries: readonly {
    readonly unit: InstalledUnit;
    readonly interfaceDigest: string;
    readonly codeDigest: string;
  }[];
  readonly programs: readonly { name: string; path: string; digest: string }[];
}

/** Stands for the entry's own folder, so that the entry can move. */
const HERE = "${entry}";

export function manifestOf(entry: string): string {
  return join(entry, "entry.json");
}

export function databaseOf(entry: string): string {
  return join(entry, "pkgdb");
}

/** Gives nothing for an entry that is absent or damaged. */
export function readContents(entry: string): Contents | undefined {
  const text = readText(manifestOf(entry));
  const expand = (_: string, value: unknown) =>
    typeof value === "string" && value.startsWith(HERE) ? entry + value.slice(HERE.length) : value;
  try {
    return text === undefined ? undefined : JSON.parse(text, expand);
  } catch {
    return undefined;
  }
}

/** The paths in `contents` are those below `entry`, wherever that folder goes afterwards. */
export function writeContents(entry: string, contents: Contents): void {
  const shorten = (_: string, value: unknown) =>
    typeof value === "string" && isInside(entry, value) ? HERE + value.slice(entry.length) : value;
  writeAtomically(manifestOf(entry), JSON.stringify(contents, shorten));
}
