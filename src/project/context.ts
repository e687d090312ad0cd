import type { Executor } from "../engine/executor.ts";
import type { Inputs, Observation } from "../platform/files/inputs.ts";
import type { Emit } from "../report/events.ts";
import type { Configuration } from "./config/configuration.ts";

/** What the command line, or what was typed since, asks of test suites. */
export interface Testing {
  readonly match?: string;
  readonly onlyFailed?: boolean;
  readonly retries: number;
  /** Whether a report wants to know the tests that passed. */
  readonly listsPasses: boolean;
  /** The flags with which another command builds and runs a suite as this one does. */
  readonly rerunFlags: readonly string[];
}

/** What one command, or one round of watching, works with. */
export interface Context {
  readonly configuration: Configuration;
  readonly inputs: Inputs;
  readonly emit: Emit;
  readonly signal: AbortSignal;
  /** `false` while watching: the loop reads stdin then, so tests get none. */
  readonly interactive?: boolean;
  /** Whether hooks or commands will be shown a log, which must then have all output of tests. */
  readonly isLogged?: boolean;
  readonly testing?: Testing;
  /**
   * While watching: whether all test suites run, or only those that a change can have affected, and
   * the state of further files that any of them may read. Every round writes `written`.
   */
  readonly rerun?: {
    readonly all: boolean;
    readonly extra: readonly unknown[];
    readonly written: readonly string[];
    /** Has the watcher follow what a suite has read, and tells it what the suite wrote. */
    readonly follow: (read: readonly Observation[], written: ReadonlySet<string>) => void;
    /** The files that the round is for. */
    readonly saved: readonly string[];
    /** Puts the compilers that outlast a round before this machine's executor. */
    readonly wrap?: (local: Executor) => Executor;
  };
}
