/** Casa serves files by their hash. It is optional: after one failure it is left alone. */

import type { ArchivedFile, Files } from "../../platform/archives/archive.ts";
import { sleep } from "../../platform/async/sleep.ts";
import { sha256 } from "../../platform/hash.ts";
import { downloadBytes, DownloadError } from "../../platform/network/http.ts";
import type { Blob } from "../config/source_shapes.ts";
import { below, type Sources } from "./sources.ts";
import { parseTree } from "./tree.ts";

const HASH_BYTES = 32;
const KEY_BYTES = HASH_BYTES + 8;
const PATIENCE_MS = 5000;

export function blobFromCasa(sources: Sources, blob: Blob): Promise<Uint8Array | undefined> {
  return sources.once("casa", () => Promise.resolve(new Casa(sources)))
    .then((casa) => casa.pull(blob));
}

export async function treeFromCasa(sources: Sources, tree: Blob): Promise<Files | undefined> {
  const rendered = await blobFromCasa(sources, tree);
  const entries = rendered && parseTree(rendered);
  if (!entries) return undefined;
  const contents = await Promise.all(entries.map((entry) => blobFromCasa(sources, entry)));
  const files = new Map<string, ArchivedFile>();
  for (const [index, { path, isExecutable }] of entries.entries()) {
    const content = contents[index];
    if (!content) return undefined;
    files.set(path, { content, isExecutable });
  }
  return files;
}

/** Gathers the wishes of one moment into few requests, and sends one request at a time. */
class Casa {
  #isUsable: boolean;
  #wanted = new Map<string, number>();
  #next?: Promise<Map<string, Uint8Array>>;
  #previous: Promise<unknown> = Promise.resolve();

  constructor(private readonly sources: Sources) {
    this.#isUsable = sources.configuration.get("casa.enable");
  }

  async pull({ sha256, size }: Blob): Promise<Uint8Array | undefined> {
    if (!this.#isUsable) return undefined;
    this.#wanted.set(sha256.toLowerCase(), size);
    this.#previous = this.#next ??= this.#previous.then(() => this.#send());
    return (await this.#next).get(sha256.toLowerCase());
  }

  async #send(): Promise<Map<string, Uint8Array>> {
    await sleep(0);
    const wanted = [...this.#wanted];
    [this.#wanted, this.#next] = [new Map(), undefined];
    const most = this.sources.configuration.get("casa.max-keys-per-request");
    const found = new Map<string, Uint8Array>();
    try {
      while (this.#isUsable && wanted.length > 0) {
        await this.#request(new Map(wanted.splice(0, most)), found);
      }
    } catch (error) {
      if (!(error instanceof DownloadError)) throw error;
      this.#isUsable = false;
      this.sources.debug(error.message);
    }
    return found;
  }

  /** The reply has each known hash followed by its content, in any order and without lengths. */
  async #request(sizes: Map<string, number>, found: Map<string, Uint8Array>): Promise<void> {
    const { configuration, signal } = this.sources;
    const body = new Uint8Array(KEY_BYTES * sizes.size);
    for (const [index, [hash, size]] of [...sizes].entries()) {
      body.set(Uint8Array.fromHex(hash), index * KEY_BYTES);
      new DataView(body.buffer).setBigUint64(index * KEY_BYTES + HASH_BYTES, BigInt(size));
    }
    const reply = await downloadBytes(below(configuration.get("casa.repo-prefix"), "v1/pull"), {
      what: "files by their hash",
      method: "POST",
      body,
      signal,
      limit: sizes.values().reduce((sum, size) => sum + HASH_BYTES + size, 0),
      attempts: 1,
      patienceMs: PATIENCE_MS,
    });
    for (let at = 0; at < reply.length;) {
      const hash = reply.subarray(at, at += HASH_BYTES).toHex();
      const content = reply.subarray(at, at += sizes.get(hash) ?? 0);
      if (sha256(content) !== hash) throw new DownloadError("Casa sent a file with a wrong hash");
      found.set(hash, content);
    }
  }
}
