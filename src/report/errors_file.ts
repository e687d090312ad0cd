/**
 * A verdict in ghcid's format, which editors read. Every path is absolute, since some readers start
 * from the file's folder and others from their own.
 */

import { CairnError, describeCause } from "../platform/error.ts";
import { makeDirectory } from "../platform/files/files.ts";
import { dirname } from "../platform/files/path.ts";
import { countOf } from "../platform/text/wording.ts";
import type { Diagnostic } from "./events.ts";
import { formatError } from "./format.ts";
import { isAllOfSuites, type TestFailure, titleOf } from "./tests.ts";
import { formatClock, type Verdict } from "./verdict.ts";

export const STOPPED = "Ghcid has stopped.\n";

export function allGood(modules: number): string {
  return `All good (${countOf(modules, "module")}, at ${formatClock(new Date())})\n`;
}

/**
 * The errors, the failed tests, then the warnings. Editors drop what has no place, so that is put in
 * `projectFile`.
 */
export function listProblems({ failure, transcript }: Verdict, projectFile: string): string {
  const { errors, warnings } = transcript;
  const placed = ({ file, severity, text }: Diagnostic) =>
    file === undefined
      ? block(`${projectFile}:1:1`, severity, text.replace(/^<[^>]*>: (?:error|warning):/, ""))
      : `${file}${text}\n`;
  const tests = transcript.testFailures;
  const isExplained = errors.length > 0 || (failure && isAllOfSuites(failure, transcript.suites));
  return [
    ...failure && !isExplained ? [describeFailure(failure, projectFile)] : [],
    ...errors.map(placed),
    // What has a place comes first, since that is where an editor goes.
    ...[...tests.filter(({ place }) => place), ...tests.filter(({ place }) => !place)]
      .map((test) => describeFailedTest(test, projectFile)),
    ...warnings.map(placed),
  ].join("");
}

/** In place, since editors watch the file itself, and with no moment at which it is empty. */
export function writeErrorsFile(path: string, text: string): void {
  makeDirectory(dirname(path));
  const bytes = new TextEncoder().encode(text);
  try {
    using file = Deno.openSync(path, { write: true, create: true });
    for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
    if (file.statSync().isFile) file.truncateSync(bytes.length);
  } catch (cause) {
    throw new CairnError("C-1001", `Cannot write \`${path}\`: ${describeCause(cause)}`, { cause });
  }
}

function describeFailure(failure: Error, projectFile: string): string {
  const isKnown = failure instanceof CairnError;
  const { file = projectFile, line = 1, column = 1 } = (isKnown ? failure.place : undefined) ?? {};
  const unplaced = isKnown
    ? new CairnError(failure.code, failure.message, { hint: failure.hint })
    : failure;
  const text = formatError(unplaced, projectFile).replace(/^error:/, "");
  return block(`${file}:${line}:${column}`, "error", text);
}

function describeFailedTest(test: TestFailure, projectFile: string): string {
  const { file = projectFile, line = 1, column = 1 } = test.place ?? {};
  // Vim would take a place within the message for another error.
  const message = test.message.replace(/(:\d+:\d+(?:-\d+)?): /g, "$1 ");
  return block(`${file}:${line}:${column}`, "error", `${titleOf(test)}\n${message}`);
}

/** A message ends, for its readers, at the first line that is not indented. */
function block(place: string, severity: Diagnostic["severity"], text: string): string {
  const lines = text.split("\n").map((line) => line.trim()).filter((line) => line !== "");
  return `${place}: ${severity}:\n${lines.map((line) => `    ${line}\n`).join("")}`;
}
