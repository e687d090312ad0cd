/** Brings the package index up to date. Nothing is kept until all of it has been verified. */

import { CairnError, describeCause } from "../../platform/error.ts";
import {
  makeDirectory,
  readDirectory,
  remove,
  stat,
  writeState,
} from "../../platform/files/files.ts";
import { lock } from "../../platform/files/lock.ts";
import { join } from "../../platform/files/path.ts";
import { sha256OfFile } from "../../platform/hash.ts";
import {
  download,
  downloadBytes,
  DownloadError,
  type DownloadOptions,
  WrongContent,
} from "../../platform/network/http.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import type { PackageIndex } from "../config/keys/sources.ts";
import type { Blob } from "../config/source_shapes.ts";
import {
  indexDirectory,
  type IndexState,
  isWhole,
  PACKED_INDEX,
  readIndexState,
  stateFile,
  tabulate,
} from "./index_files.ts";
import { fromAnyServer, type IndexServer } from "./mirrors.ts";
import {
  checkExpiry,
  described,
  type Listing,
  type Metadata,
  type Mirrors,
  type Root,
  Untrusted,
  verify,
} from "./signed.ts";
import { below, type Sources } from "./sources.ts";

const METADATA_LIMIT = 2 << 20;
const MAX_ROUNDS = 5;
/** The end of the packed index changes when entries are added, so that much is fetched again. */
const OVERLAP = 1 << 16;

/** At most once for each command. Gives whether the index changed. */
export function updateIndex(sources: Sources): Promise<boolean> {
  return sources.once("index update", async () => {
    const { emit, signal } = sources;
    const directory = indexDirectory(sources);
    const text = "Waiting for another process to update the package index";
    const onWait = () => emit({ kind: "message", level: "info", text });
    using _lock = await lock(`${directory}.lock`, { signal, onWait });
    const before = readIndexState(sources);
    const after = await fromAnyServer(sources, (from) => new Update(sources, from, before).run());
    if (!same(after, before)) writeState(stateFile(sources), after);
    for (const { name, isDirectory } of readDirectory(directory)) {
      if (isDirectory && name !== after.current) remove(join(directory, name));
    }
    return after.current !== before?.current;
  });
}

class Update {
  readonly #settings: PackageIndex;
  readonly #directory: string;
  /** As Hackage's own client sends them. They speak to the caches in front of the server. */
  #headers = { "cache-control": "no-transform" };

  constructor(
    private readonly sources: Sources,
    private readonly server: IndexServer,
    private readonly before?: IndexState,
  ) {
    this.#settings = sources.configuration.get("package-index");
    this.#directory = indexDirectory(sources);
  }

  /** A failed check may only mean new keys, or a server in mid-update, so it is tried again. */
  async run(): Promise<IndexState> {
    let root = this.before?.root;
    let failure: Error | undefined;
    for (let round = 1; round <= MAX_ROUNDS; round++) {
      try {
        if (!root || failure) root = await this.#root(root);
        const result = await this.#round(root);
        if ("current" in result) return result;
        [root, failure] = [result, undefined];
      } catch (error) {
        if (!(error instanceof Untrusted || error instanceof WrongContent)) throw error;
        if (error.message === failure?.message) break;
        failure = error;
        // A cache may hold files of different ages.
        this.#headers = { "cache-control": "max-age=0, no-transform" };
      }
    }
    const cause = failure?.message ?? "its keys keep changing";
    throw new CairnError(
      "C-2104",
      `Cannot trust the package index at \`${showUrl(this.server.base)}\`: ${cause}`,
      {
        place: this.sources.configuration.place("package-index"),
        hint: "The index was left as it was. Try again later, or check `package-index`.",
      },
    );
  }

  /** The first root needs the configured keys, and each later one those of the one before. */
  async #root(previous?: Root, expected?: Blob): Promise<Root> {
    const { keyIds, keyThreshold: threshold, ignoreExpiry } = this.#settings;
    const role = previous?.roles.root ??
      { keyids: keyIds.map((id) => id.toLowerCase()), threshold };
    const bytes = await this.#fetch("root.json", expected);
    return await verify<Root>("root.json", "Root", bytes, { role, previous, ignoreExpiry });
  }

  /** Gives the new state, or a new root with which to start again. */
  async #round(root: Root): Promise<IndexState | Root> {
    const { before } = this;
    const { ignoreExpiry } = this.#settings;
    const read = async <T extends Metadata>(
      role: "timestamp" | "snapshot" | "mirrors",
      type: string,
      listing?: Listing,
    ) => {
      const file = `${role}.json`;
      const bytes = await this.#fetch(file, listing && described(listing.meta, file));
      // New keys may start counting again: that is how a repository recovers from a stolen key.
      const hasSameKeys = same(root.roles?.[role], before?.root.roles[role]);
      const previous = hasSameKeys ? before?.[role] : undefined;
      const trust = { keys: root.keys, role: root.roles?.[role], previous, ignoreExpiry };
      return await verify<T>(file, type, bytes, trust);
    };

    if (!ignoreExpiry) checkExpiry("root.json", root);
    const timestamp = await read<Listing>("timestamp", "Timestamp");
    const isWholeNow = before && isWhole(join(this.#directory, before.current));
    if (isWholeNow && same(root, before.root) && same(timestamp.meta, before.timestamp.meta)) {
      if (!ignoreExpiry) checkExpiry("snapshot.json", before.snapshot);
      return { ...before, timestamp };
    }
    const snapshot = await read<Listing>("snapshot", "Snapshot", timestamp);
    const newest = await this.#root(root, described(snapshot.meta, "root.json"));
    if (!same(newest, root)) return newest;
    const mirrors = await read<Mirrors>("mirrors", "Mirrorlist", snapshot);
    const current = await this.#index(described(snapshot.meta, PACKED_INDEX));
    return { root, timestamp, snapshot, mirrors, current };
  }

  #fetch(file: string, expected?: Blob): Promise<Uint8Array> {
    const options = { ...this.#options, expected, limit: METADATA_LIMIT };
    return downloadBytes(below(this.server.base, file), options);
  }

  get #options(): DownloadOptions {
    const [{ signal }, attempts] = [this.sources, this.server.attempts()];
    return { what: "the package index", headers: this.#headers, attempts, signal };
  }

  /** Gives the name of the folder that now holds this index. */
  async #index(expected: Blob): Promise<string> {
    const folder = join(this.#directory, expected.sha256);
    if (isWhole(folder)) return expected.sha256;
    const draft = join(this.#directory, "draft");
    const [url, path] = [below(this.server.base, PACKED_INDEX), join(draft, PACKED_INDEX)];
    const { signal } = this.sources;
    [draft, folder].forEach(remove);
    makeDirectory(draft);
    try {
      await this.sources.transfer("package index", url, async (onProgress) => {
        const options = { ...this.#options, onProgress };
        const extended = await this.#extend(path, expected, (tail, start) =>
          download(url, tail, {
            ...options,
            // Hackage refuses a range that has no end.
            headers: { ...this.#headers, range: `bytes=${start}-${expected.size - 1}` },
            limit: expected.size,
          }));
        if (!extended) await download(url, path, { ...options, expected });
        await tabulate(draft, signal);
      });
      Deno.renameSync(draft, folder);
    } catch (cause) {
      remove(draft);
      signal.throwIfAborted();
      if (cause instanceof CairnError) throw cause;
      throw new CairnError("C-2105", `Cannot unpack the package index: ${describeCause(cause)}`, {
        cause,
      });
    }
    return expected.sha256;
  }

  /** The index only grows, so the old one and a range usually make the new one. */
  async #extend(
    path: string,
    expected: Blob,
    fetchRange: (to: string, start: number) => Promise<{ status: number }>,
  ): Promise<boolean> {
    const old = this.before && join(this.#directory, this.before.current, PACKED_INDEX);
    const start = ((old && stat(old)?.size) || 0) - OVERLAP;
    if (!old || start <= 0 || start >= expected.size) return false;
    const tail = `${path}.tail`;
    try {
      const { status } = await fetchRange(tail, start);
      Deno.copyFileSync(old, path);
      // A server that knows no ranges sends the whole file.
      Deno.truncateSync(path, status === 206 ? start : 0);
      const target = Deno.openSync(path, { append: true });
      await Deno.openSync(tail).readable.pipeTo(target.writable);
      return sha256OfFile(path) === expected.sha256;
    } catch (error) {
      if (error instanceof DownloadError) return false;
      throw error;
    } finally {
      remove(tail);
    }
  }
}

function same(left: unknown, right: unknown): boolean {
  return JSON.stringify(left) === JSON.stringify(right);
}
