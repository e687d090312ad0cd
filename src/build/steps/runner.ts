/** Gives steps their turn, and tells the world when they start and end. */

import type { Diagnostic, Emit, Step } from "../../report/events.ts";
import type { Budget } from "./budget.ts";
import { Job } from "./job.ts";

/** Thrown by a dry run in place of the first step that a subject needs. */
export class WouldRun extends Error {
  constructor(readonly step: Step, readonly reason: string) {
    super(`${step.subject}: ${step.action}, because ${reason}`);
  }
}

interface RunnerOptions {
  readonly budget: Budget;
  readonly emit: Emit;
  readonly signal: AbortSignal;
  readonly dryRun: boolean;
  readonly subject: string;
  readonly priority: number;
}

export interface Action extends Omit<Step, "subject"> {
  /** Work that is over in a moment starts at once, since what waits for it would lose more. */
  readonly isBrief?: boolean;
  /** The most that it can keep busy. Unless it says, it gets what the budget can spare. */
  readonly threads?: number;
}

/** Runs the steps of one subject. */
export class Runner {
  constructor(readonly options: RunnerOptions) {}

  /** Does `work` once the budget has a job free. */
  async perform<T>(
    { isBrief, threads = Infinity, ...action }: Action,
    reason: string,
    work: (job: Job) => Promise<T>,
  ): Promise<T> {
    const { budget, emit, signal, dryRun, subject, priority } = this.options;
    const step = { subject, ...action };
    if (dryRun) throw new WouldRun(step, reason);
    using slot = isBrief ? undefined : await budget.acquire(priority, threads);
    signal.throwIfAborted();
    emit({ kind: "step-started", step, reason });
    try {
      const result = await work(new Job(step, slot?.width ?? 1, emit, signal));
      emit({ kind: "step-finished", step, outcome: "success" });
      return result;
    } catch (error) {
      const outcome = error === signal.reason ? "cancelled" : "failure";
      emit({ kind: "step-finished", step, outcome });
      throw error;
    }
  }

  /** Shows again the warnings of work that did not need doing. */
  replay(warnings: readonly Diagnostic[]): void {
    const { emit, subject } = this.options;
    for (const diagnostic of warnings) {
      emit({ kind: "diagnostic", subject, diagnostic, remembered: true });
    }
  }
}
