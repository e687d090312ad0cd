/** A record of one build, for hooks and log files. It is the same at every verbosity. */

import { DiagnosticSet } from "./diagnostic_set.ts";
import type { Diagnostic, Emit } from "./events.ts";
import { formatDiagnostic, formatMessage, formatModule, formatStep } from "./format.ts";

export class Transcript {
  readonly #directory: string;
  readonly #diagnostics = new DiagnosticSet();
  readonly #pieces: string[] = [];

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
        if (event.text !== "") this.#pieces.push(event.text);
        return;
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

  /** All that the build said, in whole lines, with the errors last. */
  log(): string {
    const errors = this.errors.map((error) => `${formatDiagnostic(error, this.#directory)}\n`);
    return [...this.#pieces, this.#missingLineEnd(), ...errors].join("");
  }

  #addLine(line: string | undefined): void {
    if (line !== undefined) this.#pieces.push(`${this.#missingLineEnd()}${line}\n`);
  }

  #missingLineEnd(): string {
    return this.#pieces.at(-1)?.endsWith("\n") === false ? "\n" : "";
  }
}
