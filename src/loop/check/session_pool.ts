/** Decides which components are kept warm, and warms them one at a time between rounds. */

import type { Digests } from "../../platform/files/digests.ts";
import { stat } from "../../platform/files/files.ts";
import { fingerprint } from "../../platform/hash.ts";
import { GhciSession } from "./ghci_session.ts";
import type { Group } from "./group.ts";
import type { LastBuild } from "./last_build.ts";
import { launchOf } from "./launch.ts";

const MOST_SESSIONS = 12;
/** A component that runs code is loaded from its sources, which is slow, so few are started. */
const MOST_SLOW_STARTS = 3;
/** A component whose sessions misbehave this often in a row is left to the build. */
const MOST_FAULTS = 3;

interface RefreshOptions {
  readonly last: LastBuild;
  /** For all sessions together. */
  readonly megabytes: number;
  readonly digests: Digests;
  readonly signal: AbortSignal;
}

export class SessionPool {
  /** By the key of their group. */
  readonly sessions = new Map<string, GhciSession>();
  /** What each group's last new session took, in megabytes. */
  readonly #sizes = new Map<string, number>();
  readonly #faults = new Map<string, number>();
  /** How each group was last started. Its size and faults say nothing of another way. */
  readonly #launches = new Map<string, string>();

  /** While a round runs, sessions that are still warming up stand still. */
  setPaused(paused: boolean): void {
    for (const session of this.sessions.values()) session.setPaused(paused);
  }

  /** Gives the groups that are warm. Once `signal` is aborted, it changes nothing more. */
  async refresh(options: RefreshOptions): Promise<Group[]> {
    const { last, megabytes, signal } = options;
    const ranked = rank(last.groups);
    const warm: Group[] = [];
    let [room, slow] = [megabytes, 0];
    for (const group of ranked) {
      if (signal.aborted || warm.length === MOST_SESSIONS) break;
      const { key } = group;
      const isKept = this.sessions.get(key)?.adopt(last, group) && this.sessions.get(key)!.isSound;
      let session = isKept ? await this.#warm(key, room, signal) : this.#drop(key);
      const isQuick = !group.runsCode || slow++ < MOST_SLOW_STARTS;
      if (!session && !signal.aborted && isQuick && this.#mayStart(last, group, room)) {
        this.sessions.set(key, new GhciSession(last, group, options.digests));
        this.#trim([...warm, group], ranked, megabytes);
        session = await this.#warm(key, room, signal);
      }
      if (!session) continue;
      room -= session.megabytes;
      warm.push(group);
    }
    if (!signal.aborted) this.#trim(warm, ranked, megabytes);
    return warm;
  }

  async close(): Promise<void> {
    const sessions = [...this.sessions.values()];
    this.sessions.clear();
    await Promise.all(sessions.map((session) => session.close()));
  }

  #mayStart(last: LastBuild, group: Group, room: number): boolean {
    const [{ key }, launch] = [group, fingerprint(launchOf(group, ""))];
    if (launch !== this.#launches.get(key)) {
      this.#launches.set(key, launch);
      this.#sizes.delete(key);
      this.#faults.delete(key);
    }
    return (this.#sizes.get(key) ?? 0) <= room &&
      (this.#faults.get(key) ?? 0) < MOST_FAULTS && last.dependenciesStand(group);
  }

  /** Brings a session up to date, and drops it if that fails or it has outgrown the room. */
  async #warm(key: string, room: number, signal: AbortSignal): Promise<GhciSession | undefined> {
    const session = this.sessions.get(key)!;
    await session.warm(signal);
    await session.measure();
    if (signal.aborted) return undefined;
    if (session.isReady && session.loads === 1) this.#sizes.set(key, session.megabytes);
    if (!session.isReady || session.megabytes > room) return this.#drop(key);
    this.#faults.delete(key);
    return session;
  }

  /** Sessions of components that the last build did not reach are kept while there is room. */
  #trim(needed: readonly Group[], ranked: readonly Group[], megabytes: number): void {
    const order = new Set([...ranked.map(({ key }) => key), ...this.sessions.keys()]);
    for (const key of [...order].reverse()) {
      const used = this.sessions.values().reduce((sum, each) => sum + each.megabytes, 0);
      if (this.sessions.size <= MOST_SESSIONS && used <= megabytes) return;
      if (!needed.some((group) => group.key === key)) this.#drop(key);
    }
  }

  #drop(key: string): undefined {
    const session = this.sessions.get(key);
    if (session?.hasMisbehaved) this.#faults.set(key, (this.#faults.get(key) ?? 0) + 1);
    this.sessions.delete(key);
    session?.close();
  }
}

/** The components that were edited last come first, and the joint group takes the last place. */
function rank(groups: readonly Group[]): Group[] {
  const savedAt = ({ sources }: Group) =>
    sources.reduce((latest, path) => Math.max(latest, stat(path)?.mtime?.getTime() ?? 0), 0);
  return groups.filter(({ isJoint }) => !isJoint).map((group) => ({ group, time: savedAt(group) }))
    .sort((left, right) => right.time - left.time).map(({ group }) => group)
    .toSpliced(MOST_SESSIONS - 1, 0, ...groups.filter(({ isJoint }) => isJoint));
}
