/**
 * Finds entries that have lost or changed a file, as when a CI cache is restored in part. Each has
 * a list of its files, and only those that were written after that list are read again.
 */

import { tolerate } from "../platform/error.ts";
import { exists, readBytes, readState, stat, walk, writeState } from "../platform/files/files.ts";
import { dirname, isInside, join, relative } from "../platform/files/path.ts";
import { sha256OfFile } from "../platform/hash.ts";
import { type Contents, databaseOf } from "./entry.ts";
import { PROVENANCE_FILE } from "./provenance.ts";

export const CHECKSUMS_FILE = "checksums.json";

interface Checksums {
  /** When they were last known to hold. The list's own time stamp would change with a copy. */
  readonly checkedAt: number;
  /** By the name of each file within the entry. */
  readonly files: Readonly<Record<string, string>>;
}

const INTERFACE = /[._]hi$/;

export function writeChecksums(entry: string): void {
  const names = walk(entry).filter((name) =>
    name !== CHECKSUMS_FILE && name !== PROVENANCE_FILE && !/^pkgdb\/.*\.lock$/.test(name) &&
    stat(join(entry, name))?.isFile
  );
  save(entry, Object.fromEntries(names.map((name) => [name, checksumOf(join(entry, name))])));
}

/**
 * Quick enough for every build. Interfaces are most of the files, so only their folders are looked
 * at, which tells of one that is gone but not of one that was overwritten.
 */
export function looksUntouched(entry: string): boolean {
  const checksums = readChecksums(entry);
  if (!checksums) return false;
  const names = Object.keys(checksums.files).map((name) =>
    INTERFACE.test(name) ? dirname(name) : name
  );
  return [...new Set(names)].every((name) => isOlder(join(entry, name), checksums));
}

/** The name of a file that is missing or damaged. `virtualModules` have no interface. */
export function damagedFile(
  entry: string,
  contents: Contents,
  virtualModules: readonly string[],
): string | undefined {
  const checksums = readChecksums(entry);
  if (!checksums) return implausibleFile(entry, contents, virtualModules);
  return Object.keys(checksums.files).find((name) => {
    const path = join(entry, name);
    return !isOlder(path, checksums) &&
      (!stat(path)?.isFile || checksumOf(path) !== checksums.files[name]);
  });
}

/** Spares later builds the reading of an entry in which nothing was found to be damaged. */
export function markSound(entry: string): void {
  const checksums = readChecksums(entry);
  if (checksums) save(entry, checksums.files);
  else writeChecksums(entry);
}

function readChecksums(entry: string): Checksums | undefined {
  return readState(join(entry, CHECKSUMS_FILE), { checkedAt: 0, files: { "entry.json": "" } });
}

function save(entry: string, files: Checksums["files"]): void {
  // A store that cannot be written to is still good to read.
  tolerate(() => writeState(join(entry, CHECKSUMS_FILE), { checkedAt: Date.now(), files }));
}

function checksumOf(path: string): string {
  return sha256OfFile(path).slice(0, 16);
}

function isOlder(path: string, { checkedAt }: Checksums): boolean {
  const info = stat(path);
  return info !== undefined && [info.mtime, info.ctime].every((time) => Number(time) <= checkedAt);
}

/** An entry without checksums must have what its contents speak of, each in its format. */
function implausibleFile(
  entry: string,
  { libraries, programs }: Contents,
  virtualModules: readonly string[],
): string | undefined {
  const expected = libraries.flatMap(({ unit }) => {
    const [home = entry] = unit.importDirectories;
    const stems = [
      ...unit.exposedModules.flatMap((it) => it.origin ? [] : it.name),
      ...unit.hiddenModules,
    ]
      .filter((name) => !virtualModules.includes(name)).map((name) =>
        join(home, ...name.split("."))
      );
    const [folder = entry] = unit.dynamicLibraryDirectories;
    const shared = walk(isInside(entry, folder) ? folder : entry)
      .find((name) => name.startsWith(`libHS${unit.id}-ghc`));
    const hasSharedWay = shared ||
      (!unit.isIndefinite && stems.some((it) => exists(`${it}.dyn_hi`)));
    return [
      join(databaseOf(entry), `${unit.id}.conf`),
      join(databaseOf(entry), "package.cache"),
      ...(unit.isIndefinite ? [] : unit.haskellLibraries).map((name) =>
        join(unit.libraryDirectories[0]!, `lib${name}.a`)
      ),
      ...stems.flatMap((stem) => [`${stem}.hi`, ...hasSharedWay ? [`${stem}.dyn_hi`] : []]),
      ...hasSharedWay ? [join(folder, shared ?? `libHS${unit.id}`)] : [],
    ];
  });
  const path = expected.find((path) => !isWellFormed(path, readBytes(path))) ??
    programs.filter(({ path }) => isInside(entry, path))
      .find(({ path, digest }) => !exists(path) || !sha256OfFile(path).startsWith(digest))?.path;
  return path && relative(entry, path);
}

function isWellFormed(path: string, bytes: Uint8Array | undefined): boolean {
  if (!bytes || bytes.length < 8) return false;
  const text = (from: number, to: number) => String.fromCharCode(...bytes.subarray(from, to));
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  if (INTERFACE.test(path)) return [0x1face, 0x1face64].includes(view.getUint32(0));
  if (path.endsWith(".conf")) return /^id: /m.test(new TextDecoder().decode(bytes));
  if (path.endsWith("package.cache")) return text(0, 8) === "\0ghcpkg\0";
  if (path.endsWith(".so")) {
    // The table of sections comes last. Only that of a 64-bit, little-endian file is looked for.
    return text(0, 4) === "\x7fELF" && bytes.length >= 0x40 &&
      (text(4, 6) !== "\x02\x01" || view.getBigUint64(0x28, true) < bytes.length);
  }
  if (!path.endsWith(".a")) return true;
  // Each member of an archive has a header of 60 bytes with its size, and is padded to an even one.
  let at = 8;
  while (at < bytes.length) at += 60 + 2 * Math.ceil(parseInt(text(at + 48, at + 58)) / 2);
  return text(0, 8) === "!<arch>\n" && at === bytes.length;
}
