/** File operations for which absence is an answer, and writes that cannot be seen half done. */

import { CairnError, describeCause, isMissing } from "../error.ts";
import { quickHash } from "../hash.ts";
import { sortedByName } from "../text/order.ts";
import { basename, dirname, join, resolve } from "./path.ts";

/** Runs a read, giving `undefined` for a missing path and a clear error for any other failure. */
function unlessMissing<T>(path: string, read: () => T): T | undefined {
  try {
    return read();
  } catch (cause) {
    if (isMissing(cause)) return undefined;
    throw new CairnError("C-1003", `Cannot read \`${path}\`: ${describeCause(cause)}`, { cause });
  }
}

export function stat(path: string): Deno.FileInfo | undefined {
  return unlessMissing(path, () => quickStat(path));
}

/** Many files are looked for in vain, and most of a miss is the trace of its exception. */
export function quickStat(path: string): Deno.FileInfo {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return Deno.statSync(path);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

export function exists(path: string): boolean {
  return stat(path) !== undefined;
}

/** The path with its links followed, or as it is if that fails: whoever reads it finds out why. */
export function realPath(path: string): string {
  try {
    return Deno.realPathSync(path);
  } catch {
    return path;
  }
}

/** Resolves a path as the system does for a tool: `..` after a link leaves the link's target. */
export function resolveThroughLinks(directory: string, path: string): string {
  const [, climb, rest = ""] = /^(.*\/|)\.\.(?:\/+(.*))?$/.exec(path) ?? [];
  if (climb === undefined) return resolve(directory, path);
  const folder = resolveThroughLinks(directory, climb);
  const parent = dirname(realPath(folder));
  // The path keeps its spelling unless a link makes a difference.
  return join(realPath(dirname(folder)) === parent ? dirname(folder) : parent, rest);
}

export function readBytes(path: string): Uint8Array<ArrayBuffer> | undefined {
  return unlessMissing(path, () => Deno.readFileSync(path));
}

/** For UTF-8 that programs wrote. Files that people save go through `decodeText`. */
export function readText(path: string): string | undefined {
  return unlessMissing(path, () => Deno.readTextFileSync(path));
}

/** The first field of saved state. It covers all the text after it. */
const CHECKSUM = /^\{"\$checksum":(\d+)/;

/**
 * Reads saved state. It is disposable, so a file that is torn, altered, or not shaped like
 * `specimen`, counts as a missing one. The first release wrote no checksum, and is believed.
 */
export function readState<T>(
  path: string,
  specimen: unknown,
  revive?: (name: string, value: unknown) => unknown,
): T | undefined {
  const text = readText(path);
  if (text === undefined) return undefined;
  try {
    let state = JSON.parse(text, revive);
    if (state.$checksum !== undefined) {
      const [head = "", checksum] = CHECKSUM.exec(text) ?? [];
      if (Number(checksum) !== quickHash(text.slice(head.length))) return undefined;
      const { $checksum: _, $value, ...fields } = state;
      state = $value ?? fields;
    }
    return isLike(specimen, state) ? state : undefined;
  } catch {
    return undefined;
  }
}

/** Only types count. A value may have more fields, and an item of a list stands for all items. */
export function isLike(specimen: unknown, value: unknown): boolean {
  if (typeof value !== typeof specimen || value === null) return false;
  if (typeof specimen !== "object") return true;
  if (Array.isArray(specimen)) {
    return Array.isArray(value) && specimen.every((item) => value.every((it) => isLike(item, it)));
  }
  return !Array.isArray(value) && Object.entries(specimen!)
    .every(([name, field]) => isLike(field, (value as Record<string, unknown>)[name]));
}

export function writeState(path: string, state: unknown): void {
  writeAtomically(path, encodeState(state));
}

/** An object keeps its fields where a release that knows no checksum looks for them. */
export function encodeState(
  state: unknown,
  replace?: (name: string, value: unknown) => unknown,
): string {
  const json = JSON.stringify(state, replace);
  const rest = json.startsWith('{"') ? `,${json.slice(1)}` : `,"$value":${json}}`;
  return `{"$checksum":${quickHash(rest)}${rest}`;
}

/** The entries of a folder by name, and none for a missing folder. */
export function readDirectory(path: string): Deno.DirEntry[] {
  const entries = unlessMissing(path, () => [...Deno.readDirSync(path)]) ?? [];
  return sortedByName(entries);
}

/** Every file below a folder, relative to it and with `/` between names. Links are not followed. */
export function walk(directory: string): string[] {
  return readDirectory(directory).flatMap(({ name, isDirectory }) =>
    isDirectory ? walk(join(directory, name)).map((path) => `${name}/${path}`) : [name]
  );
}

export function makeDirectory(path: string): void {
  try {
    Deno.mkdirSync(path, { recursive: true });
  } catch (cause) {
    throw new CairnError("C-1002", `Cannot create \`${path}\`: ${describeCause(cause)}`, { cause });
  }
}

export function makeTemporaryDirectory(purpose: string): string {
  try {
    return Deno.makeTempDirSync({ prefix: `cairn-${purpose}-` });
  } catch (cause) {
    const hint = "Set `TMPDIR` to a folder that you can write to.";
    const message = `Cannot create a temporary folder: ${describeCause(cause)}`;
    throw new CairnError("C-1004", message, { cause, hint });
  }
}

/** Removes a file or a whole folder, if it is there. */
export function remove(path: string): void {
  try {
    Deno.removeSync(path, { recursive: true });
  } catch (cause) {
    if (isMissing(cause)) return;
    throw new CairnError("C-1005", `Cannot remove \`${path}\`: ${describeCause(cause)}`, { cause });
  }
}

/** A hidden name beside `path`, so that renaming it to `path` stays on one file system. */
export function temporaryName(path: string): string {
  const unique = `${Deno.pid}-${Math.random().toString(36).slice(2, 8)}`;
  return join(dirname(path), `.${basename(path)}.${unique}.tmp`);
}

/** Has `create` make a file under a temporary name, then renames it to `path`. */
export function replaceFile(path: string, create: (temporary: string) => void): void {
  const temporary = temporaryName(path);
  makeDirectory(dirname(path));
  try {
    create(temporary);
    Deno.renameSync(temporary, path);
  } catch (cause) {
    remove(temporary);
    throw cannotWrite(path, cause);
  }
}

/** Replaces a file's content in one step. A link stays a link, and the file keeps its mode. */
export function writeAtomically(path: string, content: string | Uint8Array, mode?: number): void {
  const previous = stat(path);
  const permissions = mode ?? previous?.mode ?? undefined;
  replaceFile(previous ? Deno.realPathSync(path) : path, (temporary) => {
    Deno.writeFileSync(temporary, encode(content), { mode: permissions });
  });
}

/** Leaves an equal file untouched, since compilers and watchers react to its time stamp. */
export function writeIfChanged(path: string, content: string): boolean {
  if (readText(path) === content) return false;
  writeAtomically(path, content);
  return true;
}

export function move(from: string, to: string): void {
  makeDirectory(dirname(to));
  try {
    Deno.renameSync(from, to);
  } catch (cause) {
    throw cannotWrite(to, cause);
  }
}

export function appendText(path: string, text: string): void {
  makeDirectory(dirname(path));
  try {
    Deno.writeTextFileSync(path, text, { append: true });
  } catch (cause) {
    throw cannotWrite(path, cause);
  }
}

function cannotWrite(path: string, cause: unknown): CairnError {
  return new CairnError("C-1001", `Cannot write \`${path}\`: ${describeCause(cause)}`, { cause });
}

/** Copies in one step, which also works while the file at `to` is a running program. */
export function copyAtomically(from: string, to: string): void {
  replaceFile(to, (temporary) => Deno.copyFileSync(from, temporary));
}

function encode(content: string | Uint8Array): Uint8Array {
  return typeof content === "string" ? new TextEncoder().encode(content) : content;
}
