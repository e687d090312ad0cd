/**
 * One group in one GHCi, with an account of the content that GHCi has read.
 *
 * GHCi is trusted to notice one thing: a module's own source with a later time stamp. After any
 * other change, or a write while it was reading, the session is of no more use. The joint session
 * is slow to replace, and its GHC goes by content, so it survives any write to a module's source.
 */

import { OutputParser } from "../../haskell/ghc/diagnostics.ts";
import type { Digests, Sighting } from "../../platform/files/digests.ts";
import { makeTemporaryDirectory, remove, stat } from "../../platform/files/files.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Diagnostic } from "../../report/events.ts";
import { unitDigest } from "../../rules/component/resident.ts";
import { Ghci } from "./ghci.ts";
import type { Group } from "./group.ts";
import type { LastBuild } from "./last_build.ts";
import { forgetModule, launchOf, prepareScratch } from "./launch.ts";

export class GhciSession {
  /** The modules that GHCi may not have checked again when it should have. */
  readonly unreliable = new Set<string>();
  /** By file, since it last changed. */
  readonly warnings = new Map<string | undefined, Diagnostic[]>();
  /** Set if GHCi died, or if loading wrote to an input, as a splice can. */
  hasMisbehaved = false;
  megabytes = 0;
  loads = 0;
  #last: LastBuild;
  #group: Group;
  readonly #identity: string;
  readonly #digests: Digests;
  readonly #scratch = makeTemporaryDirectory("check");
  readonly #read = new Map<string, Sighting & { latest: number }>();
  #ghci?: Ghci;
  #loading?: Promise<unknown>;
  #isClosed = false;

  constructor(last: LastBuild, group: Group, digests: Digests) {
    this.#last = last;
    this.#group = group;
    this.#digests = digests;
    this.#identity = identify(last, group);
  }

  get isReady(): boolean {
    return !this.#isClosed && this.#loading === undefined && this.#ghci?.isAlive === true;
  }

  /** Whether it is worth keeping. A load that an edit has overtaken may be a splice that hangs. */
  get isSound(): boolean {
    const isAlive = this.#loading
      ? this.#group.isJoint || this.#moved().length === 0
      : this.isReady;
    return isAlive && this.unreliable.size === 0;
  }

  /** Carries on with what a newer build knows, if that changes nothing for GHCi. */
  adopt(last: LastBuild, group: Group): boolean {
    if (group !== this.#group && identify(last, group) !== this.#identity) return false;
    this.#last = last;
    this.#group = group;
    return true;
  }

  /** Brings GHCi up to date with the files, unless it is. */
  async warm(signal: AbortSignal): Promise<void> {
    await this.#loading;
    if (!signal.aborted && (this.loads === 0 || this.#moved().length > 0)) await this.load();
  }

  /** GHCi's errors, or nothing if they may not be those of the files as they are. */
  load(): Promise<Diagnostic[] | undefined> {
    return this.#loading = this.#load().catch(() => {
      // Nobody may be waiting for this load, and the build can do without it.
      this.hasMisbehaved = true;
      return this.close();
    }).finally(() => this.#loading = undefined);
  }

  async measure(): Promise<void> {
    this.megabytes = await this.#ghci?.megabytes() ?? 0;
  }

  setPaused(paused: boolean): void {
    this.#ghci?.setPaused(paused && this.#loading !== undefined);
  }

  async close(): Promise<undefined> {
    this.#isClosed = true;
    if (this.#ghci) await this.#ghci.close();
    else remove(this.#scratch);
  }

  async #load(): Promise<Diagnostic[] | undefined> {
    if (this.#isClosed || !this.#noteFiles()) return await this.close();
    this.loads++;
    const output = await (this.#ghci?.run([":reload"]) ?? this.#start());
    if (this.#isClosed) return await this.close();
    const moved = this.#moved();
    this.hasMisbehaved = output === undefined || moved.some((path) => !this.#group.ownerOf(path));
    const isLost = this.hasMisbehaved || (moved.length > 0 && !this.#group.isJoint) ||
      !this.#last.dependenciesStand(this.#group);
    if (isLost) return await this.close();
    return moved.length > 0 ? undefined : this.#parse(output!);
  }

  async #start(): Promise<string | undefined> {
    const launch = launchOf(this.#group, this.#scratch);
    await prepareScratch(this.#group, launch, this.#scratch, this.#digests);
    if (this.#isClosed) return undefined;
    this.#ghci = new Ghci(launch.invocation, this.#scratch);
    return await this.#ghci.run(launch.commands);
  }

  /** Notes what GHCi is about to read. Tells whether it will see every change. */
  #noteFiles(): boolean {
    const group = this.#group;
    for (const path of this.#moved()) {
      const before = this.#read.get(path);
      const now = this.#digests.sight(path);
      const time = stat(path)?.mtime?.getTime() ?? 0;
      this.#read.set(path, { ...now, latest: Math.max(time, before?.latest ?? time) });
      if (this.loads === 0 || before?.digest === now.digest) continue;
      if (!before || !group.ownerOf(path) || (time <= before.latest && !group.isJoint)) {
        return false;
      }
      this.warnings.delete(path);
      for (const member of group.members) {
        const name = member.sources.get(path);
        if (name !== undefined) forgetModule(member.task, this.#scratch, name);
        for (const unreliable of member.unreliableAfter(path)) this.unreliable.add(unreliable);
      }
    }
    return true;
  }

  /** The files that have been written since they were noted, whatever their content. */
  #moved(): string[] {
    return [...this.#group.files].filter((path) => {
      const [before, now] = [this.#read.get(path), this.#digests.sight(path)];
      return before?.stamp !== now.stamp || before.digest !== now.digest;
    });
  }

  #parse(output: string): Diagnostic[] {
    const diagnostics: Diagnostic[] = [];
    // The paths of a joint session are absolute.
    const parser = new OutputParser(this.#group.members[0]!.task.paths.source, {
      diagnostic: (diagnostic) => diagnostics.push(diagnostic),
      progress() {},
      other() {},
    });
    // GHCi's summary follows the last message without a blank line.
    const lines = output.replace(/^(?:Ok|Failed), .*loaded\.$/gm, "").split("\n");
    for (const line of lines) parser.line(line, "stderr");
    parser.end();
    const { error = [], warning = [] } = Object.groupBy(diagnostics, ({ severity }) => severity);
    for (const entry of Map.groupBy(warning, ({ file }) => file)) this.warnings.set(...entry);
    return error;
  }
}

/** All that GHCi reads once and for all. */
function identify(last: LastBuild, group: Group): string {
  return fingerprint([
    launchOf(group, ""),
    group.runsCode && last.outputsBefore(group),
    group.members.map(({ task, sources, otherFiles }) => [
      [...sources].sort(),
      task.disk.digests(otherFiles.keys().filter((path) => !sources.has(path)).toArray().sort()),
      task.closure.filter(({ unit }) => !group.hasUnit(unit.id))
        .map(({ unit, interfaceDigest }) => [unitDigest(unit), interfaceDigest]),
      task.tools.map(({ digest }) => digest),
    ]),
  ]);
}
