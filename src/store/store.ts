/** The compiled dependencies that all projects of a Stack root share. */

import { CairnError, describeCause } from "../platform/error.ts";
import { makeDirectory, readDirectory, remove } from "../platform/files/files.ts";
import { lock, type LockOptions } from "../platform/files/lock.ts";
import { join } from "../platform/files/path.ts";
import { sharedDirectory } from "../platform/files/state_folders.ts";
import { fingerprint } from "../platform/hash.ts";
import type { Configuration } from "../project/config/configuration.ts";
import { packageId } from "../project/plan/names.ts";
import type { PlannedPackage } from "../project/plan/plan.ts";
import type { Ingredients } from "../project/plan/store_key.ts";
import { holdFolder } from "../project/sources/held.ts";
import { writeChecksums } from "./integrity.ts";
import { differences, readProvenance, showDifferences } from "./provenance.ts";

/** A `static` entry lacks the shared libraries that its GHC would need to load it. */
export type Edition = "shared" | "static";

export class Store {
  readonly directory: string;
  readonly #configuration: Configuration;
  readonly #shared: string;
  #names?: string[];

  constructor(configuration: Configuration) {
    this.#configuration = configuration;
    this.#shared = sharedDirectory(configuration);
    this.directory = join(this.#shared, "store");
  }

  /** From this call on, `gc` leaves the entry alone. */
  entry(name: string): string {
    return holdFolder(this.#configuration, join(this.directory, name));
  }

  /** Where an entry is made. What a stopped build leaves here, the next one goes on from. */
  scratch(name: string): string {
    return holdFolder(this.#configuration, join(this.#shared, "building", name));
  }

  /** Has a file for each team cache that an entry is known to be in. */
  marks(name: string): string {
    return join(this.#shared, "cached", name);
  }

  /** False when the package is sure to need building, whatever its dependencies turn out to be. */
  mayHave(planned: PlannedPackage, ...editions: Edition[]): boolean {
    return editions.some((edition) => this.#namesFrom(stemOf(planned, edition)).length > 0);
  }

  /** How the ingredients differ from those of the likest entry of that package and version. */
  nearestDifference(packageId: string, ingredients: Ingredients): string | undefined {
    const [nearest] = this.#namesFrom(`${packageId}-`)
      .flatMap((name) => readProvenance(join(this.directory, name)) ?? [])
      .map((provenance) => differences(ingredients, provenance.ingredients))
      .sort((left, right) => left.length - right.length);
    return nearest && showDifferences(nearest);
  }

  /** Held by whoever makes an entry. Readers need no lock. */
  lock(name: string, options: LockOptions): Promise<Disposable> {
    return lock(join(this.#shared, "locks", name), options);
  }

  /** Gives a finished folder its name in one step. The caller holds the entry's lock. */
  publish(name: string, finished: string): void {
    const entry = this.entry(name);
    writeChecksums(finished);
    makeDirectory(this.directory);
    // Anything there is damaged, or it would have been used.
    remove(entry);
    try {
      Deno.renameSync(finished, entry);
    } catch (cause) {
      throw new CairnError("C-1002", `Cannot create \`${entry}\`: ${describeCause(cause)}`, {
        cause,
      });
    }
  }

  #namesFrom(stem: string): string[] {
    this.#names ??= readDirectory(this.directory).map(({ name }) => name);
    return this.#names.filter((name) => name.startsWith(stem));
  }
}

/** `found` has the ingredients that the plan could not know. */
export function entryName(planned: PlannedPackage, edition: Edition, found: Ingredients): string {
  return stemOf(planned, edition) + fingerprint(found).slice(0, 12);
}

export function editionOf(entry: string): Edition {
  return /-static-[\da-f]{20}-[\da-f]{12}$/.test(entry) ? "static" : "shared";
}

function stemOf({ description, storeKey }: PlannedPackage, edition: Edition): string {
  return `${packageId(description)}${edition === "static" ? "-static" : ""}-${storeKey}-`;
}
