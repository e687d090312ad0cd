/** Steps that run only when their record no longer matches the world. */

import { makeDirectory, readState, remove, writeState } from "../../platform/files/files.ts";
import { dirname } from "../../platform/files/path.ts";
import type { Diagnostic } from "../../report/events.ts";
import type { Job } from "./job.ts";
import type { Action, Runner } from "./runner.ts";
import type { FileDigests, Tracker } from "./tracker.ts";

/** What a step depends on besides files. A key reads as the subject of "... changed". */
export type Settings = Readonly<Record<string, string>>;

interface RecordedStep extends Action {
  readonly record: string;
  readonly settings: Settings;
  /** The files that it is known to read. */
  readonly files: readonly string[];
  readonly outputs: readonly string[];
  /** Gives the further files that it turned out to read. */
  readonly run: (job: Job) => Promise<readonly string[] | void>;
}

interface StepRecord {
  readonly settings: Settings;
  readonly files: FileDigests;
  readonly outputs: FileDigests;
  readonly warnings: readonly Diagnostic[];
}

export const NEVER_BUILT = "it has not been built with these options";

export async function ensure(
  { runner, tracker }: { readonly runner: Runner; readonly tracker: Tracker },
  step: RecordedStep,
): Promise<void> {
  const specimen: StepRecord = { settings: {}, files: {}, outputs: {}, warnings: [] };
  const record = readState<StepRecord>(step.record, specimen);
  const fileChange = tracker.firstChange(record?.files ?? {}, step.files);
  const reason = !record ? NEVER_BUILT : changedSetting(record.settings, step.settings) ??
    fileChange ?? tracker.firstChange(record.outputs, step.outputs);
  if (reason === undefined) return runner.replay(record!.warnings);

  const { action, detail, isBrief } = step;
  await runner.perform({ action, detail, isBrief, threads: 1 }, reason, async (job) => {
    // A step that fails leaves no outputs to match its old record, whose files are still watched.
    for (const output of step.outputs) {
      remove(output);
      makeDirectory(dirname(output));
    }
    const startedAt = Date.now();
    const discovered = await step.run(job) ?? [];
    const next: StepRecord = {
      settings: step.settings,
      files: tracker.confirm(new Set([...step.files, ...discovered]), startedAt),
      outputs: tracker.digests(step.outputs),
      warnings: job.warnings,
    };
    writeState(step.record, next);
  });
}

export function changedSetting(before: Settings, now: Settings): string | undefined {
  const name = Object.keys({ ...now, ...before }).find((name) => before[name] !== now[name]);
  return name && `${name} changed`;
}

/** Waits for all before it throws, so that no step outlives the build that started it. */
export async function all<T>(work: Iterable<Promise<T>>): Promise<T[]> {
  const results = await Promise.allSettled(work);
  return results.map((result) => {
    if (result.status === "rejected") throw result.reason;
    return result.value;
  });
}
