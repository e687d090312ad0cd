/** A record of one build, for hooks and log files. It is the same at every verbosity. */

import { compareText } from "../platform/text/order.ts";
import { DiagnosticSet } from "./diagnostic_set.ts";
import type { Diagnostic, Emit } from "./events.ts";
import { formatDiagnostic, formatMessage, formatModule, formatStep } from "./format.ts";
import { failuresOf, type SuiteResult, type TestFailure } from "./tests.ts";

/** A program may print without end, and the log is kept in memory. */
export const LONGEST_LOGGED = 16_000_000;
export const CUT_NOTICE = "\n[The rest of this program's output is not in the log.]";

export class Transcript {
  readonly #directory: string;
  readonly #diagnostics = new DiagnosticSet();
  readonly #pieces: string[] = [];
  readonly #suites: SuiteResult[] = [];
  /** How much each subject has printed, and all of them together. */
  readonly #printed = new Map<string, number>();
  #room = 2 * LONGEST_LOGGED;

  /** Paths in the log resolve from `directory`. */
  constructor(directory: string) {
    this.#directory = directory;
  }

  readonly emit: Emit = (event) => {
    switch (event.kind) {
      case "step-started":
        return this.#addLine(formatStep(event.step));
      case "step-progress":
        return this.#addLine(formatModule(event));
      case "output":
        return this.#addOutput(event.subject, event.text);
      case "suite-finished":
        return void this.#suites.push(event.result);
      case "message":
        if (event.level === "debug" || event.level === "explain") return;
        return this.#addLine(formatMessage(event, this.#directory));
      case "diagnostic": {
        const { subject, diagnostic } = event;
        if (!this.#diagnostics.add(subject, diagnostic) || diagnostic.severity === "error") return;
        return this.#addLine(formatDiagnostic(diagnostic, this.#directory));
      }
    }
  };

  get errors(): Diagnostic[] {
    return this.#diagnostics.sorted("error");
  }

  get warnings(): Diagnostic[] {
    return this.#diagnostics.sorted("warning");
  }

  /** By name, whatever order they finished in. */
  get suites(): SuiteResult[] {
    return this.#suites.toSorted((left, right) => compareText(left.suite, right.suite));
  }

  get testFailures(): TestFailure[] {
    return this.suites.flatMap(failuresOf);
  }

  /** All that the build said, in whole lines, with the errors last. */
  log(): string {
    const errors = this.errors.map((error) => `${formatDiagnostic(error, this.#directory)}\n`);
    return [...this.#pieces, this.#missingLineEnd(), ...errors].join("");
  }

  #addOutput(subject: string, text: string): void {
    const before = this.#printed.get(subject) ?? 0;
    if (text === "" || before === Infinity) return;
    const fits = before < LONGEST_LOGGED && this.#room > 0;
    this.#pieces.push(fits ? text : CUT_NOTICE);
    this.#printed.set(subject, fits ? before + text.length : Infinity);
    this.#room -= text.length;
  }

  #addLine(line: string | undefined): void {
    if (line !== undefined) this.#pieces.push(`${this.#missingLineEnd()}${line}\n`);
  }

  #missingLineEnd(): string {
    return this.#pieces.at(-1)?.endsWith("\n") === false ? "\n" : "";
  }
}
