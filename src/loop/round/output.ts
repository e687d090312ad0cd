/** Where the output of a command or a hook goes: to the user, and also to the log or the events. */

import { basename } from "../../platform/files/path.ts";
import { runInForeground } from "../../platform/process/foreground.ts";
import { type Invocation, showInvocation } from "../../platform/process/process.ts";
import { stripStyles } from "../../report/styles.ts";
import type { Terminal } from "../../report/terminal.ts";
import { CUT_NOTICE, LONGEST_LOGGED } from "../../report/transcript.ts";
import { type Stream, write } from "../../report/write.ts";

export interface OutputOptions {
  readonly terminal: Terminal;
  readonly signal: AbortSignal;
  readonly stdin: "inherit" | "null";
  readonly json: boolean;
}

/** What names a program in events and messages. */
export function nameProgram(invocation: Invocation): string {
  return showInvocation({ ...invocation, program: basename(invocation.program) });
}

/** A stream that is a terminal is left to the program, which would lose colours and prompts. */
export async function runShown(
  invocation: Invocation,
  { terminal, signal, stdin, json }: OutputOptions,
  log?: (text: string) => void,
): Promise<number> {
  const destinationOf = (stream: Stream) =>
    json ? "stderr" : log && !Deno[stream].isTerminal() ? stream : undefined;
  const streams = { stdout: destinationOf("stdout"), stderr: destinationOf("stderr") };
  if (!streams.stdout && !streams.stderr) return runInForeground(invocation, { signal, stdin });

  const subject = nameProgram(invocation);
  const decoders = { stdout: new TextDecoder(), stderr: new TextDecoder() };
  let printed = "";
  const onBytes = (bytes: Uint8Array, stream: Stream) => {
    const text = decoders[stream].decode(bytes, { stream: true });
    if (json) terminal.emit({ kind: "output", subject, stream, text });
    else write(stream, bytes);
    if (log && printed.length <= LONGEST_LOGGED) printed += text;
  };
  const { runRelayed } = await import("../../platform/process/relay.ts");
  const code = await runRelayed(invocation, { signal, stdin, streams, onBytes });
  if (printed) log?.(stripStyles(printed) + (printed.length > LONGEST_LOGGED ? CUT_NOTICE : ""));
  return code;
}
