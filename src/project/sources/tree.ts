/** Trees: the files of a package, named by the hash that Stack calls `pantry-tree`. */

import { type Files, isSafePath, writeFiles } from "../../platform/archives/archive.ts";
import { exists } from "../../platform/files/files.ts";
import { sha256 } from "../../platform/hash.ts";
import type { Blob } from "../config/source_shapes.ts";
import type { Sources } from "./sources.ts";

interface TreeEntry extends Blob {
  readonly path: string;
  readonly isExecutable: boolean;
}

const buffers = () => process.getBuiltinModule("node:buffer").Buffer;

export function blobOf(bytes: Uint8Array): Blob {
  return { sha256: sha256(bytes), size: bytes.length };
}

export function treeOf(files: Files): Blob {
  return blobOf(renderTree(files));
}

/** `map:`, then for each file in the order of its path's bytes: path, hash, size and kind. */
function renderTree(files: Files): Uint8Array {
  const Buffer = buffers();
  const entries = [...files].map(([path, file]) => ({ path: Buffer.from(path), ...file }))
    .sort((left, right) => Buffer.compare(left.path, right.path));
  return Buffer.concat([
    Buffer.from("map:"),
    ...entries.flatMap(({ path, content, isExecutable }) => [
      Buffer.from(`${path.length}:`),
      path,
      Buffer.from(sha256(content), "hex"),
      Buffer.from(`${content.length}:${isExecutable ? "X" : "N"}`),
    ]),
  ]);
}

/** Gives nothing for bytes that are no tree, or one with a path that is not safe. */
export function parseTree(rendered: Uint8Array): TreeEntry[] | undefined {
  const bytes = buffers().from(rendered);
  let at = 0;
  const take = (length: number) => bytes.subarray(at, at += length);
  const number = () => {
    const text = take(Math.max(1, bytes.indexOf(":", at) + 1 - at)).toString();
    return /^\d{1,15}:$/.test(text) ? parseInt(text) : undefined;
  };
  if (take(4).toString() !== "map:") return undefined;
  const entries: TreeEntry[] = [];
  while (at < bytes.length) {
    const path = take(number() ?? 0).toString();
    const [sha256, size] = [take(32).toString("hex"), number()];
    if (!isSafePath(path) || size === undefined) return undefined;
    entries.push({ path, sha256, size, isExecutable: take(1).toString() === "X" });
  }
  return entries;
}

/**
 * As in Stack, folders that hold the whole archive are dropped before `subdirectory` applies. Where
 * that finds nothing, fewer are dropped, since the one folder of a repository may be the one named.
 */
export function packageFiles(archive: Files, subdirectory = ""): Files {
  const paths = [...archive.keys()];
  const below = subdirectory.split("/").filter((name) => name !== "" && name !== ".");
  const folders = paths[0]?.split("/").slice(0, -1) ?? [];
  const prefixOf = (names: string[]) => names.map((name) => `${name}/`).join("");
  for (let count = folders.length; count >= 0; count--) {
    const around = prefixOf(folders.slice(0, count));
    if (!paths.every((path) => path.startsWith(around))) continue;
    const prefix = around + prefixOf(below);
    const files = [...archive].filter(([path]) => path.startsWith(prefix));
    if (files.length > 0) {
      return new Map(files.map(([path, file]) => [path.slice(prefix.length), file]));
    }
  }
  return new Map();
}

export function treeDirectory(sources: Sources, tree: Blob): string {
  return sources.folder("trees", tree.sha256.toLowerCase());
}

/** Puts files into the cache, and gives the hash under which they are. */
export function saveTree(sources: Sources, files: Files): Blob {
  const tree = treeOf(files);
  const directory = treeDirectory(sources, tree);
  if (!exists(directory)) writeFiles(directory, files);
  return tree;
}
