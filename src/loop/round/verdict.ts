/** What commands and hooks are told about a round. Compiler text reaches them only as data. */

import { formatDiagnostic, formatError, formatTestFailure } from "../../report/format.ts";
import { tallyOf, type Verdict } from "../../report/verdict.ts";

/** Windows allows a variable 32,767 characters. These take at most 96 KB of Linux's 128 KiB. */
const LONGEST_RESULT = 32_000;
const CUT_NOTICE = "\n[The rest is in the file that HOOK_FW_LOG_FILE names.]";

export function variablesFor(verdict: Verdict, directory: string): Record<string, string> {
  const { status, errorCount, warningCount, durationMs } = tallyOf(verdict);
  return {
    HOOK_FW_RESULT: fit(describeFailure(verdict, directory)),
    HOOK_FW_STATUS: status,
    HOOK_FW_ERROR_COUNT: String(errorCount),
    HOOK_FW_WARNING_COUNT: String(warningCount),
    HOOK_FW_TEST_FAILURE_COUNT: String(verdict.transcript.testFailures.length),
    HOOK_FW_DURATION_MS: String(durationMs),
  };
}

/** Empty on success. */
export function describeFailure({ failure, transcript }: Verdict, directory: string): string {
  if (!failure) return "";
  const errors = transcript.errors.map((error) => formatDiagnostic(error, directory));
  // The error names each suite that failed as a whole.
  const tests = transcript.testFailures.filter(({ name }) => name !== undefined)
    .map((test) => formatTestFailure(test, directory));
  return [...errors, ...tests, formatError(failure, directory)].join("\n\n");
}

/** A variable can hold neither a NUL nor half of a surrogate pair. */
function fit(text: string): string {
  const kept = text.length <= LONGEST_RESULT
    ? text
    : text.slice(0, LONGEST_RESULT - CUT_NOTICE.length) + CUT_NOTICE;
  return kept.replaceAll("\0", "\ufffd").toWellFormed();
}
