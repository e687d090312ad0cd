/** What a build says as it goes. The terminal, JSON, logs and hook variables are views of these. */

import type { Place } from "../platform/error.ts";
import type { SuiteResult } from "./tests.ts";

/** One message of a compiler, a preprocessor or a linker. */
export interface Diagnostic {
  readonly severity: "error" | "warning";
  /** Absolute. Absent when the message has no location, as for a link error. */
  readonly file?: string;
  readonly span?: Span;
  /** GHC's code, such as `GHC-83865`. */
  readonly code?: string;
  /**
   * The message as the tool wrote it, without colour. With a `file`, it starts just after the path
   * (`:3:1: error: ...`), so that each view can put the path that suits its reader in front.
   */
  readonly text: string;
}

/** Lines and columns start at 1, and the end is inclusive. */
export interface Span {
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

/** A piece of work that takes time. */
export interface Step {
  /** A component as a target names it (`app:lib`, `app:exe:server`), or a package. */
  readonly subject: string;
  /** A verb: `preprocess`, `compile`, `archive`, `link`, `test`, `download`. */
  readonly action: string;
  /** What tells it from the subject's other steps with that action, such as a file. */
  readonly detail?: string;
}

/** A package of the plan. */
export interface PackageOutline {
  readonly name: string;
  /** The planned packages that it uses directly. */
  readonly needs: readonly string[];
  /** Where its files are, if they can be edited. */
  readonly directory?: string;
  /** Its name in the store, if it is kept there. */
  readonly storeKey?: string;
}

export function packageOf(subject: string): string {
  return subject.split(":")[0]!;
}

export type BuildEvent =
  /** The plan is known; `subjects` will each be finished unless the build fails. */
  | {
    kind: "planned";
    subjects: readonly string[];
    packages: readonly PackageOutline[];
    /** The subjects that each one uses directly. */
    prerequisites: Readonly<Record<string, readonly string[]>>;
  }
  /** The targets that `--changed-since` and `--shard` have left. */
  | { kind: "selected"; targets: readonly { subject: string; suite: boolean; reason: string }[] }
  | { kind: "subject-finished"; subject: string }
  /** `reason` says why the step has to run, for `--explain`. */
  | { kind: "step-started"; step: Step; reason: string }
  /** A dry run's word of an action that may run. Roots in its paths are written `${name}`. */
  | {
    kind: "action-planned";
    step: Step;
    reason: string;
    operations: readonly { readonly kind: string }[];
    roots: Readonly<Record<string, string>>;
    inputs: readonly string[];
    outputs: readonly string[];
  }
  /** Modules compiled or bytes fetched; `item` is the module, and `file` its source. */
  | {
    kind: "step-progress";
    step: Step;
    done: number;
    total?: number;
    item?: string;
    file?: string;
  }
  | { kind: "step-finished"; step: Step; outcome: "success" | "failure" | "cancelled" }
  /** A `remembered` diagnostic is a warning from a module that did not need compiling again. */
  | { kind: "diagnostic"; subject: string; diagnostic: Diagnostic; remembered: boolean }
  /** What a tool printed besides diagnostics, and test output. `text` has its own line ends. */
  | { kind: "output"; subject: string; stream: "stdout" | "stderr"; text: string }
  /** A test suite has run for the last time in this build, or an earlier pass stands. */
  | { kind: "suite-finished"; result: SuiteResult }
  /** Another program writes to the terminal until its step finishes. */
  | { kind: "terminal-lent" }
  /** Cairn's own words. `explain` shows with `--explain`, and `debug` with `--verbose`. */
  | { kind: "message"; level: MessageLevel; text: string; place?: Place; hint?: string };

type MessageLevel = "debug" | "explain" | "info" | "warning";

export type Emit = (event: BuildEvent) => void;

/** Passes every event on, and adds the plan and the warnings to `events`, to be shown again. */
export function keepForReplay(events: BuildEvent[], emit: Emit): Emit {
  return (event) => {
    if (event.kind === "diagnostic" && event.diagnostic.severity === "warning") {
      events.push({ ...event, remembered: true });
    } else if (event.kind === "planned") events.push(event);
    else if (event.kind === "message" && event.level === "warning") events.push(event);
    emit(event);
  };
}
