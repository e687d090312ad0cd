/**
 * Finds the files that may have been away, or different, for a moment of a round that failed.
 *
 * They are the same again afterwards, so no comparison would start the round that they now pass.
 */

import { tolerate } from "../../platform/error.ts";
import { stampOf } from "../../platform/files/digests.ts";
import { stat } from "../../platform/files/files.ts";
import { type Observation, UNREADABLE } from "../../platform/files/inputs.ts";
import { dirname } from "../../platform/files/path.ts";
import type { BuildEvent } from "../../report/events.ts";

export class TransientChanges {
  readonly #started = new Map<string, number>();
  /** When the first of the steps that failed began. */
  #since = Infinity;

  update(event: BuildEvent): void {
    if (event.kind !== "step-started" && event.kind !== "step-finished") return;
    const key = JSON.stringify(event.step);
    if (event.kind === "step-started") this.#started.set(key, Date.now());
    else if (event.outcome === "failure") {
      this.#since = Math.min(this.#since, this.#started.get(key) ?? Infinity);
    }
  }

  among(observations: readonly Observation[]): string[] {
    const folders = new Map<string, boolean>();
    const hasMovedAbove = (path: string): boolean => {
      const folder = dirname(path);
      if (folder !== path && !folders.has(folder)) {
        const info = look(folder);
        // A change to its entries accounts for a change time in the same second.
        const isUnexplained = Number(info?.ctime) > Number(info?.mtime);
        folders.set(
          folder,
          (isUnexplained && this.#wasRenamed(folder, info)) || hasMovedAbove(folder),
        );
      }
      return folder !== path && folders.get(folder)!;
    };
    return observations.flatMap((seen) => {
      if (seen.kind !== "content") return [];
      const info = look(seen.path);
      // A folder's stamp changes with its entries, and what is unreadable has none.
      if (info?.isDirectory || seen.value === UNREADABLE) return [];
      // A file that only the failure has named was observed after it.
      const wasTouched = stampOf(info) !== seen.stamp || this.#isDuring(info?.mtime) ||
        (info && (this.#wasRenamed(seen.path, info) || hasMovedAbove(seen.path)));
      return wasTouched ? [seen.path] : [];
    });
  }

  /** Renaming leaves only a change time, which comes in seconds. The folder's time is exact. */
  #wasRenamed(path: string, info: Deno.FileInfo | undefined): boolean {
    return Number(info?.ctime) >= this.#since - this.#since % 1000 &&
      !this.#isDuring(info?.mtime) && this.#isDuring(look(dirname(path))?.mtime);
  }

  #isDuring(time: Date | null | undefined): boolean {
    return Number(time) > this.#since && Number(time) <= Date.now();
  }
}

function look(path: string): Deno.FileInfo | undefined {
  return tolerate(() => stat(path));
}
