/**
 * Shares the products of a project's own components through the team cache, in one bundle for each.
 *
 * A download only adds to the store of products, and the engine judges what is there as ever. So a
 * bundle's name need not cover all that shaped it, and is known before anything has been built.
 */

import { entriesOf, type KeyedResult, type Sharing } from "../../engine/reuse.ts";
import type { Roots } from "../../engine/roots.ts";
import { all } from "../../platform/async/all.ts";
import { once } from "../../platform/async/once.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Context } from "../../project/context.ts";
import { allPrerequisites, type PlannedComponent } from "../../project/plan/plan.ts";
import type { ProductStore } from "../products.ts";
import { Store } from "../store.ts";
import type { Connection } from "./connection.ts";
import { type Folders, gatherProducts, packProducts, unpackProducts } from "./product_bundle.ts";
import { decodeUploads, encodeUploads, nearestUploads, type Outline } from "./recent_bundles.ts";
import type { Blob, RemoteFiles } from "./remote_files.ts";
import { BadEntry } from "./server.ts";

export interface Described extends Outline {
  /** Has all its outputs. Its name stands for the toolchain and the options. */
  readonly directory: string;
}

export interface SharedProject {
  readonly components: readonly PlannedComponent[];
  readonly roots: Roots;
  readonly products: ProductStore;
  /** Gives nothing for a component that has no products to share. */
  readonly describe: (component: PlannedComponent) => Promise<Described | undefined>;
}

/** Raise this when a bundle, or an entry of the log, changes its format or its meaning. */
const FORMAT = "products-1";

export class TeamProducts {
  readonly #counts = { downloads: 0, uploads: 0 };
  readonly #results = new Map<PlannedComponent, KeyedResult[]>();
  readonly #downloads = new Map<PlannedComponent, Promise<boolean>>();
  readonly #uploads: Promise<unknown>[] = [];
  readonly #ended = new AbortController();
  readonly #describe: SharedProject["describe"];
  readonly #reads: boolean;
  readonly #writes: boolean;

  constructor(
    private readonly context: Context,
    private readonly connection: Connection,
    private readonly project: SharedProject,
  ) {
    const { configuration, rerun } = context;
    this.#describe = once(project.describe);
    // A save never waits for the network, nor for the uploads of the round before it.
    this.#reads = configuration.get("cairn.reuse") && !rerun?.saved.length;
    this.#writes = configuration.get("cairn.cache.write-project") && !rerun;
  }

  sharingOf(component: PlannedComponent): Sharing {
    const results = this.#results.getOrInsertComputed(component, () => []);
    return {
      fetch: this.#reads ? () => this.#fetch(component) : undefined,
      note: this.#writes ? (more) => results.push(...more) : undefined,
    };
  }

  /** Starts to upload a component that has been built, unless the cache is known to have it. */
  async offer(component: PlannedComponent): Promise<void> {
    const results = this.#results.get(component) ?? [];
    const described = results.length > 0 && await this.#describe(component);
    if (!described) return;
    const known = new Set(this.#noteOf(this.#namesOf(described).exact)?.split(" "));
    if (this.#identify(results).every((id) => known.has(id))) return;
    const upload = (files: RemoteFiles) => this.#upload(files, described, results);
    this.#uploads.push(this.connection.attempt("write", component.name, upload));
  }

  /** Drops the downloads that nothing came to need, waits for the uploads, and sums up. */
  async finish(): Promise<void> {
    this.#ended.abort();
    await Promise.all([...this.#downloads.values(), ...this.#uploads]);
    const { downloads, uploads } = this.#counts;
    if (downloads + uploads === 0 || this.context.signal.aborted) return;
    const text = `Components in the cache: ${downloads} downloaded, ${uploads} uploaded`;
    this.context.emit({ kind: "message", level: "info", text });
  }

  /** Tells whether the store has gained anything. */
  #fetch(component: PlannedComponent): Promise<boolean> {
    return this.#downloads.getOrInsertComputed(component, async () => {
      const described = this.connection.can("read") && await this.#describe(component);
      if (!described) return false;
      const cancel = AbortSignal.any([this.context.signal, this.#ended.signal]);
      const download = (files: RemoteFiles) => this.#download(files, component, described);
      const isNew = await this.connection.attempt("read", component.name, download, cancel);
      if (isNew) this.#counts.downloads++;
      return isNew ?? false;
    });
  }

  async #download(
    files: RemoteFiles,
    component: PlannedComponent,
    described: Described,
  ): Promise<boolean> {
    const names = this.#namesOf(described);
    const isAtHand = ({ sha256 }: Blob) => this.#noteOf(sha256) !== undefined;
    this.#setNote(names.exact, undefined);
    const exact = await files.find(names.exact);
    if (exact) {
      const isNew = !isAtHand(exact) && await this.#receive(files, exact, component, described);
      this.#setNote(names.exact, this.#noteOf(exact.sha256));
      if (isNew || isAtHand(exact)) return isNew;
    }
    const uploads = decodeUploads(await files.get(names.recent));
    const nearest = nearestUploads(described, uploads, isAtHand);
    const text = `\`${component.name}\` is not in the cache with these sources and dependencies` +
      (uploads.length === 0 ? ", nor with any others for this toolchain and these options" : "");
    this.context.emit({ kind: "message", level: "explain", text });
    const wanted = nearest.filter((each) => !isAtHand(each));
    const received = wanted.map((each) => this.#receive(files, each, component, described));
    return (await all(received)).includes(true);
  }

  /** Tells whether the server still had the bundle. */
  async #receive(
    files: RemoteFiles,
    blob: Blob,
    component: PlannedComponent,
    described: Described,
  ): Promise<boolean> {
    // What is news here is likely news for its dependants, which need not wait their turn to ask.
    for (const other of this.project.components) {
      if (!this.#downloads.has(other) && this.#needsOf(other).has(component)) this.#fetch(other);
    }
    const bytes = await files.read(blob);
    if (!bytes) return false;
    const bundle = await unpackProducts(bytes, this.#foldersOf(described));
    // To judge a result, the engine reads its inputs, and a file that it may not read would stop it.
    const mayRead = once(isReadableOrAbsent);
    const results = bundle.results.filter((result) =>
      entriesOf(result).every(({ inputs }) => Object.keys(inputs).every(mayRead))
    );
    this.project.products.receive({ ...bundle, results });
    this.#setNote(blob.sha256, this.#identify(bundle.results).join(" "));
    return true;
  }

  /** Of two writers at once, one may drop the other from the list. Its exact name still holds. */
  async #upload(
    files: RemoteFiles,
    described: Described,
    results: readonly KeyedResult[],
  ): Promise<void> {
    const bundle = await gatherProducts(results, this.project.products.places);
    if (!bundle) return;
    const names = this.#namesOf(described);
    const bytes = await packProducts(bundle, this.#foldersOf(described));
    const { sha256, size } = await files.write(names.exact, bytes);
    const earlier = await files.get(names.recent).then(decodeUploads).catch((error) => {
      if (error instanceof BadEntry) return [];
      throw error;
    });
    const { sources, surroundings } = described;
    await files.write(
      names.recent,
      encodeUploads({ sha256, size, sources, surroundings }, earlier),
    );
    this.#setNote(names.exact, this.#identify(results).join(" "));
    this.#counts.uploads++;
  }

  readonly #needsOf = once(allPrerequisites);

  #namesOf({ directory, sources, surroundings }: Described): { exact: string; recent: string } {
    const stem = `${FORMAT}-${fingerprint(this.project.roots.stringify(directory))}`;
    const exact = `${stem}-${fingerprint([sources, surroundings])}.tar.zst`;
    return { exact, recent: `${stem}.json` };
  }

  #foldersOf({ directory }: Described): Folders {
    const store = new Store(this.context.configuration).directory;
    return { roots: this.project.roots, store, directory };
  }

  #identify(results: readonly KeyedResult[]): string[] {
    return results.map(({ key, entry: { inputs, outputs } }) =>
      fingerprint(this.project.roots.stringify([key, inputs, outputs]))
    );
  }

  /** Lists the results that this cache has under a name, or that came with a bundle's SHA-256. */
  #noteOf(name: string): string | undefined {
    return this.project.products.readNote(fingerprint([this.connection.url, name]));
  }

  #setNote(name: string, text: string | undefined): void {
    this.project.products.writeNote(fingerprint([this.connection.url, name]), text);
  }
}

function isReadableOrAbsent(path: string): boolean {
  const { accessSync, constants } = process.getBuiltinModule("node:fs");
  try {
    accessSync(path, constants.R_OK);
    return true;
  } catch (cause) {
    return ["ENOENT", "ENOTDIR"].includes((cause as { code: string }).code);
  }
}
