/**
 * One component in one GHCi, with an account of the content that GHCi has read.
 *
 * GHCi is trusted to notice one thing: a module's own source with a later time stamp. After any
 * other change, or a write while it was reading, the session is of no more use.
 */

import type { Diagnostic } from "../report/events.ts";
import type { Digests, Sighting } from "../system/digests.ts";
import { remove, stat } from "../system/files.ts";
import { fingerprint } from "../system/hash.ts";
import { OutputParser } from "../toolchain/diagnostics.ts";
import { Ghci } from "./ghci.ts";
import type { LastBuild } from "./last_build.ts";
import { forgetModule, launchOf, prepareScratch } from "./launch.ts";
import type { Subject } from "./subject.ts";

export class Session {
  /** The modules that GHCi may not have checked again when it should have. */
  readonly doubted = new Set<string>();
  /** By file, from the last time that GHCi checked it. */
  readonly warnings = new Map<string | undefined, Diagnostic[]>();
  /** Set if GHCi died, or if loading wrote to an input, as a splice can. */
  hasMisbehaved = false;
  megabytes = 0;
  loads = 0;
  #last: LastBuild;
  #subject: Subject;
  readonly #identity: string;
  readonly #digests: Digests;
  readonly #scratch = Deno.makeTempDirSync({ prefix: "cairn-check-" });
  readonly #read = new Map<string, Sighting & { latest: number }>();
  #ghci?: Ghci;
  #loading?: Promise<unknown>;
  #isClosed = false;

  constructor(last: LastBuild, subject: Subject, digests: Digests) {
    this.#last = last;
    this.#subject = subject;
    this.#digests = digests;
    this.#identity = identify(last, subject);
  }

  get isReady(): boolean {
    return !this.#isClosed && this.#loading === undefined && this.#ghci?.isAlive === true;
  }

  follows(subject: Subject): boolean {
    return this.#subject === subject;
  }

  /** Carries on with what a newer build knows, if that changes nothing for GHCi. */
  adopt(last: LastBuild, subject: Subject): boolean {
    const isLost = this.#loading ? this.#moved().length > 0 : !this.isReady;
    if (isLost || this.doubted.size > 0) return false;
    if (!this.follows(subject) && identify(last, subject) !== this.#identity) return false;
    this.#last = last;
    this.#subject = subject;
    return true;
  }

  /** Brings GHCi up to date with the files, unless it is. */
  async warm(): Promise<void> {
    await this.#loading;
    if (this.loads === 0 || this.#moved().length > 0) await this.load();
  }

  /** GHCi's errors for the files as they are, or nothing if the session has had to be closed. */
  load(): Promise<Diagnostic[] | undefined> {
    const loading = this.#load().catch(() => {
      // Nobody may be waiting for this load, and the build can do without it.
      this.hasMisbehaved = true;
      return undefined;
    }).then(async (errors) => {
      if (!errors) await this.close();
      return errors;
    }).finally(() => this.#loading = undefined);
    return this.#loading = loading;
  }

  async measure(): Promise<void> {
    this.megabytes = await this.#ghci?.megabytes() ?? 0;
  }

  setPaused(paused: boolean): void {
    this.#ghci?.setPaused(paused && this.#loading !== undefined);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    if (this.#ghci) await this.#ghci.close();
    else remove(this.#scratch);
  }

  async #load(): Promise<Diagnostic[] | undefined> {
    if (this.#isClosed || !this.#noteFiles()) return undefined;
    this.loads++;
    const output = await (this.#ghci?.run([":reload"]) ?? this.#start());
    const { sources } = this.#subject;
    const moved = this.#moved();
    this.hasMisbehaved = !this.#isClosed &&
      (output === undefined || moved.some((path) => !sources.has(path)));
    if (output === undefined || moved.length > 0) return undefined;
    return this.#last.dependenciesStand(this.#subject) ? this.#parse(output) : undefined;
  }

  async #start(): Promise<string | undefined> {
    await prepareScratch(this.#subject, this.#scratch, this.#digests);
    if (this.#isClosed) return undefined;
    const { invocation, commands } = launchOf(this.#subject.task, this.#scratch);
    this.#ghci = new Ghci(invocation, this.#scratch);
    return await this.#ghci.run(commands);
  }

  /** Notes what GHCi is about to read. Tells whether it will see every change. */
  #noteFiles(): boolean {
    const { sources, otherFiles, task: { survey } } = this.#subject;
    for (const path of this.#moved()) {
      const before = this.#read.get(path);
      const now = this.#digests.sight(path);
      const time = stat(path)?.mtime?.getTime() ?? 0;
      this.#read.set(path, { ...now, latest: Math.max(time, before?.latest ?? time) });
      if (this.loads === 0 || before?.digest === now.digest) continue;
      const name = sources.get(path);
      if (!before || name === undefined || time <= before.latest) return false;
      forgetModule(this.#scratch, name);
      this.warnings.delete(path);
      for (const reader of otherFiles.get(path) ?? []) this.doubted.add(reader);
      // Reloading a cycle of modules has a history of false errors.
      for (const module of survey.modules.values()) {
        if (module.bootFile && this.#subject.closureOf(module.name).has(name)) {
          this.doubted.add(module.name);
        }
      }
    }
    return true;
  }

  /** The files that have been written since they were noted, whatever their content. */
  #moved(): string[] {
    const { sources, otherFiles } = this.#subject;
    return [...new Set([...sources.keys(), ...otherFiles.keys()])].filter((path) => {
      const [before, now] = [this.#read.get(path), this.#digests.sight(path)];
      return before?.stamp !== now.stamp || before.digest !== now.digest;
    });
  }

  #parse(output: string): Diagnostic[] {
    const { site, survey } = this.#subject.task;
    const diagnostics: Diagnostic[] = [];
    const parser = new OutputParser(site.source, {
      diagnostic: (diagnostic) => diagnostics.push(diagnostic),
      progress: (_done, _total, name) => this.warnings.delete(survey.modules.get(name)?.file),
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
function identify(last: LastBuild, subject: Subject): string {
  const { task, sources, otherFiles } = subject;
  return fingerprint([
    launchOf(task, ""),
    [...sources],
    task.tracker.digests(otherFiles.keys().filter((path) => !sources.has(path))),
    task.closure.map(({ unit, interfaceDigest }) => [unit, interfaceDigest]),
    task.tools.map(({ digest }) => digest),
    task.survey.runsCode && last.outputsBefore(subject),
  ]);
}
