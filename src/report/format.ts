/** Diagnostics, errors and events as text: plain unless given a `Paint`, and with no final line end. */

import { BUG, CairnError, type ErrorCode, type Place } from "../platform/error.ts";
import { isAbsolute, isInside, relative } from "../platform/files/path.ts";
import type { BuildEvent, Diagnostic, Step } from "./events.ts";
import { type Paint, plain } from "./styles.ts";
import { describeTest, type TestFailure } from "./tests.ts";

type EventOf<Kind> = Extract<BuildEvent, { kind: Kind }>;

/** A path that resolves from `directory`. It never climbs: `..` is ambiguous below a link. */
export function showPath(path: string, directory: string): string {
  return isAbsolute(path) && isInside(directory, path) ? relative(directory, path) || "." : path;
}

export function formatDiagnostic(
  { file, severity, text }: Diagnostic,
  directory: string,
  paint: Paint = plain,
): string {
  const body = text
    .replace(/^(.*?)\b((?:error|warning):)/, (_, lead, label) => lead + paint(severity, label))
    .replace(/^( +\| +)(\^[~^]*)/gm, (_, gutter, carets) => gutter + paint(severity, carets));
  return file === undefined ? body : paint("file", showPath(file, directory)) + body;
}

export function formatTestFailure(failure: TestFailure, directory: string): string {
  return formatProblem("error", { ...failure, text: describeTest(failure) }, directory, plain);
}

/** Anything but a `CairnError` is a bug, and is called one. */
export function formatError(error: unknown, directory: string, paint: Paint = plain): string {
  if (error instanceof CairnError) {
    const { code, message, place, hint } = error;
    const text = withCode(message, code, paint);
    return formatProblem("error", { text, place, hint }, directory, paint);
  }
  const cause = error instanceof Error ? error.message : error;
  const text = withCode(`Cairn failed unexpectedly: ${cause}`, BUG, paint);
  const hint = "This is a bug in Cairn. `--verbose` shows where it happened.";
  return formatProblem("error", { text, hint }, directory, paint);
}

/** After the message, whose later lines are often a tool's own words. */
function withCode(message: string, code: ErrorCode, paint: Paint): string {
  return `${message}${message.includes("\n") ? "\n  " : " "}${paint("secondary", `[${code}]`)}`;
}

export function formatMessage(
  message: EventOf<"message">,
  directory: string,
  paint: Paint = plain,
): string {
  const { level, text, place, hint } = message;
  if (level === "warning") return formatProblem(level, message, directory, paint);
  return formatPlace(place, directory, paint) +
    (level === "debug" ? paint("secondary", text) : text) + formatHint(hint, paint);
}

export function formatStep(step: Step, reason?: string, paint: Paint = plain): string {
  const action = step.detail === undefined ? step.action : `${step.action} ${step.detail}`;
  return `${paint("target", step.subject)}: ${action}${reason ? `, because ${reason}` : ""}`;
}

/** Nothing for progress that names no module, such as a download's. */
export function formatModule(
  { step, done, total, item }: EventOf<"step-progress">,
  paint: Paint = plain,
): string | undefined {
  const count = total === undefined ? done : `${done} of ${total}`;
  return item && `${paint("target", step.subject)}: [${count}] Compiling ${item}`;
}

/** In the shape of a compiler's message, so that editors can jump to the place. */
function formatProblem(
  severity: "error" | "warning",
  { text, place, hint }: { text: string; place?: Place; hint?: string },
  directory: string,
  paint: Paint,
): string {
  const label = paint(severity, `${severity}:`);
  return `${formatPlace(place, directory, paint)}${label} ${text}${formatHint(hint, paint)}`;
}

function formatPlace(place: Place | undefined, directory: string, paint: Paint): string {
  if (!place) return "";
  const numbers = [place.line, place.column].filter((number) => number !== undefined);
  return `${[paint("file", showPath(place.file, directory)), ...numbers].join(":")}: `;
}

function formatHint(hint: string | undefined, paint: Paint): string {
  return hint ? `\n  ${paint("recommendation", "hint:")} ${hint}` : "";
}
