/** Decides which components are kept warm, and warms them one at a time between rounds. */

import type { Digests } from "../system/digests.ts";
import { stat } from "../system/files.ts";
import type { LastBuild } from "./last_build.ts";
import { Session } from "./session.ts";
import type { Subject } from "./subject.ts";

const MOST_SESSIONS = 12;
/** A component that runs code is loaded from its sources, which is slow, so few are started. */
const MOST_SLOW_STARTS = 3;
/** A component whose sessions misbehave this often in a row is left to the build. */
const MOST_FAULTS = 3;

export class Pool {
  /** By component. */
  readonly sessions = new Map<string, Session>();
  /** What each component's last new session took, in megabytes. */
  readonly #sizes = new Map<string, number>();
  readonly #faults = new Map<string, number>();

  /** While a round runs, sessions that are still warming up stand still. */
  setPaused(paused: boolean): void {
    for (const session of this.sessions.values()) session.setPaused(paused);
  }

  /** Gives the components that are warm. Once `signal` is aborted, it changes nothing more. */
  async tend(
    last: LastBuild,
    megabytes: number,
    digests: Digests,
    signal: AbortSignal,
  ): Promise<string[]> {
    const ranked = rank(last.subjects);
    const warm: string[] = [];
    let [room, slow] = [megabytes, 0];
    for (const subject of ranked) {
      const { name, task: { survey } } = subject;
      const kept = this.sessions.get(name);
      await kept?.measure();
      if (signal.aborted || warm.length === MOST_SESSIONS) break;
      if (kept && (kept.megabytes > room || !kept.adopt(last, subject))) this.#drop(name);
      const mayStart = (!survey.runsCode || slow++ < MOST_SLOW_STARTS) &&
        (this.#sizes.get(name) ?? 0) <= room && last.dependenciesStand(subject);

      // A session that is kept may turn out to have missed a change; a new one then follows it.
      for (let isNew = false; !isNew;) {
        isNew = !this.sessions.has(name);
        if (isNew && (!mayStart || (this.#faults.get(name) ?? 0) >= MOST_FAULTS)) break;
        if (isNew) this.sessions.set(name, new Session(last, subject, digests));
        this.#trim([...warm, name], ranked, megabytes);
        const session = this.sessions.get(name)!;
        await session.warm();
        await session.measure();
        if (signal.aborted) return warm;
        if (session.loads === 1 && session.isReady) this.#sizes.set(name, session.megabytes);
        if (!session.isReady || session.megabytes > room) {
          this.#drop(name);
          continue;
        }
        this.#faults.delete(name);
        room -= session.megabytes;
        warm.push(name);
        break;
      }
    }
    if (!signal.aborted) this.#trim(warm, ranked, megabytes);
    return warm;
  }

  async close(): Promise<void> {
    const sessions = [...this.sessions.values()];
    this.sessions.clear();
    await Promise.all(sessions.map((session) => session.close()));
  }

  /** Sessions of components that the last build did not reach are kept while there is room. */
  #trim(needed: readonly string[], ranked: readonly Subject[], megabytes: number): void {
    const order = new Set([...ranked.map(({ name }) => name), ...this.sessions.keys()]);
    for (const name of [...order].reverse()) {
      const used = this.sessions.values().reduce((sum, each) => sum + each.megabytes, 0);
      if (this.sessions.size <= MOST_SESSIONS && used <= megabytes) return;
      if (!needed.includes(name)) this.#drop(name);
    }
  }

  #drop(name: string): void {
    const session = this.sessions.get(name);
    if (session?.hasMisbehaved) this.#faults.set(name, (this.#faults.get(name) ?? 0) + 1);
    this.sessions.delete(name);
    session?.close();
  }
}

/** The components that can be kept warm, those that were edited last first. */
function rank(subjects: readonly Subject[]): Subject[] {
  const savedAt = ({ sources }: Subject) =>
    sources.keys().reduce((latest, path) => Math.max(latest, stat(path)?.mtime?.getTime() ?? 0), 0);
  return subjects.filter(canBeWarm).map((subject) => ({ subject, time: savedAt(subject) }))
    .sort((left, right) => right.time - left.time).map(({ subject }) => subject);
}

/** A splice that does its own I/O may have effects, which must not happen once more for GHCi. */
function canBeWarm({ sources, task: { survey, planned } }: Subject): boolean {
  const runsIO = survey.runsCode && survey.modules.values().some(({ scan }) => scan.runsIO);
  return sources.size > 0 && planned.package.source.kind === "directory" && !runsIO;
}
