/**
 * Waits until an input differs from what the last round read, and the save looks complete.
 *
 * Events only say where to look. They can be lost (a full queue, a new link that leads out of its
 * folder, a network mount), so everything is also compared now and then.
 */

import { describeCause } from "../../platform/error.ts";
import type { Digests } from "../../platform/files/digests.ts";
import { type Observation, observeAgain } from "../../platform/files/inputs.ts";
import type { Baseline, Change, Entry } from "./baseline.ts";
import { looksUnfinished } from "./changes.ts";
import { FolderWatches } from "./folders.ts";
import { Wakeup } from "./wakeup.ts";
import { WatchSet } from "./watch_set.ts";

/** The least time between scans, and how many times its own length a scan must then rest. */
const SAFETY_SCAN = { milliseconds: 2000, rest: 200 };
const POLLING = { milliseconds: 250, rest: 20 };

/** How long after the last event a save counts as over, by what it looks like. */
const QUIET_MS = { complete: 2, severalFiles: 20, stillOpen: 50, unfinished: 250 };
/** A stream of writes that never pauses still gets a round. */
const LONGEST_SAVE_MS = 1000;

export class Watcher {
  readonly #wakeup = new Wakeup();
  readonly #folders: FolderWatches;
  #polling: boolean;
  #followed?: { baseline: Baseline; projectRoot: string };
  #watchSet?: WatchSet;
  /** The folders of the last whole baseline, which a partial one is likely to come to. */
  #retained: ReadonlySet<string> = new Set();
  /** Entries that an event has named, or that differed when last compared. */
  #dirty = new Set<Entry>();
  /** Files that were written and not yet closed. Only Linux tells, and not on every mount. */
  readonly #open = new Set<string>();
  /** Whether a path may now lead through other folders than those that are watched. */
  #rerouted = false;
  /** Whether events may have been lost since everything was last compared. */
  #hasLostEvents = false;
  /** The changes that were last given. */
  #given = "";
  /** Whether any event at all has come since changes were last given. More may be on their way. */
  #isStirred = false;
  #lastEvent = 0;
  #nextScan = 0;

  constructor(poll: boolean, warn: (text: string) => void) {
    this.#polling = poll;
    this.#folders = new FolderWatches({
      event: (event) => this.#onEvent(event),
      failure: (cause) => {
        if (this.#polling) return;
        warn(describeFailure(cause));
        this.#polling = true;
        this.#scanNow();
      },
    });
  }

  /** Watches a new baseline, and gives what differs from it by now. Any other change will be seen. */
  async follow(baseline: Baseline, projectRoot: string): Promise<Change[]> {
    if (!this.#polling) await this.#folders.check();
    const previous = this.#watchSetIfCurrent();
    const unchanged = this.#unchanged();
    this.#retained = new Set();
    this.#switchTo(baseline, projectRoot);
    this.#open.clear();
    const hasGap = await this.#arm(previous);
    if (previous && !hasGap && this.#isStill()) {
      return baseline.compare(baseline.entries.filter(({ seen }) => !unchanged.has(seen)));
    }
    this.#nextScan = performance.now() + this.#pace().milliseconds;
    return baseline.compare();
  }

  /** Waits while the last round's watches show no save but the one just given, and only so long. */
  async untilNextSave(stop: AbortSignal, milliseconds: number): Promise<void> {
    const deadline = performance.now() + milliseconds;
    using _ = this.#wakeup.notifyOn(stop);
    while (!stop.aborted && this.#watchSet && this.#isReliable() && performance.now() < deadline) {
      if (describe(this.#compare()) !== this.#given) return;
      await this.#wakeup.wait(deadline - performance.now());
    }
  }

  /** For the baseline of a running build, each time that entries have been `added` to it. */
  async extend(baseline: Baseline, added: readonly Entry[], projectRoot: string): Promise<void> {
    const previous = this.#watchSetIfCurrent();
    if (baseline !== this.#followed?.baseline) {
      this.#retained = this.#retained.union(this.#watchSet?.folders ?? new Set());
      this.#switchTo(baseline, projectRoot);
    }
    const hasGap = await this.#arm(previous);
    this.markDirty(baseline.compare(hasGap ? baseline.entries : added));
  }

  /**
   * The next changes, or none if `stop` is aborted or the time runs out first. Afterwards the
   * baseline is as it was.
   */
  async changes(stop: AbortSignal, milliseconds = Infinity): Promise<Change[]> {
    const deadline = performance.now() + milliseconds;
    using _ = this.#wakeup.notifyOn(stop);
    for (let since: number | undefined; !stop.aborted;) {
      const changes = this.#compare();
      const now = performance.now();
      if (changes.length > 0) {
        since ??= now;
        const quietAt = Math.max(this.#lastEvent, since) + this.#quiet(changes);
        const over = Math.min(quietAt, since + LONGEST_SAVE_MS);
        if (now < over) await this.#wakeup.wait(over - now);
        else {
          [this.#given, this.#isStirred] = [describe(changes), false];
          return changes;
        }
        continue;
      }
      since = undefined;
      if (this.#rerouted || now >= this.#nextScan) await this.#scan();
      else if (now >= deadline) break;
      else await this.#wakeup.wait(Math.min(deadline, this.#nextScan) - now);
    }
    return [];
  }

  /** Has the next call of `changes` wait for these to look complete, and then give them. */
  markDirty(changes: readonly Change[]): void {
    for (const { entry } of changes) this.#dirty.add(entry);
  }

  /** Tells how a thing is now. Only what is not watched, or has had an event, is looked at. */
  view(digests: Digests): (seen: Observation) => Observation {
    const unchanged = this.#unchanged();
    // Every component looks for its tools along the same `PATH`.
    const presences = new Map<string, Observation>();
    return (seen) => {
      if (unchanged.has(seen)) return seen;
      if (seen.kind !== "presence") return observeAgain(seen, digests);
      const now = presences.getOrInsertComputed(seen.path, () => observeAgain(seen, digests));
      return now.value === seen.value ? seen : now;
    };
  }

  async close(): Promise<void> {
    await this.#folders.close();
  }

  /** What is watched, and has had no event since it was last compared. */
  #unchanged(): Set<Observation> {
    const unchanged = new Set<Observation>();
    for (const entry of this.#isReliable() ? this.#watchSet?.covered ?? [] : []) {
      if (entry.seen.kind !== "stamp" && !this.#dirty.has(entry)) unchanged.add(entry.seen);
    }
    return unchanged;
  }

  /** A late event must not mark an entry of the last baseline as dirty: it would pass for a save. */
  #switchTo(baseline: Baseline, projectRoot: string): void {
    this.#followed = { baseline, projectRoot };
    this.#watchSet = undefined;
    this.#dirty.clear();
  }

  #onEvent({ kind, flag, paths }: Deno.FsEvent): void {
    this.#isStirred = true;
    if (flag === "rescan" || kind === "any" || kind === "other") return this.#scanNow();
    for (const path of paths) {
      const entries = this.#watchSet?.concernedBy(path) ?? [];
      if (entries.length === 0) continue;
      for (const entry of entries) this.#dirty.add(entry);
      if (this.#watchSet?.passesThrough(path)) {
        this.#rerouted ||= kind !== "modify" && kind !== "access";
        if (kind === "modify" && Deno.build.os === "linux") this.#open.add(path);
        else this.#open.delete(path);
      }
      this.#lastEvent = performance.now();
      this.#wakeup.notify();
    }
  }

  #compare(): Change[] {
    const changes = this.#followed?.baseline.compare(this.#dirty) ?? [];
    this.#dirty = new Set(changes.map(({ entry }) => entry));
    return changes;
  }

  #quiet(changes: readonly Change[]): number {
    if (changes.some(looksUnfinished)) return QUIET_MS.unfinished;
    if (this.#open.size > 0) return QUIET_MS.stillOpen;
    const files = new Set(changes.map(({ before }) => before.path));
    return files.size > 1 ? QUIET_MS.severalFiles : QUIET_MS.complete;
  }

  #scanNow(): void {
    this.#rerouted = this.#hasLostEvents = true;
    this.#wakeup.notify();
  }

  async #scan(): Promise<void> {
    const began = performance.now();
    this.#hasLostEvents = false;
    await this.#arm();
    this.markDirty(this.#followed?.baseline.compare() ?? []);
    // With nothing changed, what is still open was only touched.
    if (this.#dirty.size === 0) this.#open.clear();
    const now = performance.now();
    const { milliseconds, rest } = this.#pace();
    this.#nextScan = now +
      Math.max(milliseconds, Math.min(rest * (now - began), 10 * milliseconds));
  }

  /**
   * A folder can appear inside another before that one is watched, so this goes on until stable.
   * Tells whether a change may have been missed meanwhile.
   */
  async #arm(previous?: WatchSet): Promise<boolean> {
    this.#rerouted = false;
    for (let hasGap = false; this.#followed && !this.#polling; hasGap = true) {
      const { baseline, projectRoot } = this.#followed;
      const known = hasGap ? undefined : previous;
      this.#watchSet = new WatchSet(baseline.entries, projectRoot, known);
      // The safety scan makes sure that they are still the same folders.
      if (known && this.#isStill() && this.#watchSet.hasFoldersOf(known)) return false;
      const folders = this.#watchSet.folders.union(this.#retained);
      if (!await this.#folders.set(folders) && !this.#polling) return hasGap;
    }
    await this.close();
    return true;
  }

  /** Unless one of its paths may now lead elsewhere. */
  #watchSetIfCurrent(): WatchSet | undefined {
    return this.#isReliable() && !this.#rerouted ? this.#watchSet : undefined;
  }

  #isStill(): boolean {
    return this.#watchSet !== undefined && this.#isReliable() && !this.#isStirred;
  }

  /** Whether each change to what is watched has come as an event. */
  #isReliable(): boolean {
    return this.#pace() === SAFETY_SCAN && !this.#hasLostEvents;
  }

  #pace(): typeof POLLING {
    return this.#polling || this.#folders.hasGaps ? POLLING : SAFETY_SCAN;
  }
}

function describe(changes: readonly Change[]): string {
  return changes.map(({ after }) => `${after.path} ${after.value}`).sort().join("\0");
}

function describeFailure(cause: unknown): string {
  const reason = describeCause(cause).replace(/\.?( about \[.*)?$/s, "");
  const limit = /watch limit/.test(reason)
    ? "max_user_watches"
    : /open files/.test(reason) && "max_user_instances";
  const advice = limit && Deno.build.os === "linux"
    ? ` To get events, raise \`fs.inotify.${limit}\` with \`sysctl\`.`
    : "";
  return `Cannot watch for file events: ${reason}. Polling instead.${advice}`;
}
