/** Unpacks tar, gzipped tar and zip archives. Links become copies, so none can lead outside. */

import { CairnError, describeCause } from "../error.ts";
import { exists, makeDirectory, remove, temporaryName, walk } from "../files/files.ts";
import { dirname, join } from "../files/path.ts";
import { BadArchive, type TarEntry, TarReader } from "./tar.ts";
import { readZip } from "./zip.ts";

export interface ArchivedFile {
  readonly content: Uint8Array;
  readonly isExecutable: boolean;
}

/** By relative path, with `/` between names. */
export type Files = ReadonlyMap<string, ArchivedFile>;

const MAX_BYTES = 1 << 30;
const MAX_FILES = 200_000;
const MAX_LINK_DEPTH = 16;

/** The format is told from the content. Several archives are read as one. `what` is for errors. */
export function readArchive(
  bytes: Uint8Array | Uint8Array[],
  what: string,
  limit: number = MAX_BYTES,
): Files {
  try {
    const entries = new Map<string, TarEntry>();
    for (const entry of [bytes].flat().flatMap((part) => [...entriesOf(part, limit)])) {
      // GNU tar stores a file that it is given again as a link to itself.
      const isRepeat = entry.kind === "hardlink" && entry.target === entry.path;
      if (entry.kind !== "directory" && !isRepeat) entries.set(safePath(entry.path), entry);
    }
    const files = resolveLinks(entries, limit);
    for (const path of files.keys()) checkFolders(path, files);
    return files;
  } catch (cause) {
    const reason = cause instanceof BadArchive
      ? cause.message
      : (cause as { code?: string }).code === "ERR_BUFFER_TOO_LARGE"
      ? `it expands past ${limit >> 20} MiB`
      : `it is damaged (${describeCause(cause)})`;
    throw new CairnError("S-760", `Cannot unpack ${what}: ${reason}`, { cause });
  }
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

/** The path without a leading `./`, if it is safe. */
export function safePath(written: string): string {
  const path = written.replace(/^(\.\/)+/, "");
  if (!isSafePath(path)) throw new BadArchive(`the path \`${written}\` is not safe`);
  return path;
}

function checkFolders(path: string, files: Files): void {
  for (let end = 0; (end = path.indexOf("/", end + 1)) > 0;) {
    const folder = path.slice(0, end);
    if (files.has(folder)) throw new BadArchive(`\`${folder}\` is both a file and a folder`);
  }
}

function* entriesOf(bytes: Uint8Array, limit: number): Generator<TarEntry> {
  const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b && bytes[2]! < 6;
  if (isZip) return yield* readZip(bytes, limit, MAX_FILES);
  const reader = new TarReader();
  yield* reader.push(
    bytes[0] === 0x1f && bytes[1] === 0x8b
      ? process.getBuiltinModule("node:zlib").gunzipSync(bytes, { maxOutputLength: limit })
      : bytes,
  );
  reader.finish();
}

function resolveLinks(entries: ReadonlyMap<string, TarEntry>, limit: number): Files {
  const { posix } = process.getBuiltinModule("node:path");
  const files = new Map<string, ArchivedFile>();
  let total = 0;
  const place = (at: string, path: string, entry: TarEntry, depth: number): void => {
    const { kind, content, mode, target } = entry;
    if (kind === "other") throw new BadArchive(`\`${path}\` is not a file, a folder or a link`);
    if (kind === "file") {
      if ((total += content.length) > limit || files.size >= MAX_FILES) {
        throw new BadArchive(`it expands past ${limit >> 20} MiB or ${MAX_FILES} files`);
      }
      files.set(at, { content, isExecutable: (mode & 0o100) !== 0 });
      return;
    }
    if (depth > MAX_LINK_DEPTH) throw new BadArchive(`the link \`${path}\` leads in a circle`);
    const goal = posix.join(kind === "symlink" ? posix.dirname(path) : "", target)
      .replace(/\/$/, "");
    const reached = entries.has(goal)
      ? [goal]
      : [...entries.keys()].filter((each) => each.startsWith(`${goal}/`));
    if (target.startsWith("/") || reached.length === 0) {
      throw new BadArchive(`the link \`${path}\` leads to \`${target}\`, which is not in it`);
    }
    for (const each of reached) {
      place(at + each.slice(goal.length), each, entries.get(each)!, depth + 1);
    }
  };
  for (const [path, entry] of entries) place(path, path, entry, 0);
  return files;
}
