import type { CommandSession } from "./command_session.ts";
import { printLines } from "./print.ts";

/** Prints a report as JSON under `--json`, and otherwise its lines. */
export function printReport(
  session: CommandSession,
  report: object,
  lines: Iterable<string>,
): Promise<number> {
  return printLines(session, session.line.isOn("json") ? [JSON.stringify(report)] : lines);
}
