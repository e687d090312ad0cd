/** The compiled dependencies that all projects of a Stack root share. */

import type { Configuration } from "../config/configuration.ts";
import { packageId } from "../plan/names.ts";
import type { PlannedPackage } from "../plan/plan.ts";
import { sharedDirectory } from "../project/layout.ts";
import { CairnError, describeCause } from "../system/error.ts";
import { makeDirectory, readDirectory, remove } from "../system/files.ts";
import { fingerprint } from "../system/hash.ts";
import { lock, type LockOptions } from "../system/lock.ts";
import { join } from "../system/path.ts";

export class Store {
  readonly directory: string;
  readonly #shared: string;
  #names?: string[];

  constructor(configuration: Configuration) {
    this.#shared = sharedDirectory(configuration);
    this.directory = join(this.#shared, "store");
  }

  entry(name: string): string {
    return join(this.directory, name);
  }

  /** Where an entry is made. What a stopped build leaves here, the next one goes on from. */
  scratch(name: string): string {
    return join(this.#shared, "building", name);
  }

  /** False when the package is sure to need building, whatever its dependencies turn out to be. */
  mayHave(planned: PlannedPackage): boolean {
    this.#names ??= readDirectory(this.directory).map(({ name }) => name);
    const stem = stemOf(planned);
    return this.#names.some((name) => name.startsWith(stem));
  }

  /** Held by whoever makes or removes an entry. Readers need no lock. */
  lock(name: string, options: LockOptions): Promise<Disposable> {
    return lock(join(this.#shared, "locks", name), options);
  }

  /** Gives a finished folder its name in one step. The caller holds the entry's lock. */
  publish(name: string, finished: string): void {
    const entry = this.entry(name);
    makeDirectory(this.directory);
    // Anything there is damaged, or it would have been used.
    remove(entry);
    try {
      Deno.renameSync(finished, entry);
    } catch (cause) {
      throw new CairnError(`Cannot create \`${entry}\`: ${describeCause(cause)}`, { cause });
    }
  }
}

/**
 * The plan's key covers all that went into a package. But GHC may compile the same input to
 * different interfaces, so the name also has those of the libraries that it was built against.
 */
export function entryName(planned: PlannedPackage, interfaces: readonly string[]): string {
  return stemOf(planned) + fingerprint(interfaces.toSorted()).slice(0, 12);
}

function stemOf({ description, storeKey }: PlannedPackage): string {
  return `${packageId(description)}-${storeKey}-`;
}
