import { printLines } from "./print.ts";
import type { Session } from "./session.ts";

/** Prints a report as JSON under `--json`, and otherwise its lines. */
export function printReport(
  session: Session,
  report: object,
  lines: Iterable<string>,
): Promise<number> {
  return printLines(session, session.line.isOn("json") ? [JSON.stringify(report)] : lines);
}
