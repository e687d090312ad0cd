/** The view of `--json`: one object a line. Its shapes are a promise, kept in `docs/editors.md`. */

import { BUG, CairnError, type ErrorCode } from "../platform/error.ts";
import type { BuildEvent, Diagnostic, Span } from "./events.ts";
import type { Terminal } from "./terminal.ts";
import { failuresOf, flakesOf, type SuiteResult, type TestFailure } from "./tests.ts";
import { type Tally, tallyOf, type Verdict } from "./verdict.ts";
import { write } from "./write.ts";

interface JsonDiagnostic {
  readonly severity: Diagnostic["severity"];
  readonly file: string | null;
  readonly span: Span | null;
  readonly code: string | null;
  /** The words alone. */
  readonly message: string;
  /** As a terminal shows it, with the place and the excerpt. */
  readonly rendered: string;
}

interface JsonFailure {
  readonly code: ErrorCode;
  readonly message: string;
  readonly hint: string | null;
  readonly file: string | null;
  readonly line: number | null;
  readonly column: number | null;
}

interface JsonTestFailure extends Pick<JsonFailure, "message" | "file" | "line" | "column"> {
  readonly suite: string;
  readonly name: string | null;
  readonly rerun: string | null;
}

interface JsonSuite extends Pick<SuiteResult, "suite" | "status" | "attempts"> {
  readonly framework: string | null;
  readonly durationMs: number;
}

export interface JsonVerdict extends Tally {
  readonly changed: readonly string[];
  readonly diagnostics: readonly JsonDiagnostic[];
  readonly failure: JsonFailure | null;
  readonly suites: readonly JsonSuite[];
  readonly testFailures: readonly JsonTestFailure[];
  readonly flakyTests: readonly JsonTestFailure[];
}

/** What happens around a build. */
export type RoundEvent =
  | { event: "round-started"; changed: readonly string[] }
  | { event: "round-cancelled" | "waiting" }
  | ({ event: "build-finished" | "round-finished" } & JsonVerdict)
  | { event: "server-started"; command: string; pid: number }
  | { event: "server-exited"; command: string; pid: number; code: number };

export function writeJson(value: unknown): void {
  write("stdout", `${JSON.stringify(value)}\n`);
}

/** A terminal that also streams its events, and so leaves stdout to them. */
export function withJson(terminal: Terminal): Terminal {
  return {
    ...terminal,
    emit(event) {
      const json = eventAsJson(event);
      if (json) writeJson(json);
      terminal.emit(event.kind === "output" ? { ...event, stream: "stderr" } : event);
    },
  };
}

export function verdictAsJson(verdict: Verdict): JsonVerdict {
  const { failure, changed, transcript: { errors, warnings, suites } } = verdict;
  return {
    ...tallyOf(verdict),
    changed,
    diagnostics: [...errors, ...warnings].map(diagnosticAsJson),
    failure: failure ? failureAsJson(failure) : null,
    suites: suites.map(suiteAsJson),
    ...testsAsJson(suites),
  };
}

function eventAsJson(event: BuildEvent): object | undefined {
  switch (event.kind) {
    case "planned":
      return { event: event.kind, subjects: event.subjects };
    case "selected":
      return { event: event.kind, targets: event.targets };
    case "step-started":
      return { event: event.kind, ...event.step, reason: event.reason };
    case "action-planned": {
      const { kind, step, operations, ...rest } = event;
      const commands = operations.flatMap(({ kind, ...command }) => kind === "run" ? command : []);
      return { event: kind, ...step, commands, ...rest };
    }
    case "step-progress": {
      const { step, done, total = null, item = null } = event;
      return { event: event.kind, ...step, done, total, module: item };
    }
    case "step-finished":
      return { event: event.kind, ...event.step, outcome: event.outcome };
    case "diagnostic": {
      const { subject, remembered, diagnostic } = event;
      return { event: event.kind, subject, remembered, ...diagnosticAsJson(diagnostic) };
    }
    case "output":
      return { event: event.kind, subject: event.subject, stream: event.stream, text: event.text };
    case "suite-finished":
      return { event: event.kind, ...suiteAsJson(event.result), ...testsAsJson([event.result]) };
    case "message":
      if (event.level === "debug" || event.level === "explain") return undefined;
      return { event: event.kind, level: event.level, ...problemAsJson(event.text, event) };
    default:
      return undefined;
  }
}

function suiteAsJson({ suite, status, attempts, framework, seconds }: SuiteResult): JsonSuite {
  const durationMs = Math.round(seconds * 1000);
  return { suite, status, attempts, framework: framework ?? null, durationMs };
}

function testsAsJson(
  suites: readonly SuiteResult[],
): Pick<JsonVerdict, "testFailures" | "flakyTests"> {
  const asJson = ({ suite, name, message, place, rerun }: TestFailure) => {
    const { file = null, line = null, column = null } = place ?? {};
    return { suite, name: name ?? null, file, line, column, message, rerun: rerun ?? null };
  };
  return {
    testFailures: suites.flatMap(failuresOf).map(asJson),
    flakyTests: suites.flatMap(flakesOf).map(asJson),
  };
}

function diagnosticAsJson({ severity, file, span, code, text }: Diagnostic): JsonDiagnostic {
  const words = text
    .replace(/^.*?\b(?:error|warning):(?: \[[^\]\n]*\])*/, "")
    .replace(/\n +\|\n *\d+ \|[^]*$/, "");
  return {
    severity,
    file: file ?? null,
    span: span ? widen(span, text) : null,
    code: code ?? null,
    message: words.replace(/^ {4}/gm, "").trim(),
    rendered: (file ?? "") + text,
  };
}

/** Without `-ferror-spans` GHC names only the start, but its carets show the end of one line. */
function widen(span: Span, text: string): Span {
  const isPoint = span.line === span.endLine && span.column === span.endColumn;
  const carets = isPoint ? /^ +\| +(\^+)$/m.exec(text)?.[1] : undefined;
  return carets ? { ...span, endColumn: span.column + carets.length - 1 } : span;
}

function failureAsJson(failure: Error): JsonFailure {
  const known = failure instanceof CairnError ? failure : undefined;
  return { ...problemAsJson(failure.message, known ?? {}), code: known?.code ?? BUG };
}

function problemAsJson(
  message: string,
  { place, hint }: Pick<CairnError, "place" | "hint">,
): Omit<JsonFailure, "code"> {
  const { file = null, line = null, column = null } = place ?? {};
  return { message, hint: hint ?? null, file, line, column };
}
