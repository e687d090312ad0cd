/** What the suites of one round have read. It is apart from the build's inputs, and shapes none. */

import type { Digests } from "../../platform/files/digests.ts";
import { Inputs, type Observation, observeAgain } from "../../platform/files/inputs.ts";
import { dirname } from "../../platform/files/path.ts";

export class SuiteFiles {
  readonly #read = new Inputs();
  readonly #written = new Set<string>();

  readonly add = (read: readonly Observation[], written: ReadonlySet<string>): void => {
    for (const seen of read) this.#read.add(seen);
    for (const path of written) this.#written.add(path).add(dirname(path));
  };

  /** What any suite wrote is taken as it is now, so that it does not pass for a save. */
  observations(digests: Digests): Observation[] {
    return this.#read.observations.map((seen) =>
      "path" in seen && this.#written.has(seen.path) ? observeAgain(seen, digests) : seen
    );
  }
}
