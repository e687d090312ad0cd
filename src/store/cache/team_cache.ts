/** Shares the store's entries between machines. Nothing that goes wrong here fails a build. */

import { exists, remove, writeIfChanged } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Context } from "../../project/context.ts";
import type { Ingredients } from "../../project/plan/store_key.ts";
import { asStep } from "../../report/step.ts";
import { differences, readProvenance, showDifferences, writeProvenance } from "../provenance.ts";
import { fitsField } from "../relocation.ts";
import type { Store } from "../store.ts";
import { pack, unpack } from "./bundle.ts";
import type { Connection } from "./connection.ts";
import type { RemoteFiles } from "./remote_files.ts";
import { BadEntry, CacheFailure } from "./server.ts";

/** One entry of the store, as this build wants it. */
export interface Wanted {
  /** The package's name, and that with its version. */
  readonly subject: string;
  readonly packageId: string;
  readonly name: string;
  readonly ingredients: Ingredients;
}

export class TeamCache {
  readonly #counts = { hits: 0, misses: 0, uploads: 0 };
  readonly #pending: Promise<void>[] = [];

  /** `places` are the paths that an entry is bound to if it has any of them in it. */
  constructor(
    private readonly context: Context,
    readonly connection: Connection,
    private readonly store: Store,
    private readonly places: readonly string[],
  ) {
    if (!fitsField(store.directory)) {
      connection.fail("read", new CacheFailure("the path of the Stack root is too long"));
    }
  }

  get isUsable(): boolean {
    return this.connection.can("read");
  }

  get hadTrouble(): boolean {
    return this.connection.hadTrouble;
  }

  /** Puts the entry into the store, if the cache has it. The caller holds the entry's lock. */
  async restore(wanted: Wanted): Promise<boolean> {
    const download = (files: RemoteFiles) => this.#download(files, wanted);
    const isHit = await this.connection.attempt("read", wanted.packageId, download);
    this.context.signal.throwIfAborted();
    this.#counts[isHit ? "hits" : "misses"]++;
    return isHit ?? false;
  }

  /** Starts to upload an entry. One that is not `isNew` goes only if the cache lacks it. */
  offer(wanted: Wanted, isNew: boolean): void {
    if (!this.context.configuration.get("cairn.cache.write")) return;
    // Catching up is not worth a wait after every save.
    const isWatching = this.context.rerun !== undefined;
    if (!isNew && (isWatching || exists(this.#markOf(wanted)))) return;
    const upload = (files: RemoteFiles) => this.#upload(files, wanted, isNew);
    this.#pending.push(this.connection.attempt("write", wanted.packageId, upload));
  }

  /** Waits for the uploads, and sums up. */
  async finish(): Promise<void> {
    await Promise.all(this.#pending);
    const { hits, misses, uploads } = this.#counts;
    if (hits + misses + uploads === 0 || this.context.signal.aborted) return;
    const text = `Cache: ${hits} ${hits === 1 ? "hit" : "hits"}, ` +
      `${misses} ${misses === 1 ? "miss" : "misses"}${uploads ? `, ${uploads} uploaded` : ""}`;
    this.context.emit({ kind: "message", level: "info", text });
  }

  async #download(files: RemoteFiles, wanted: Wanted): Promise<boolean> {
    const { store, context } = this;
    const file = await files.find(this.#bundleOf(wanted, false)) ??
      await files.find(this.#bundleOf(wanted, true));
    if (!file) {
      if (context.configuration.get("cairn.explain")) await this.#explainMiss(files, wanted);
      return false;
    }
    const step = { subject: wanted.subject, action: "restore" };
    const scratch = store.scratch(`restore-${wanted.name}`);
    try {
      return await asStep(context, step, "it is in the cache", async () => {
        const bytes = await files.read(file);
        if (!bytes) return this.#explain(wanted, "is no longer in the cache");
        remove(scratch);
        await unpack(bytes, scratch, store.directory);
        return this.#accept(wanted, scratch);
      });
    } finally {
      remove(scratch);
    }
  }

  #accept(wanted: Wanted, unpacked: string): boolean {
    const provenance = readProvenance(unpacked);
    if (!provenance || differences(wanted.ingredients, provenance.ingredients).length > 0) {
      throw new BadEntry("it was made from other inputs than its key says");
    }
    const { digests } = this.context.inputs;
    const [changed] = Object.entries(provenance.systemFiles)
      .find(([path, digest]) => digests.sight(path).digest !== digest) ?? [];
    if (changed) {
      return this.#explain(wanted, `is in the cache, but was built with another \`${changed}\``);
    }
    writeProvenance(unpacked, { ...provenance, store: this.store.directory, places: this.places });
    this.store.publish(wanted.name, unpacked);
    writeIfChanged(this.#markOf(wanted), "");
    return true;
  }

  async #upload(files: RemoteFiles, wanted: Wanted, isNew: boolean): Promise<void> {
    const entry = this.store.entry(wanted.name);
    if (`${readProvenance(entry)?.places}` !== `${this.places}`) {
      return void this.#explain(wanted, "is not uploaded: paths have changed since it was built");
    }
    const isThere = !isNew && (await files.find(this.#bundleOf(wanted, false)) ??
      await files.find(this.#bundleOf(wanted, true)));
    if (!isThere) {
      const { bytes, binding } = await pack(entry, this.places);
      if (binding) this.#explain(wanted, `is bound to this machine's paths: ${binding}`);
      await files.write(this.#bundleOf(wanted, binding !== undefined), bytes);
      const note: Note = { ingredients: wanted.ingredients, binding };
      await files.write(noteOf(wanted), new TextEncoder().encode(JSON.stringify(note)));
      this.#counts.uploads++;
    }
    writeIfChanged(this.#markOf(wanted), "");
  }

  async #explainMiss(files: RemoteFiles, wanted: Wanted): Promise<void> {
    const bytes = await files.get(noteOf(wanted));
    if (!bytes) return void this.#explain(wanted, "is not in the cache, with any key");
    const { ingredients, binding }: Note = JSON.parse(new TextDecoder().decode(bytes));
    const cause = showDifferences(differences(wanted.ingredients, ingredients)) ||
      (binding ? `that is bound to other paths: ${binding}` : "nothing differs, but that is gone");
    this.#explain(wanted, `is not in the cache. Against its last upload, ${cause}`);
  }

  #explain({ packageId }: Wanted, clause: string): false {
    this.context.emit({ kind: "message", level: "explain", text: `\`${packageId}\` ${clause}` });
    return false;
  }

  #bundleOf({ name }: Wanted, isBound: boolean): string {
    return `${name}${isBound ? `-at-${fingerprint(this.places)}` : ""}.tar.zst`;
  }

  /** Exists once this cache is known to have had the entry. */
  #markOf({ name }: Wanted): string {
    return join(this.store.marks(name), fingerprint(this.connection.url));
  }
}

/** What the last upload of a package's version was made from. It serves `--explain` alone. */
interface Note {
  readonly ingredients: Ingredients;
  readonly binding?: string;
}

function noteOf({ packageId }: Wanted): string {
  return `${packageId}.json`;
}
