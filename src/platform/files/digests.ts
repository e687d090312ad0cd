/** Digests of files, computed again only when a file's stamp says that it may have changed. */

import { CairnError, describeCause, isMissing } from "../error.ts";
import { sha256OfFile } from "../hash.ts";
import { readState, stat, writeState } from "./files.ts";

/** The digest, and the stamp, of a path where nothing is. */
export const ABSENT = "absent";

/** What a file was at one moment. */
export interface Sighting {
  readonly digest: string;
  readonly stamp: string;
  /** Whether any later write is sure to change the stamp. If not, only the content can tell. */
  readonly settled: boolean;
}

/** The change time cannot be set back, but Deno gives it in seconds, and FAT in pairs of them. */
const CLOCK_RESOLUTION_MS = 2100;

export function stampOf(info: Deno.FileInfo | undefined): string {
  if (!info) return ABSENT;
  const { mtime, ctime, size, ino, mode } = info;
  return `${mtime?.getTime()}-${ctime?.getTime()}-${size}-${ino}-${mode}`;
}

export function isSettled(info: Deno.FileInfo | undefined): boolean {
  return !info || Date.now() - ((info.ctime ?? info.mtime)?.getTime() ?? 0) > CLOCK_RESOLUTION_MS;
}

export class Digests {
  readonly #known = new Map<string, Sighting>();
  readonly #used = new Set<string>();
  #grown = false;

  /** For files that anyone may write at any time. */
  sight(path: string): Sighting {
    return this.#sight(path, false);
  }

  /** For files that only Cairn's own steps write: those never put a time stamp back. */
  ofOutput(path: string): string {
    return this.#sight(path, true).digest;
  }

  /** Adds what an earlier run saved. */
  load(file: string): void {
    for (const [path, sighting] of readState<[string, Sighting][]>(file, [[]]) ?? []) {
      if (!this.#known.has(path)) this.#known.set(path, sighting);
    }
  }

  save(file: string): void {
    if (!this.#grown) return;
    // Other targets will want the unused entries, but not without bound.
    const keepUnused = this.#known.size < 4 * this.#used.size + 10_000;
    writeState(file, [...this.#known].filter(([path]) => keepUnused || this.#used.has(path)));
    this.#grown = false;
  }

  #sight(path: string, trustStamp: boolean): Sighting {
    // The stamp comes first: a write between the two then shows as a changed stamp later.
    const info = stat(path);
    const stamp = stampOf(info);
    if (!info?.isFile) return { digest: info ? "not a file" : ABSENT, stamp, settled: true };
    this.#used.add(path);
    const known = this.#known.get(path);
    if (known?.stamp === stamp && (known.settled || trustStamp)) return known;
    const settled = isSettled(info);
    const sighting = { digest: digestOf(path), stamp, settled };
    this.#known.set(path, sighting);
    this.#grown = true;
    return sighting;
  }
}

function digestOf(path: string): string {
  try {
    return sha256OfFile(path).slice(0, 32);
  } catch (cause) {
    if (isMissing(cause)) return ABSENT;
    throw new CairnError("C-1003", `Cannot read \`${path}\`: ${describeCause(cause)}`, { cause });
  }
}
