/**
 * A compiled dependency: one folder of the store, which changes only if the store moves.
 *
 *     entry.json        what it holds
 *     provenance.json   what it was made from
 *     pkgdb/            its libraries' package database, with paths relative to the entry
 *     lib/ bin/ share/
 */

import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { encodeState, readState, writeAtomically } from "../platform/files/files.ts";
import { isInside, join } from "../platform/files/path.ts";
import { fingerprint, sha256OfFile } from "../platform/hash.ts";

/** What was installed for one package. Paths are absolute. */
export interface Contents {
  readonly libraries: readonly {
    readonly unit: InstalledUnit;
    readonly interfaceDigest: string;
    /** Changes when the entry moves, which the first release needs in a root that it shares. */
    readonly codeDigest: string;
    /** What that was before any move. It will do for keys, since a log holds for one store only. */
    readonly portableDigest?: string;
    readonly isPure?: boolean;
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
  const expand = (_: string, value: unknown) =>
    typeof value === "string" && value.startsWith(HERE) ? entry + value.slice(HERE.length) : value;
  return readState(manifestOf(entry), { libraries: [{}], programs: [{ path: "" }] }, expand);
}

/** The paths in `contents` are those below `entry`, wherever that folder goes afterwards. */
export function writeContents(entry: string, contents: Contents): void {
  const shorten = (_: string, value: unknown) =>
    typeof value === "string" && isInside(entry, value) ? HERE + value.slice(entry.length) : value;
  writeAtomically(manifestOf(entry), encodeState(contents, shorten));
}

/** Code that names another store is other code: what was linked with it or copied is out of date. */
export function renewDigests(entry: string, store: string): void {
  const { libraries, programs } = readContents(entry)!;
  writeContents(entry, {
    libraries: libraries.map((each) => ({
      ...each,
      codeDigest: fingerprint([each.codeDigest, store]),
      portableDigest: each.portableDigest ?? each.codeDigest,
    })),
    programs: programs.map((each) => ({ ...each, digest: sha256OfFile(each.path) })),
  });
}
