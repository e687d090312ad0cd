/** Unpacks tar, gzipped tar and zip archives. Links become copies, so none can lead outside. */

import { CairnError, describeCause } from "../error.ts";
import { exists, makeDirectory, remove, temporaryName, walk } from "../files/files.ts";
import { dirname, join } from "../files/path.ts";
import { withLinksCopied } from "./links.ts";
import { BadArchive, type Entry, TarReader, UnknownArchive } from "./tar.ts";

export interface ArchivedFile {
  readonly content: Uint8Array;
  readonly isExecutable: boolean;
  /** A link in a zip archive, which Stack takes for a file that holds the name of its target. */
  readonly isLink?: boolean;
}

/** By relative path, with `/` between names. */
export type Files = ReadonlyMap<string, ArchivedFile>;

const MAX_BYTES = 1 << 30;
const MAX_FILES = 200_000;
const [FILE_TYPE, LINK_TYPE] = [0o170000, 0o120000];

export interface ReadOptions {
  /** The most bytes that the files may have in all. */
  readonly limit?: number;
  /**
   * Hears of each broken link, since those are left out. If it is given, so is whatever else is
   * harmless but cannot be a file here: a repository may hold anything beside the wanted package.
   */
  readonly onLeftOut?: (path: string, reason: string) => void;
}

/** The format is told from the content. Several archives are read as one. `what` is for errors. */
export async function readArchive(
  bytes: Uint8Array | Uint8Array[],
  what: string,
  { limit = MAX_BYTES, onLeftOut }: ReadOptions = {},
): Promise<Files> {
  try {
    const parts = await Promise.all([bytes].flat().map((part) => entriesOf(part, limit)));
    const entries = new Map<string, Entry>();
    for (const entry of parts.flat().filter(({ kind }) => kind !== "directory")) {
      const path = tidyPath(entry.path);
      const fault = !isSafePath(path)
        ? "is not safe as a file's name"
        : entry.kind === "other" && "is not a file, a folder or a link";
      // GNU tar stores a file that it is given again as a link to itself.
      const isRepeat = entry.kind === "hardlink" && tidyPath(entry.target) === path;
      if (fault && onLeftOut) onLeftOut(path, `it ${fault}`);
      else if (fault) throw new BadArchive(`\`${path}\` ${fault}`);
      else if (!isRepeat) entries.set(path, entry);
    }
    return filesOf(entries, limit, onLeftOut);
  } catch (cause) {
    throw unpackingError(what, limit, cause);
  }
}

/** The files as `unzip` would show them, where each that `isLink` is replaced by a copy. */
export function followZipLinks(files: Files, what: string): Files {
  const entries = [...files].map(([path, { content, isExecutable, isLink }]): [string, Entry] => {
    const target = isLink ? new TextDecoder().decode(content) : "";
    const mode = isExecutable ? 0o755 : 0o644;
    return [path, { path, kind: isLink ? "symlink" : "file", mode, target, content }];
  });
  try {
    return filesOf(new Map(entries), MAX_BYTES);
  } catch (cause) {
    throw unpackingError(what, MAX_BYTES, cause);
  }
}

function unpackingError(what: string, limit: number, cause: unknown): CairnError {
  const reason = cause instanceof BadArchive
    ? cause.message
    : (cause as { code?: string }).code === "ERR_BUFFER_TOO_LARGE"
    ? `it expands past ${limit >> 20} MiB`
    : `it is damaged (${describeCause(cause)})`;
  const code = cause instanceof UnknownArchive ? "S-372" : "S-760";
  return new CairnError(code, `Cannot unpack ${what}: ${reason}`, { cause });
}

/** Makes a folder of files in one step. If another process makes it first, that one stands. */
export function writeFiles(directory: string, files: Files): void {
  const temporary = temporaryName(directory);
  try {
    const paths = [...files.keys()].map((path) => join(temporary, path));
    new Set([temporary, ...paths.map(dirname)]).forEach(makeDirectory);
    for (const [path, { content, isExecutable }] of files) {
      Deno.writeFileSync(join(temporary, path), content);
      if (isExecutable && Deno.build.os !== "windows") Deno.chmodSync(join(temporary, path), 0o755);
    }
    Deno.renameSync(temporary, directory);
  } catch (cause) {
    remove(temporary);
    if (exists(directory)) return;
    throw new CairnError("C-1001", `Cannot write \`${directory}\`: ${describeCause(cause)}`, {
      cause,
    });
  }
}

export function readFiles(directory: string): Files {
  return new Map(
    walk(directory).map((name) => {
      const path = join(directory, name);
      const isExecutable = ((Deno.statSync(path).mode ?? 0) & 0o100) !== 0;
      return [name, { content: Deno.readFileSync(path), isExecutable }];
    }),
  );
}

/** A path is not safe if it could name something outside its folder, on any system. */
export function isSafePath(path: string): boolean {
  return !/[\\\n\0]/.test(path) && !path.split("/").some((name) => /^\.*$/.test(name)) &&
    !(Deno.build.os === "windows" && path.includes(":"));
}

/** The path in its plain form, if it is safe. */
export function safePath(written: string): string {
  const path = tidyPath(written);
  if (!isSafePath(path)) throw new BadArchive(`the path \`${written}\` is not safe`);
  return path;
}

/** Drops each `./` and repeated `/`. A path that is absolute, or holds `..`, is refused. */
function tidyPath(written: string): string {
  const names = written.split("/").filter((name) => name !== "" && name !== ".");
  if (!/^\/|\/$/.test(written) && !names.includes("..")) return names.join("/");
  throw new BadArchive(`the path \`${written}\` is not safe`);
}

function checkFolders(path: string, files: Files): void {
  for (let end = 0; (end = path.indexOf("/", end + 1)) > 0;) {
    const folder = path.slice(0, end);
    if (files.has(folder)) throw new BadArchive(`\`${folder}\` is both a file and a folder`);
  }
}

async function entriesOf(bytes: Uint8Array, limit: number): Promise<Entry[]> {
  const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2]! < 6;
  if (isZip) return (await import("./zip.ts")).readZip(bytes, limit, MAX_FILES);
  const reader = new TarReader();
  const entries = [...reader.push(
    bytes[0] === 0x1f && bytes[1] === 0x8b
      ? process.getBuiltinModule("node:zlib").gunzipSync(bytes, { maxOutputLength: limit })
      : bytes,
  )];
  reader.finish();
  return entries;
}

function filesOf(
  entries: ReadonlyMap<string, Entry>,
  limit: number,
  onLeftOut?: ReadOptions["onLeftOut"],
): Files {
  const files = new Map<string, ArchivedFile>();
  const onBroken = (path: string, { target }: Entry) =>
    onLeftOut?.(path, `it is a link to \`${target}\`, which cannot be copied from the archive`);
  let total = 0;
  for (const [path, { content, mode }] of withLinksCopied(entries, MAX_FILES, onBroken)) {
    if ((total += content.length) > limit || files.size >= MAX_FILES) {
      throw new BadArchive(`it expands past ${limit >> 20} MiB or ${MAX_FILES} files`);
    }
    const isLink = (mode & FILE_TYPE) === LINK_TYPE;
    files.set(path, { content, isExecutable: (mode & 0o100) !== 0, ...isLink && { isLink } });
  }
  for (const path of files.keys()) checkFolders(path, files);
  return files;
}
