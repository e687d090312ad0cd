/**
 * Reads tar archives (ustar, pax and GNU) as their bytes arrive. The package index has some 400,000
 * entries whose offsets matter, which readers that make a stream of each entry do not serve.
 */

/** One member of a tar or zip archive. */
export interface Entry {
  readonly path: string;
  readonly kind: "file" | "directory" | "symlink" | "hardlink" | "other";
  readonly mode: number;
  readonly target: string;
  readonly content: Uint8Array;
}

export interface TarEntry extends Entry {
  /** Where the content starts in the archive. */
  readonly offset: number;
}

/** The message completes "Cannot unpack ...: ". */
export class BadArchive extends Error {}

/** It may be no archive at all. */
export class UnknownArchive extends BadArchive {}

const BLOCK = 512;
const KINDS: Readonly<Record<string, TarEntry["kind"]>> = {
  "": "file",
  "0": "file",
  "7": "file",
  "1": "hardlink",
  "2": "symlink",
  "5": "directory",
};
const decoder = new TextDecoder();

export class TarReader {
  #pending: Uint8Array = new Uint8Array();
  #offset = 0;
  #ended = false;
  /** What extension headers have said about the next entry. */
  #next: { path?: string; linkpath?: string } = {};

  /** The entries that these further bytes complete. */
  *push(chunk: Uint8Array): Generator<TarEntry> {
    if (this.#ended) return;
    let bytes = chunk;
    if (this.#pending.length > 0) {
      bytes = new Uint8Array(this.#pending.length + chunk.length);
      bytes.set(this.#pending);
      bytes.set(chunk, this.#pending.length);
    }
    while (bytes.length >= BLOCK) {
      const header = bytes.subarray(0, BLOCK);
      this.#ended = header.every((byte) => byte === 0);
      if (this.#ended) return;
      checkHeader(header);
      const size = octal(header, 124, 12);
      const length = BLOCK + Math.ceil(size / BLOCK) * BLOCK;
      if (bytes.length < length) break;
      const entry = this.#entry(header, bytes.subarray(BLOCK, BLOCK + size));
      if (entry) yield entry;
      bytes = bytes.subarray(length);
      this.#offset += length;
    }
    this.#pending = bytes;
  }

  finish(): void {
    if (this.#ended || (this.#offset > 0 && this.#pending.length === 0)) return;
    throw new UnknownArchive("it is cut short, or is not a tar or zip archive");
  }

  #entry(header: Uint8Array, content: Uint8Array): TarEntry | undefined {
    const type = field(header, 156, 1);
    if (type === "x") Object.assign(this.#next, paxRecords(content));
    else if (type === "L") this.#next.path = field(content, 0, content.length);
    else if (type === "K") this.#next.linkpath = field(content, 0, content.length);
    else if (type !== "g") {
      const prefix = field(header, 257, 6) === "ustar" ? field(header, 345, 155) : "";
      const path = this.#next.path ?? (prefix && `${prefix}/`) + field(header, 0, 100);
      const kind = path.endsWith("/") ? "directory" : KINDS[type] ?? "other";
      const target = this.#next.linkpath ?? field(header, 157, 100);
      this.#next = {};
      const offset = this.#offset + BLOCK;
      return { path, kind, mode: octal(header, 100, 8), target, content, offset };
    }
    return undefined;
  }
}

function field(bytes: Uint8Array, start: number, length: number): string {
  let end = start;
  while (end < start + length && bytes[end] !== 0) end++;
  return end === start ? "" : decoder.decode(bytes.subarray(start, end));
}

function octal(header: Uint8Array, start: number, length: number): number {
  const digits = field(header, start, length).trim();
  if (/^[0-7]*$/.test(digits)) return parseInt(digits || "0", 8);
  throw new UnknownArchive("it is damaged, or is not a tar or zip archive");
}

function checkHeader(header: Uint8Array): void {
  let sum = 0;
  for (let at = 0; at < BLOCK; at++) sum += at >= 148 && at < 156 ? 0x20 : header[at]!;
  if (sum === octal(header, 148, 8)) return;
  throw new UnknownArchive("it is damaged, or is not a tar or zip archive");
}

/** Each record is `LENGTH key=value\n`, where the length counts bytes and includes itself. */
function paxRecords(content: Uint8Array): Record<string, string> {
  const records: [string, string][] = [];
  for (let at = 0; at < content.length && content[at] !== 0;) {
    const length = parseInt(decoder.decode(content.subarray(at, at + 20)));
    const text = length > 0 ? decoder.decode(content.subarray(at, at += length)) : "";
    const [, key, value] = /^\d+ ([^=]+)=(.*)\n$/s.exec(text) ?? [];
    if (key === undefined) throw new BadArchive("an extended header is damaged");
    records.push([key, value!]);
  }
  return Object.fromEntries(records);
}
