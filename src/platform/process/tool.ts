/** Running tools whose output Cairn reads. They never get Cairn's stdin, and stop when asked to. */

import { CairnError } from "../error.ts";
import { markTool } from "./orphans.ts";
import { drained, type Stream } from "./own_output.ts";
import { type Invocation, signalChild, spawn } from "./process.ts";
import { endProcessTree } from "./process_tree.ts";

interface RunOptions {
  /** Aborting ends the tool and all that it started; `run` then throws the signal's reason. */
  readonly signal?: AbortSignal;
  /** Of a tool that prints without measure, it hears the beginning and the end. */
  readonly onLine?: (line: string, stream: Stream) => void;
  /** All of its stdin: the way to hand over a secret. */
  readonly input?: string;
}

interface Completion {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** How long a tool has between TERM and KILL, and how long its orphans may hold its pipes. */
const GRACE_MS = 1000;
/** In characters. A tool may print without end, and what it prints is kept in memory. */
const MOST = { output: 32_000_000, ending: 500_000, line: 1_000_000, data: 128_000_000 };

export async function run(invocation: Invocation, options: RunOptions = {}): Promise<Completion> {
  const { signal, onLine, input } = options;
  signal?.throwIfAborted();
  const stdin = input === undefined ? "null" : "piped";
  const variables = { ...invocation.variables, ...markTool() };
  const child = spawn({ ...invocation, variables }, { stdin, stdout: "piped", stderr: "piped" });
  // A tool that leaves its input unread says why by its exit code.
  if (input !== undefined) new Blob([input]).stream().pipeTo(child.stdin).catch(() => {});
  const readers = [child.stdout.getReader(), child.stderr.getReader()] as const;
  const lines = onLine && abridge(onLine);
  const read = (index: 0 | 1, stream: Stream, most: number) =>
    readLines(readers[index], (line) => lines?.add(line, stream), { most, until: child.status });
  const output = Promise.all([
    read(0, "stdout", onLine ? MOST.line : MOST.data),
    read(1, "stderr", MOST.line),
  ]);
  let ending: Promise<unknown> | undefined;
  // A compiler passes TERM on to the tool that it runs, but not to what that tool has started.
  const stop = () =>
    ending = endProcessTree({ root: child.pid, since: Infinity }, GRACE_MS).then(() =>
      signalChild(child, "SIGKILL")
    );
  signal?.addEventListener("abort", stop);
  const { code } = await child.status;
  signal?.removeEventListener("abort", stop);
  await ending;
  const timer = setTimeout(() => readers.forEach((reader) => reader.cancel()), 5 * GRACE_MS);
  const [stdout, stderr] = await output.finally(() => clearTimeout(timer));
  lines?.end();
  signal?.throwIfAborted();
  if (stdout.length >= MOST.data) {
    throw new CairnError(
      "C-3602",
      `Cannot read what \`${invocation.program}\` prints: it is too long`,
    );
  }
  return { code, stdout, stderr };
}

/** Passes lines on up to a limit. Of the rest, `end` passes on the last, which have the errors. */
function abridge(onLine: Required<RunOptions>["onLine"]): { add: typeof onLine; end(): void } {
  let room = MOST.output;
  let parts: [string, Stream][][] = [];
  let isCut = false;
  return {
    add(line, stream) {
      // An empty line takes memory too.
      if ((room -= line.length + 20) < 0) {
        isCut ||= parts.length > 1;
        [parts, room] = [[...parts.slice(-1), []], MOST.ending];
      }
      if (parts.length === 0) onLine(line, stream);
      else parts.at(-1)!.push([line, stream]);
    },
    end() {
      if (isCut) onLine("[Some of this tool's output is left out here.]", "stderr");
      for (const line of parts.flat()) onLine(...line);
    },
  };
}

/** Runs a tool that is expected to succeed, for its stdout. `action` completes "Cannot ...". */
export async function capture(
  action: string,
  invocation: Invocation,
  options: RunOptions = {},
): Promise<string> {
  const { code, stdout, stderr } = await run(invocation, options);
  if (code === 0) return stdout;
  const cause = `\`${invocation.program}\` exited with code ${code}`;
  throw new CairnError("C-1008", `Cannot ${action}: ${cause}\n${stderr || stdout}`.trimEnd());
}

/**
 * Calls `onLine` as lines arrive, and gives about the first `most` characters. Bytes that are not
 * UTF-8 are replaced. It keeps pace with the reader of Cairn's own output, `until` the writer ends.
 */
export async function readLines(
  reader: ReadableStreamDefaultReader<Uint8Array>,
  onLine: (line: string) => void,
  { most = 0, until }: { most?: number; until?: Promise<unknown> } = {},
): Promise<string> {
  const decoder = new TextDecoder();
  let text = "";
  let partial = "";
  for (let chunk; !(chunk = await reader.read()).done;) {
    const piece = decoder.decode(chunk.value, { stream: true });
    if (text.length < most) text += piece;
    const lines = (partial + piece).split(/\r?\n/);
    partial = lines.pop()!;
    if (partial.length > MOST.line) [lines[lines.length], partial] = [partial, ""];
    for (const line of lines) onLine(line);
    await drained(until);
  }
  if (partial !== "") onLine(partial);
  return text;
}
