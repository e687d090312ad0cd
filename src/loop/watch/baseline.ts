/** What the files were when a round read them, and how they differ now. Content alone decides. */

import { ABSENT, type Digests } from "../../platform/files/digests.ts";
import { type Observation, observeAgain } from "../../platform/files/inputs.ts";

/** Variables cannot change under a running process, so only paths are followed. */
type Watched = Exclude<Observation, { kind: "variable" }>;

/** One observation, which is brought up to date in place. */
export interface Entry {
  seen: Watched;
}

export interface Change {
  readonly entry: Entry;
  readonly before: Watched;
  readonly after: Watched;
}

export class Baseline {
  readonly #entries: Entry[] = [];
  readonly #digests: Digests;

  constructor(observations: readonly Observation[], digests: Digests) {
    this.#digests = digests;
    this.add(observations);
  }

  get entries(): readonly Entry[] {
    return this.#entries;
  }

  /** Gives the new entries. */
  add(observations: readonly Observation[]): Entry[] {
    const added = observations.flatMap((seen) => (seen.kind === "variable" ? [] : [{ seen }]));
    for (const entry of added) this.#entries.push(entry);
    return added;
  }

  /** The entries that differ now. They go on differing until they are accepted or put back. */
  compare(entries: Iterable<Entry> = this.entries): Change[] {
    const changes: Change[] = [];
    for (const entry of entries) {
      const before = entry.seen;
      const after = observeAgain(before, this.#digests) as Watched;
      // Keeping the newer stamp of an equal file saves reading it again.
      if (after.value === before.value) entry.seen = after;
      else changes.push({ entry, before, after });
    }
    return changes;
  }

  /** Makes these changes the state that later comparisons start from. */
  accept(changes: readonly Change[]): void {
    for (const { entry, after } of changes) entry.seen = after;
  }

  /** The files that exist and the folders that are listed, for the `watched` command. */
  paths(): string[] {
    const shown = this.entries.map(({ seen }) => seen).filter((seen) =>
      (seen.kind === "content" || seen.kind === "listing") && seen.stamp !== ABSENT
    );
    return [...new Set(shown.map(({ path }) => path))].sort();
  }
}
