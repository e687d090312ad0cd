import { sleep } from "../platform/async/sleep.ts";
import { drained } from "../platform/process/own_output.ts";
import { type Stream, write } from "../report/write.ts";
import type { CommandSession } from "./command_session.ts";

const BATCH = 1 << 16;

/**
 * Prints a command's answer, and gives its exit code. A tree of dependencies can be very long,
 * so this stops when the reader has gone, and lets signals in.
 */
export async function printLines(
  session: CommandSession,
  lines: Iterable<string>,
  stream: Stream = "stdout",
): Promise<number> {
  session.settle();
  let text = "";
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < BATCH) continue;
    if (!write(stream, text)) return 0;
    text = "";
    await drained();
    await sleep(0);
    session.signals.signal.throwIfAborted();
  }
  write(stream, text);
  return 0;
}
