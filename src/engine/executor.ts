/** What carries out an action. It alone knows the tools, and how to read what they write. */

import type { Diagnostic, Emit } from "../report/events.ts";
import type { Action, Operation, Trace } from "./action.ts";
import type { Scheduler } from "./scheduler.ts";

export interface Executor {
  /** Throws unless every operation succeeds. When `job.signal` aborts, it throws the reason. */
  run(operations: readonly Operation[], job: Job): Promise<void>;
  read(trace: Trace): Promise<Discovery>;
  /** Where an action waits for its turn if it will not use this machine's cores. */
  queueFor?(action: Action): Scheduler | undefined;
}

/** One run of an action. */
export interface Job {
  readonly action: Action;
  /** How many threads it may use. An executor that moves it to another queue says so here. */
  width: number;
  readonly priority?: number;
  /** About how many of its parts are to be made. */
  readonly size: number;
  readonly signal: AbortSignal;
  readonly emit: Emit;
  /** For the executor to fill in: what the tools have said, and the parts that they began. */
  readonly diagnostics: Diagnostic[];
  readonly begun: Set<string>;
  /** For the executor to set if a tool died: there is no telling which of its files are whole. */
  hasCrashed?: boolean;
}

/** What work turned out to use. */
export interface Discovery {
  readonly inputs: readonly string[];
  /** Of a part: see `Entry`. */
  readonly needs?: readonly string[];
  readonly summary?: string;
  readonly facts?: unknown;
}
