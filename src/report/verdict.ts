/** How a round went, and the few words that say so. */

import { countOf } from "../platform/text/wording.ts";
import type { Transcript } from "./transcript.ts";

export interface Verdict {
  readonly failure?: Error;
  readonly transcript: Transcript;
  readonly milliseconds: number;
  /** The paths whose change started the round. */
  readonly changed: readonly string[];
}

export interface Tally {
  readonly status: "success" | "failure";
  readonly errorCount: number;
  readonly warningCount: number;
  readonly durationMs: number;
}

export function tallyOf({ failure, transcript, milliseconds }: Verdict): Tally {
  return {
    status: failure ? "failure" : "success",
    // A failure that no compiler reported, such as a broken project file, is one error.
    errorCount: transcript.errors.length || (failure ? 1 : 0),
    warningCount: transcript.warnings.length,
    durationMs: Math.round(milliseconds),
  };
}

/** Such as `Failed: 2 errors, 1 warning`. */
export function formatCounts({ status, errorCount, warningCount }: Tally): string {
  const counts = [
    ...errorCount > 0 ? [countOf(errorCount, "error")] : [],
    ...warningCount > 0 ? [countOf(warningCount, "warning")] : [],
  ];
  const word = status === "success" ? "All good" : "Failed";
  return counts.length > 0 ? `${word}: ${counts.join(", ")}` : word;
}

/** The time of day is left out if the line would be longer than `columns`. */
export function formatHeadline(tally: Tally, finished: Date, columns = Infinity): string {
  const seconds = (tally.durationMs / 1000).toFixed(tally.durationMs < 10_000 ? 2 : 0);
  const start = `${formatCounts(tally)} (${seconds} s`;
  const whole = `${start}, at ${formatClock(finished)})`;
  return whole.length <= columns ? whole : `${start})`;
}

export function formatClock(time: Date): string {
  return time.toTimeString().slice(0, "HH:MM:SS".length);
}
