/**
 * Decides whether a build is worth finishing after a save. Pure: it only hears the build's events.
 *
 * Cancelling loses the step that is running, and all of a stored dependency that is half built. That
 * is no loss if the save made the work stale, and is worth it if the work is in the way of the answer.
 */

import { reachable } from "../../platform/collections.ts";
import { isInside } from "../../platform/files/path.ts";
import { type BuildEvent, packageOf, type PackageOutline } from "../../report/events.ts";

type Phase = "planning" | "compiling" | "testing";

export class BuildProgress {
  #packages = new Map<string, PackageOutline>();
  #unfinished = new Set<string>();
  /** Packages that have begun a step, and have not failed. */
  readonly #begun = new Set<string>();
  #phase: Phase = "planning";

  get phase(): Phase {
    return this.#phase;
  }

  update(event: BuildEvent): void {
    if (event.kind === "planned") {
      this.#packages = new Map(event.packages.map((outline) => [outline.name, outline]));
      this.#unfinished = new Set(event.subjects);
      this.#begun.clear();
      this.#phase = "compiling";
    } else if (event.kind === "subject-finished") this.#unfinished.delete(event.subject);
    else if (event.kind === "step-started") {
      this.#begun.add(packageOf(event.step.subject));
      if (["test", "benchmark"].includes(event.step.action)) this.#phase = "testing";
    } else if (event.kind === "step-finished" && event.outcome === "failure") {
      this.#begun.delete(packageOf(event.step.subject));
    }
  }

  /**
   * The packages under way that the next round would have to build just the same. `wanted` has the
   * store keys of the new plan, if the save may have changed the plan.
   */
  worthFinishing(changed: readonly string[], wanted?: ReadonlySet<string>): PackageOutline[] {
    const underWay = new Set([...this.#unfinished].map(packageOf)).intersection(this.#begun);
    const owners = changed.map((path) => this.#ownerOf(path));
    return [...this.#packages.values()].filter(({ name, storeKey }) => {
      if (!underWay.has(name)) return false;
      if (storeKey !== undefined) return wanted?.has(storeKey) ?? true;
      return owners.every((owner) => owner && owner !== name && this.#closureOf(owner).has(name));
    });
  }

  #ownerOf(path: string): string | undefined {
    return [...this.#packages.values()]
      .filter(({ directory }) => directory !== undefined && isInside(directory, path))
      .sort((left, right) => right.directory!.length - left.directory!.length)[0]?.name;
  }

  #closureOf(name: string): Set<string> {
    return reachable([name], (each) => this.#packages.get(each)?.needs ?? []);
  }
}
