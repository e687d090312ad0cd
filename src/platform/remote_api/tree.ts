/** Folders as trees of digests, in both directions. Paths are relative, with `/` between names. */

import { Buffer } from "node:buffer";
import { sha256 } from "../hash.ts";
import { ServerFailure } from "./connection.ts";
import { decode, type Digest, digestOf, encode, type Entry } from "./messages.ts";
import type { Blob } from "./storage.ts";

type Folder = Map<string, Folder | Blob>;

/** A small tree can name one folder many times over. */
const MOST_ENTRIES = 1_000_000;

export function blobOf(content: Uint8Array | string): Blob {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  return { digest: digestOf(bytes), read: () => bytes };
}

/** Gives the digest of the root, and every blob that it leads to. `folders` may be empty ones. */
export function packTree(
  files: ReadonlyMap<string, Blob>,
  folders: Iterable<string> = [],
): { root: Digest; blobs: Blob[] } {
  const top: Folder = new Map();
  const open = (names: readonly string[]) =>
    names.reduce((folder, name) => folder.getOrInsert(name, new Map()) as Folder, top);
  for (const path of folders) open(path.split("/"));
  for (const [path, blob] of files) {
    const names = path.split("/");
    open(names.slice(0, -1)).set(names.at(-1)!, blob);
  }
  const blobs = [...files.values()];
  const pack = (folder: Folder): Digest => {
    const directory = { files: [] as Entry[], folders: [] as Entry[] };
    for (const [name, item] of [...folder].sort(([left], [right]) => compareBytes(left, right))) {
      if (item instanceof Map) directory.folders.push({ name, digest: pack(item) });
      else directory.files.push({ name, digest: item.digest });
    }
    blobs.push(blobOf(encode("Directory", directory)));
    return blobs.at(-1)!.digest;
  };
  return { root: pack(top), blobs };
}

/** The files of a `Tree`. None of their paths leads out of it. */
export function unpackTree(bytes: Uint8Array): Entry[] {
  const { root, children } = decode("Tree", bytes);
  const byHash = new Map(children.map((child) => [sha256(child), child]));
  const found: Entry[] = [];
  let room = MOST_ENTRIES;
  const visit = (prefix: string, encoded: Uint8Array | undefined) => {
    if (!encoded) throw new ServerFailure("it sent a folder that is not whole");
    const { files, folders, links } = decode("Directory", encoded);
    const entries = [...files, ...folders];
    const isPlain = entries.every(({ name }) => !/^\.{0,2}$|[/\\\0]/.test(name));
    if (!isPlain || links.length > 0 || (room -= entries.length) < 0) throw unasked();
    for (const file of files) found.push({ ...file, name: prefix + file.name });
    for (const { name, digest } of folders) {
      visit(`${prefix}${name}/`, digest?.size === 0 ? new Uint8Array() : byHash.get(digest!.hash));
    }
  };
  visit("", root);
  return found;
}

export function unasked(): ServerFailure {
  return new ServerFailure("it sent an output that was not asked for");
}

/** The order that the protocol asks for. */
export function compareBytes(left: string, right: string): number {
  return Buffer.compare(Buffer.from(left), Buffer.from(right));
}
