/** Turns one run of an action into entries of the log, whether it succeeds, fails or is stopped. */

import { once } from "../platform/async/once.ts";
import { reachable } from "../platform/collections.ts";
import { ABSENT } from "../platform/files/digests.ts";
import { UNSETTLED } from "../platform/files/inputs.ts";
import { fingerprint } from "../platform/hash.ts";
import type { Diagnostic } from "../report/events.ts";
import { type Action, type Part, partFiles, type Work } from "./action.ts";
import { changedFile, type Decision, digestsOf, type Inference, partId } from "./decision.ts";
import type { Disk } from "./disk.ts";
import type { Executor, Job } from "./executor.ts";
import type { Entry, FileDigests, Log } from "./log.ts";

/** The kernel stamps files from a clock that lags by up to one tick. */
const CLOCK_TICK_MS = 10;

export interface Run {
  readonly action: Action;
  readonly decision: Decision;
  readonly inference?: Inference;
  readonly log: Log;
  readonly disk: Disk;
  readonly executor: Executor;
}

/** Marks the action as started, and drops every part but those `kept`, in the log and on disk. */
export function discard(
  { action, decision: { parts }, log, disk }: Run,
  kept: ReadonlySet<string>,
): void {
  const started = (id: string, { inputs: declared, values = {} }: Work): Entry => {
    const inputs = digestsOf([...Object.keys(log.get(id)?.inputs ?? {}), ...declared], disk);
    return { state: "started", values, inputs, outputs: {}, warnings: [] };
  };
  log.put([
    ...parts.filter(({ name }) => !kept.has(name)).map((part) => {
      const id = partId(action, part.name);
      return [id, started(id, part)] as const;
    }),
    [action.id, { ...started(action.id, action), parts: parts.map(({ name }) => name) }],
  ]);
  if (!action.batch) return;
  const stems = new Set(parts.filter(({ name }) => kept.has(name)).map(({ stem }) => stem));
  const files = partFiles(action.batch, (it) => disk.walk(it), (stem) => !stems.has(stem));
  for (const path of files) disk.remove(path);
}

/** What a part that has these `needs` is made against now. See `Entry`. */
export function surroundingsOf(
  { batch }: Action,
  needs: readonly string[] = [],
  entryOf: (name: string) => Entry | undefined,
): string[] {
  return [
    fingerprint(batch!.triggers),
    ...needs.map((name) => entryOf(name)?.summary?.slice(0, 8) ?? ""),
  ];
}

export class Recorder {
  readonly #startedAt: number;
  /** Of the last outputs of the parts that are kept. */
  readonly #stamps = new Map<string, string | undefined>();
  /** Many of the parts that are kept have read the same files. */
  readonly #hasMoved = once((path: string) => this.#wasWritten(path, true));

  /** The tool may start after this. */
  constructor(private readonly run: Run) {
    const { decision: { kept, parts }, disk } = run;
    discard(run, new Set(kept.keys()));
    for (const { lastOutputs } of parts.filter(({ name }) => kept.has(name))) {
      for (const path of lastOutputs) this.#stamps.set(path, disk.status(path)?.stamp);
    }
    this.#startedAt = disk.now();
  }

  /** Gives the entries of the parts that are whole, by name. */
  async finish(job: Job, succeeded: boolean): Promise<Map<string, Entry>> {
    const { action, decision: { kept, triggers }, log } = this.run;
    const isCutShort = job.signal.aborted || job.hasCrashed === true;
    const parts = await this.#parts(job);
    const changed = [...parts].filter(([name, entry]) => entry !== kept.get(name));
    const entries = changed.map(([name, entry]) => [partId(action, name), entry] as const);
    const before = log.get(action.id)!;
    // After a success, the parts that nothing needs any more are forgotten.
    const names = succeeded
      ? reachable(
        action.batch?.parts.map(({ name }) => name) ?? [],
        (name) => parts.get(name)?.needs?.filter((each) => parts.has(each)) ?? [],
      )
      : new Set([...before.parts ?? [], ...parts.keys()]);
    const own = isCutShort ? before : {
      ...await this.#entry(action, succeeded ? action.inputs : Object.keys(before.inputs)),
      state: succeeded ? "done" as const : "failed" as const,
      // The tool repeats a warning without a place whenever it runs.
      warnings: warningsOf(job).filter(({ file }) => !action.batch || file === undefined),
      triggers,
    };
    log.put([...entries, [action.id, { ...own, parts: [...names] }]]);
    return new Map([...parts].filter(([name]) => names.has(name)));
  }

  async #parts(job: Job): Promise<Map<string, Entry>> {
    const { action, decision: { kept }, inference, disk } = this.run;
    const parts = new Map(this.run.decision.parts.map((part) => [part.name, part]));
    const foreseen = new Set(this.run.decision.parts);
    const entries = new Map<string, Entry>();
    const written: Part[] = [];
    const add = (name: string) => {
      const part = parts.get(name) ?? inference?.findPart(name);
      if (part) parts.set(name, part);
    };
    job.begun.forEach(add);
    // Each thread of a tool that was stopped may have been half way through its last file.
    const unsure = new Set(job.signal.aborted ? this.#newest([...parts.values()], job.width) : []);
    // A map's iterator also visits the parts that are found on the way.
    for (const part of parts.values()) {
      const before = kept.get(part.name);
      const isWritten = this.#isWritten(part);
      // A tool may touch the outputs of a part that it finds to be up to date.
      const isKept = before && !(isWritten && job.begun.has(part.name)) &&
        !changedFile(before.outputs, [], disk);
      if (isKept) entries.set(part.name, this.#confirm(before));
      else if (isWritten && !unsure.has(part) && !job.hasCrashed) {
        const entry = await this.#entry(part, foreseen.has(part) ? part.inputs : []);
        const needs = [...entry.needs ?? [], ...part.needs ?? []];
        entries.set(part.name, { ...entry, needs });
        written.push(part);
        if (!job.signal.aborted) needs.forEach(add);
      }
    }
    const valuesOf = inference?.values(new Map(entries));
    const warnings = warningsOf(job).map((warning) =>
      [warning, ownersOf(warning, [...parts.values()], entries) ?? job.begun] as const
    );
    for (const { name } of written) {
      entries.set(name, {
        ...entries.get(name)!,
        inferred: valuesOf?.(name),
        against: surroundingsOf(action, entries.get(name)!.needs, (need) => entries.get(need)),
        warnings: warnings.flatMap(([warning, owners]) => owners.has(name) ? [warning] : []),
      });
    }
    return entries;
  }

  #isWritten({ outputs, lastOutputs }: Part): boolean {
    const { disk } = this.run;
    return outputs.every((path) => disk.status(path)?.size) &&
      lastOutputs.every((path) => disk.status(path)?.stamp !== this.#stamps.get(path));
  }

  #newest(parts: readonly Part[], count: number): Part[] {
    const { disk } = this.run;
    const time = ({ lastOutputs }: Part) =>
      Math.max(...lastOutputs.map((path) => disk.status(path)?.modifiedAt ?? 0));
    return parts.filter((part) => this.#isWritten(part)).map((part) => ({ part, time: time(part) }))
      .sort((left, right) => right.time - left.time).slice(0, count).map(({ part }) => part);
  }

  /** `seenBefore` are the inputs that were looked at before the tool started. */
  async #entry(work: Action | Part, seenBefore: readonly string[]): Promise<Entry> {
    const { values = {}, trace } = work;
    const { inputs: found = [], ...facts } = trace ? await this.run.executor.read(trace) : {};
    // What a part reads puts that part out of date, and not the whole batch.
    const ofParts = new Set(
      "batch" in work ? this.run.decision.parts.flatMap(({ inputs }) => inputs) : [],
    );
    const inputs = this.#digests(work.inputs, seenBefore, found.filter((it) => !ofParts.has(it)));
    const optional = "name" in work && work.optionalOutputs || [];
    const outputs = this.#digests(work.outputs, optional.filter((it) => this.run.disk.status(it)));
    const entry: Entry = { state: "done", values, inputs, outputs, warnings: [], ...facts };
    return this.#confirm(entry, new Set(seenBefore));
  }

  /** Gives each source that was written during the run a digest that matches nothing. */
  #confirm(entry: Entry, seenBefore?: ReadonlySet<string>): Entry {
    const written = Object.keys(entry.inputs)
      .filter((path) =>
        seenBefore ? this.#wasWritten(path, seenBefore.has(path)) : this.#hasMoved(path)
      );
    if (written.length === 0) return entry;
    for (const path of written) this.run.disk.unsettle(path);
    const unsettled = Object.fromEntries(written.map((path) => [path, UNSETTLED]));
    return { ...entry, inputs: { ...entry.inputs, ...unsettled } };
  }

  /** Even if a source has its old content back, the tool may have read the other. */
  #wasWritten(path: string, wasSeenBefore: boolean): boolean {
    const { disk } = this.run;
    if (disk.isOutput(path)) return false;
    const { stamp } = disk.sight(path);
    const status = disk.status(path);
    if (status?.isDirectory) return false;
    const time = wasSeenBefore ? 0 : status?.changedAt ?? 0;
    return stamp !== (status?.stamp ?? ABSENT) ||
      (time >= this.#startedAt - CLOCK_TICK_MS && time <= disk.now());
  }

  #digests(...lists: (readonly string[])[]): FileDigests {
    return digestsOf(lists.flat(), this.run.disk);
  }
}

function warningsOf({ diagnostics }: Job): Diagnostic[] {
  return diagnostics.filter(({ severity }) => severity === "warning");
}

/** Nothing for a warning about a file that no part is known to read: it may be from any. */
function ownersOf(
  { file }: Diagnostic,
  parts: readonly Part[],
  entries: ReadonlyMap<string, Entry>,
): Set<string> | undefined {
  if (file === undefined) return new Set();
  const sources = parts.filter(({ sources }) => sources.includes(file));
  const readers = parts.filter(({ name }) => file in (entries.get(name)?.inputs ?? {}));
  const owners = sources.length > 0 ? sources : readers;
  return owners.length > 0 ? new Set(owners.map(({ name }) => name)) : undefined;
}
