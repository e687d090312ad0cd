/**
 * Waits until an input differs from what the last round read, and the save looks complete.
 *
 * Events only say where to look. They can be lost (a full queue, a new link that leads out of its
 * folder, a network mount), so everything is also compared now and then.
 */

import { describeCause } from "../../platform/error.ts";
import type { Digests } from "../../platform/files/digests.ts";
import { type Observation, observeAgain } from "../../platform/files/inputs.ts";
import { Alarm } from "./alarm.ts";
import type { Baseline, Change, Entry } from "./baseline.ts";
import { looksUnfinished } from "./changes.ts";
import { Coverage } from "./coverage.ts";
import { FolderWatches } from "./folders.ts";

/** The least time between scans, and how many times its own length a scan must then rest. */
const SAFETY_SCAN = { milliseconds: 2000, rest: 200 };
const POLLING = { milliseconds: 250, rest: 20 };

/** How long after the last event a save counts as over, by what it looks like. */
const QUIET_MS = { complete: 2, severalFiles: 20, stillOpen: 50, unfinished: 250 };
/** A stream of writes that never pauses still gets a round. */
const LONGEST_SAVE_MS = 1000;

export class Watcher {
  readonly #alarm = new Alarm();
  readonly #folders: FolderWatches;
  #polling: boolean;
  #followed?: { baseline: Baseline; projectRoot: string };
  #coverage?: Coverage;
  /** The folders of the last whole baseline, which a partial one is likely to come to. */
  #retained: ReadonlySet<string> = new Set();
  /** Entries that an event has named, or that differed when last compared. */
  #doubted = new Set<Entry>();
  /** Files that were written and not yet closed. Only Linux tells, and not on every mount. */
  readonly #open = new Set<string>();
  /** Whether a path may now lead through other folders than those that are watched. */
  #rerouted = false;
  /** Whether events may have been lost since everything was last compared. */
  #hasLostEvents = false;
  #lastEvent = 0;
  #nextScan = 0;

  constructor(poll: boolean, warn: (text: string) => void) {
    this.#polling = poll;
    this.#folders = new FolderWatches({
      event: (event) => this.#notice(event),
      failure: (cause) => {
        if (this.#polling) return;
        warn(describeFailure(cause));
        this.#polling = true;
        this.#scanNow();
      },
    });
  }

  /** Watches a new baseline. Any change that a comparison made after this misses will be seen. */
  async follow(baseline: Baseline, projectRoot: string): Promise<void> {
    this.#retained = new Set();
    this.#turnTo(baseline, projectRoot);
    this.#open.clear();
    if (!this.#polling) await this.#folders.check();
    await this.#arm();
    this.#nextScan = performance.now() + this.#pace().milliseconds;
  }

  /** As `follow`, for the baseline of a running build, each time that it has grown. */
  async extend(baseline: Baseline, projectRoot: string): Promise<void> {
    if (baseline !== this.#followed?.baseline) {
      this.#retained = this.#retained.union(this.#coverage?.folders ?? new Set());
      this.#turnTo(baseline, projectRoot);
    }
    await this.#arm();
  }

  /**
   * The next changes, or none if `stop` is aborted or the time runs out first. Afterwards the
   * baseline is as it was.
   */
  async changes(stop: AbortSignal, milliseconds = Infinity): Promise<Change[]> {
    const deadline = performance.now() + milliseconds;
    const ring = () => this.#alarm.ring();
    stop.addEventListener("abort", ring);
    try {
      for (let since: number | undefined; !stop.aborted;) {
        const changes = this.#compare();
        const now = performance.now();
        if (changes.length > 0) {
          since ??= now;
          const quietAt = Math.max(this.#lastEvent, since) + this.#quiet(changes);
          const over = Math.min(quietAt, since + LONGEST_SAVE_MS);
          if (now >= over) return changes;
          await this.#alarm.wait(over - now);
          continue;
        }
        since = undefined;
        if (this.#rerouted || now >= this.#nextScan) await this.#scan();
        else if (now >= deadline) break;
        else await this.#alarm.wait(Math.min(deadline, this.#nextScan) - now);
      }
      return [];
    } finally {
      stop.removeEventListener("abort", ring);
    }
  }

  /** Has the next call of `changes` wait for these to look complete, and then give them. */
  doubt(changes: readonly Change[]): void {
    for (const { entry } of changes) this.#doubted.add(entry);
  }

  /** Tells how a thing is now. Only what is not watched, or has had an event, is looked at. */
  view(digests: Digests): (seen: Observation) => Observation {
    const isReliable = this.#pace() === SAFETY_SCAN && !this.#hasLostEvents;
    const unchanged = new Set<Observation>();
    for (const entry of isReliable ? this.#followed?.baseline.entries ?? [] : []) {
      if ("settled" in entry.seen && !this.#doubted.has(entry)) unchanged.add(entry.seen);
    }
    return (seen) => unchanged.has(seen) ? seen : observeAgain(seen, digests);
  }

  async close(): Promise<void> {
    await this.#folders.close();
  }

  /** A late event must not put an entry of the last baseline in doubt: it would pass for a save. */
  #turnTo(baseline: Baseline, projectRoot: string): void {
    this.#followed = { baseline, projectRoot };
    this.#coverage = undefined;
    this.#doubted.clear();
  }

  #notice({ kind, flag, paths }: Deno.FsEvent): void {
    if (flag === "rescan" || kind === "any" || kind === "other") return this.#scanNow();
    for (const path of paths) {
      const entries = this.#coverage?.concernedBy(path) ?? [];
      if (entries.length === 0) continue;
      for (const entry of entries) this.#doubted.add(entry);
      if (this.#coverage?.passesThrough(path)) {
        this.#rerouted ||= kind !== "modify" && kind !== "access";
        if (kind === "modify" && Deno.build.os === "linux") this.#open.add(path);
        else this.#open.delete(path);
      }
      this.#lastEvent = performance.now();
      this.#alarm.ring();
    }
  }

  #compare(): Change[] {
    const changes = this.#followed?.baseline.compare(this.#doubted) ?? [];
    this.#doubted = new Set(changes.map(({ entry }) => entry));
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
    this.#alarm.ring();
  }

  async #scan(): Promise<void> {
    const began = performance.now();
    this.#hasLostEvents = false;
    await this.#arm();
    this.doubt(this.#followed?.baseline.compare() ?? []);
    // With nothing changed, what is still open was only touched.
    if (this.#doubted.size === 0) this.#open.clear();
    const now = performance.now();
    const { milliseconds, rest } = this.#pace();
    this.#nextScan = now +
      Math.max(milliseconds, Math.min(rest * (now - began), 10 * milliseconds));
  }

  /** A folder can appear inside another before that one is watched, so this goes on until stable. */
  async #arm(): Promise<void> {
    this.#rerouted = false;
    while (this.#followed && !this.#polling) {
      this.#coverage = new Coverage(this.#followed.baseline.entries, this.#followed.projectRoot);
      const folders = this.#coverage.folders.union(this.#retained);
      if (!await this.#folders.set(folders) && !this.#polling) return;
    }
    await this.close();
  }

  #pace(): typeof POLLING {
    return this.#polling || this.#folders.hasGaps ? POLLING : SAFETY_SCAN;
  }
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
