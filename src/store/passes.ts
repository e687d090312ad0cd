/** The passes of test suites, kept by content beside the products, and in the team cache. */

import type { Roots } from "../engine/roots.ts";
import { isLike } from "../platform/files/files.ts";
import { fingerprint } from "../platform/hash.ts";
import type { Context } from "../project/context.ts";
import type { Connection } from "./cache/connection.ts";
import type { RemoteFiles } from "./cache/remote_files.ts";
import type { ProductStore } from "./products.ts";

/** All that shaped one pass, besides the program's code, which is in its key. */
export interface Pass {
  /** A digest of its arguments. */
  readonly command: string;
  readonly readings: readonly (readonly [use: string, path: string, value: string])[];
  readonly variables: readonly string[];
  readonly startsPrograms: boolean;
  /** Whether it may have read more than `readings`. */
  readonly isGuess: boolean;
  /** A digest of what those three stand for. */
  readonly surroundings: string;
}

interface Known {
  readonly passes: readonly Pass[];
  /** Whether this program has failed here, so that the word of other machines does not count. */
  readonly hasFailed: boolean;
}

/** Raise this when a pass changes its format or its meaning. */
const FORMAT = "passes-1";
const MOST_PASSES = 12;
const SPECIMEN = {
  command: "",
  readings: [[""]],
  variables: [""],
  startsPrograms: true,
  isGuess: true,
  surroundings: "",
};

export class Passes {
  readonly key: string;

  constructor(
    private readonly context: Context,
    private readonly products: Pick<ProductStore, "readNote" | "writeNote">,
    private readonly connection: Connection | undefined,
    private readonly roots: Roots,
    private readonly subject: string,
    state: unknown,
  ) {
    this.key = fingerprint([FORMAT, subject, state]);
  }

  /** Newest first. */
  local(): Known {
    return this.#decode(this.products.readNote(this.key));
  }

  keep({ passes, hasFailed }: Known): void {
    this.products.writeNote(this.key, this.#encode(passes, hasFailed));
  }

  async ofTeam(): Promise<readonly Pass[]> {
    if (!this.context.configuration.get("cairn.reuse")) return [];
    const download = (files: RemoteFiles) => this.#download(files);
    return await this.connection?.attempt("read", this.subject, download) ?? [];
  }

  /** Of two writers at once, one may drop the other's pass, which only costs a run. */
  async share(pass: Pass): Promise<void> {
    const { configuration, rerun } = this.context;
    if (!configuration.get("cairn.cache.write-project") || rerun) return;
    await this.connection?.attempt("write", this.subject, async (files) => {
      const text = this.#encode([pass, ...await this.#download(files)], false);
      await files.write(`${FORMAT}-${this.key}.json`, new TextEncoder().encode(text));
    });
  }

  async #download(files: RemoteFiles): Promise<readonly Pass[]> {
    const bytes = await files.get(`${FORMAT}-${this.key}.json`);
    return this.#decode(bytes && new TextDecoder().decode(bytes)).passes;
  }

  #encode(passes: readonly Pass[], hasFailed: boolean): string {
    const distinct = new Map(passes.map((pass) => [JSON.stringify(pass), pass]));
    return this.roots.stringify({
      passes: [...distinct.values()].slice(0, MOST_PASSES),
      hasFailed,
    });
  }

  #decode(text: string | undefined): Known {
    try {
      const known = text && this.roots.parse(text) as Known;
      const isSound = known && isLike({ passes: [SPECIMEN], hasFailed: true }, known) &&
        known.passes.every(({ readings }) => readings.every(({ length }) => length === 3));
      if (isSound) return known;
    } catch {
      // A damaged list has no passes.
    }
    return { passes: [], hasFailed: false };
  }
}
