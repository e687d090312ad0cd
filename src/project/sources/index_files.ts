/**
 * The package index on disk. Each verified index has a folder of its own, with the archive and a
 * table of where each file is in it. `state.json` names the current one, and is written last.
 */

import { TarReader } from "../../platform/archives/tar.ts";
import { isMissing } from "../../platform/error.ts";
import { exists, readState, remove, writeState } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint, quickHash } from "../../platform/hash.ts";
import { writeAll } from "../../platform/network/http.ts";
import type { Listing, Mirrors, Root } from "./signed.ts";
import type { Sources } from "./sources.ts";

export interface IndexState {
  readonly root: Root;
  readonly timestamp: Listing;
  readonly snapshot: Listing;
  readonly mirrors: Mirrors;
  /** The name of the current folder. */
  readonly current: string;
}

export const PACKED_INDEX = "01-index.tar.gz";
const INDEX = "01-index.tar";
/** Names the tables that were written, to tell one that is lost from one with no packages. */
const TABLES = "written-tables.json";

/** A file's path below its package's folder, its offset and its size, in the archive's order. */
type Row = [path: string, offset: number, size: number];

/** Small enough that reading one costs about a millisecond. */
const SHARDS = 256;
const CHUNK_BYTES = 1 << 20;

/** An index that was accepted under other keys is not trusted under these. */
export function indexDirectory(sources: Sources): string {
  const { downloadPrefix, keyIds, keyThreshold } = sources.configuration.get("package-index");
  return sources.folder("indices", fingerprint([downloadPrefix, keyIds, keyThreshold]));
}

export function stateFile(sources: Sources): string {
  return join(indexDirectory(sources), "state.json");
}

export function readIndexState(sources: Sources): IndexState | undefined {
  const listing = { meta: {} };
  const specimen = { root: { roles: {} }, timestamp: listing, snapshot: listing, current: "" };
  return readState(stateFile(sources), specimen);
}

/** Unpacks the archive that is in `folder` and writes its table, in one pass. */
export async function tabulate(folder: string, signal: AbortSignal): Promise<void> {
  const { createReadStream } = process.getBuiltinModule("node:fs");
  const { createGunzip } = process.getBuiltinModule("node:zlib");
  const { pipeline } = process.getBuiltinModule("node:stream/promises");
  const packages = new Map<string, Row[]>();
  const reader = new TarReader();
  using archive = Deno.createSync(join(folder, INDEX));
  await pipeline(
    createReadStream(join(folder, PACKED_INDEX), { highWaterMark: CHUNK_BYTES }),
    createGunzip({ chunkSize: CHUNK_BYTES }),
    async (chunks: AsyncIterable<Uint8Array>) => {
      for await (const chunk of chunks) {
        signal.throwIfAborted();
        writeAll(archive, chunk);
        for (const { kind, path, offset, content } of reader.push(chunk)) {
          if (kind !== "file") continue;
          const name = path.slice(0, path.indexOf("/"));
          if (!packages.has(name)) packages.set(name, []);
          packages.get(name)!.push([path.slice(name.length + 1), offset, content.length]);
        }
      }
    },
  );
  reader.finish();
  const shards = Map.groupBy(packages, ([name]) => shardOf(name));
  for (const [shard, entries] of shards) writeState(join(folder, shard), entries);
  writeState(join(folder, TABLES), [...shards.keys()]);
}

export interface PackageFiles {
  readonly paths: readonly string[];
  /** Every copy that the index has of each wanted file, the oldest first. */
  readonly contents: ReadonlyMap<string, readonly Uint8Array[]>;
}

/** Gives nothing if this index is gone. One that is found damaged is then no longer whole. */
export function readPackageFiles(
  folder: string,
  name: string,
  isWanted: (path: string) => boolean,
): PackageFiles | undefined {
  try {
    const files = readIfSound(folder, name, isWanted);
    if (!files) remove(join(folder, INDEX));
    return files;
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

function readIfSound(
  folder: string,
  name: string,
  isWanted: (path: string) => boolean,
): PackageFiles | undefined {
  using archive = Deno.openSync(join(folder, INDEX));
  const table = shardOf(name);
  const shard = readState<[string, Row[]][]>(join(folder, table), [[]]);
  const wasWritten = () => readState<string[]>(join(folder, TABLES), [""])?.includes(table) ?? true;
  if (!shard?.length && (exists(join(folder, table)) || wasWritten())) return undefined;
  const rows = shard?.find(([each]) => each === name)?.[1] ?? [];
  const contents = new Map<string, Uint8Array[]>();
  for (const [path, offset, size] of rows.filter(([path]) => isWanted(path))) {
    const content = new Uint8Array(size);
    archive.seekSync(offset, Deno.SeekMode.Start);
    for (let done = 0; done < size;) {
      const count = archive.readSync(content.subarray(done));
      if (count === null) return undefined;
      done += count;
    }
    contents.set(path, [...contents.get(path) ?? [], content]);
  }
  return { paths: rows.map(([path]) => path), contents };
}

export function isWhole(folder: string): boolean {
  return exists(join(folder, INDEX));
}

function shardOf(name: string): string {
  return `table-${quickHash(name) % SHARDS}.json`;
}
