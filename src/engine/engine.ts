/** Brings one action up to date: the log says that it is, or the store has it, or it runs. */

import { dirname } from "../platform/files/path.ts";
import { fingerprint } from "../platform/hash.ts";
import type { Emit } from "../report/events.ts";
import { asStep } from "../report/step.ts";
import type { Action } from "./action.ts";
import { decide, type Decision, type Inference, partsOf } from "./decision.ts";
import type { Disk } from "./disk.ts";
import type { Executor, Job } from "./executor.ts";
import type { Entry, Log } from "./log.ts";
import { Recorder, type Run } from "./recorder.ts";
import { type ContentStore, Reuse, type Sharing } from "./reuse.ts";
import type { Roots } from "./roots.ts";
import type { Scheduler } from "./scheduler.ts";

export interface Engine {
  readonly disk: Disk;
  readonly log: Log;
  readonly roots: Roots;
  readonly executor: Executor;
  readonly scheduler: Scheduler;
  /** Where reusable actions leave their outputs. */
  readonly store?: ContentStore;
  readonly sharing?: Sharing;
  readonly emit: Emit;
  readonly signal: AbortSignal;
  /** Hears of the files and folders whose stamps vouch for an action's outputs. */
  readonly keep: (paths: readonly string[]) => void;
  readonly priority: number;
  /** A reason to run every action, whatever the log says. */
  readonly forced?: string;
  /** Makes it a dry run, and gathers the outputs that would be written. */
  readonly planned?: Set<string>;
}

export interface Result {
  /** Why the action ran or was restored, or in a dry run would run. Absent if it was up to date. */
  readonly reason?: string;
  /** The entries of its parts, by name. */
  readonly parts: ReadonlyMap<string, Entry>;
}

/** In a dry run, the digest of whatever would be made again. */
const PLANNED = "planned";

export async function perform(
  engine: Engine,
  action: Action,
  inference?: Inference,
): Promise<Result> {
  const { log, disk, scheduler, emit, signal, planned } = engine;
  const sight = (path: string) =>
    planned?.has(path) ? { digest: PLANNED, stamp: PLANNED } : disk.sight(path);
  const view = planned ? { sight, show: (path: string) => disk.show(path) } : disk;
  const look = () => decide(action, { ...engine, inference, disk: view });
  let decision = look();
  const { reason } = decision;
  if (reason && planned) return { reason, parts: plan(engine, action, decision) };

  const reuse = action.isReusable && engine.store
    ? new Reuse({ ...engine, action, decision, inference }, engine.store)
    : undefined;
  // What was restored is judged like anything else in the log.
  if (reason && !engine.forced && await reuse?.restore()) decision = look();
  // A folder's stamp shows that a part's file has come or gone, at a fraction of the cost.
  const folders = decision.parts.flatMap(({ outputs }) => outputs.slice(0, 1).map(dirname));
  engine.keep([...action.outputs, ...folders]);
  if (decision.reason === undefined) {
    replay(emit, action, [log.get(action.id)!, ...decision.kept.values()]);
    reuse?.share(decision.kept);
    return { reason, parts: decision.kept };
  }

  const { step, isBrief, threads } = action;
  const queue = engine.executor.queueFor?.(action) ?? scheduler;
  using slot = step && !isBrief ? await queue.acquire(engine.priority, threads) : undefined;
  signal.throwIfAborted();
  const job: Job = {
    action,
    width: slot?.width ?? 1,
    priority: engine.priority,
    size: decision.size,
    signal,
    emit,
    diagnostics: [],
    begun: new Set(),
  };
  const work = () => execute({ ...engine, action, decision, inference }, job, reuse);
  return { reason, parts: await (step ? asStep(engine, step, reason!, work) : work()) };
}

/** The digest of an action's output, of which a dry run can only say that it may change. */
export function outputDigest({ disk, planned }: Engine, path: string): string {
  return planned?.has(path) ? PLANNED : disk.sight(path).digest;
}

/** A digest of all that an action and its parts last read and made. */
export function digestOfRun({ log }: Engine, id: string): string {
  return fingerprint([log.get(id), ...partsOf(log, id)]);
}

async function execute(run: Run, job: Job, reuse?: Reuse): Promise<Result["parts"]> {
  const { action, decision: { startsOver }, executor } = run;
  const recorder = new Recorder(run);
  const operations = [...startsOver && action.batch?.start || [], ...action.operations];
  const failure = await executor.run(operations, job).then(() => undefined, (error) => ({ error }));
  // Work that cannot be recorded stays marked as started, and the tool's own failure says more.
  const parts = await recorder.finish(job, !failure).catch((error) => {
    throw failure ? failure.error : error;
  });
  reuse?.save(parts, job.begun);
  const untouched = [...parts].filter(([name]) => !job.begun.has(name));
  replay(job.emit, action, untouched.map(([, entry]) => entry));
  if (failure) throw failure.error;
  reuse?.share(parts);
  return parts;
}

/** Says what would run, and gives parts that let the rules go on as if it had. */
function plan(
  { emit, roots, planned }: Engine,
  action: Action,
  { reason, parts, startsOver, kept }: Decision,
): Result["parts"] {
  const { step, inputs, outputs, batch } = action;
  const stale = parts.filter(({ name }) => !kept.has(name));
  const made = [...outputs, ...stale.flatMap((part) => part.outputs)];
  for (const path of made) planned!.add(path);
  if (step) {
    const operations = [...startsOver && batch?.start || [], ...action.operations];
    const read = [...new Set([...inputs, ...stale.flatMap((part) => part.inputs)])];
    const portable = JSON.parse(roots.stringify({ operations, inputs: read, outputs: made }));
    emit({ kind: "action-planned", step, reason: reason!, ...portable, roots: roots.folders });
  }
  const entry: Entry = { state: "started", values: {}, inputs: {}, outputs: {}, warnings: [] };
  return new Map(parts.map(({ name }) => [name, kept.get(name) ?? { ...entry, summary: PLANNED }]));
}

/** Shows again the warnings of work that did not need doing. */
function replay(emit: Emit, { step }: Action, entries: readonly Entry[]): void {
  for (const diagnostic of entries.flatMap(({ warnings }) => warnings)) {
    if (step) emit({ kind: "diagnostic", subject: step.subject, diagnostic, remembered: true });
  }
}
