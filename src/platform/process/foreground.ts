/** Running users' programs: hooks, tests, `run` and `exec`. They keep the terminal. */

import { within } from "../async/within.ts";
import { startKept } from "./kept_programs.ts";
import { drained } from "./own_output.ts";
import { type Invocation, signalChild, spawn } from "./process.ts";
import { describeProcess, endProcessTree } from "./process_tree.ts";

export interface ForegroundOptions {
  /** Aborting ends the program and all that it started; the signal's reason is then thrown. */
  readonly signal?: AbortSignal;
  /** How long it then has between TERM and KILL. */
  readonly graceMs?: number;
  /** Inherited by default. */
  readonly stdin?: "inherit" | "null";
  /** Takes the program's output as it comes, in place of Cairn's own stdout and stderr. */
  readonly onOutput?: (text: string, stream: "stdout" | "stderr") => void;
}

/** How long a program that the terminal has sent Ctrl-C may clean up before it is sent TERM. */
const CLEAN_UP_MS = 1000;
/** How long Cairn's own copy of a Ctrl-C may lag behind the death of the program. */
const SIGNAL_LAG_MS = 100;
/** How long something that the program left in the background may hold its pipes. */
const PIPE_MS = 500;

let wasInterrupted = false;

/** Says that Cairn has had an INT, which a terminal would have sent to its programs too. */
export function noteInterrupt(): void {
  wasInterrupted = true;
}

/** Runs a program found on the invocation's own `PATH`. Death by signal n gives the code 128+n. */
export async function runInForeground(
  invocation: Invocation,
  { signal, graceMs, stdin = "inherit", onOutput }: ForegroundOptions = {},
): Promise<number> {
  await drained();
  signal?.throwIfAborted();
  const output = onOutput ? "piped" : "inherit";
  const child = startKept(
    invocation,
    (kept) => spawn(kept, { stdin, stdout: output, stderr: output }),
  );
  const copies = onOutput ? copyBoth(child, onOutput, child.status) : [];
  const exited = child.status.then(({ code }) => code);
  const kill = () => signalChild(child, "SIGKILL");
  try {
    return await waitForProgram({ id: child.pid, exited, kill }, { signal, graceMs });
  } finally {
    const copied = Promise.all(copies.map(({ done }) => done));
    // The first timer has Deno load `node:timers`, which is a tenth of the time of `exec`.
    if (onOutput) await within(PIPE_MS, copied);
    await Promise.all([copied, ...copies.map(({ stop }) => stop())]);
  }
}

/** Waits for a program that has just been started, and ends its whole tree if `signal` aborts. */
export async function waitForProgram(
  { id, exited, kill }: { id: number; exited: Promise<number>; kill: () => void },
  { signal, graceMs }: ForegroundOptions,
): Promise<number> {
  const entry = describeProcess(id);
  const { promise: aborted, resolve: onAbort } = Promise.withResolvers<unknown>();
  signal?.addEventListener("abort", onAbort);
  let code: number | undefined;
  const ended = exited.then((result) => code = result);
  if (!signal?.aborted) await Promise.race([ended, aborted]);
  if (signal && code === 130) await within(SIGNAL_LAG_MS, aborted);
  signal?.removeEventListener("abort", onAbort);
  if (!signal?.aborted) return await ended;

  // A Haskell program runs its finalisers on the terminal's INT, but TERM would cut them short.
  if (wasInterrupted && describeProcess(Deno.pid)?.inForeground) await within(CLEAN_UP_MS, ended);
  const tree = { root: code === undefined ? id : undefined, since: entry?.started ?? Infinity };
  await endProcessTree(tree, graceMs);
  kill();
  await ended;
  throw signal.reason;
}

/** Keeps pace with the reader of Cairn's own output, `until` only the last words are left. */
export function copyBoth(
  child: Deno.ChildProcess,
  onOutput: Required<ForegroundOptions>["onOutput"],
  until?: Promise<unknown>,
): ReturnType<typeof copy>[] {
  return (["stdout", "stderr"] as const).map((name) =>
    copy(child[name], (text) => onOutput(text, name), until)
  );
}

function copy(
  stream: ReadableStream<Uint8Array>,
  write: (text: string) => void,
  until?: Promise<unknown>,
): { done: Promise<void>; stop: () => Promise<void> } {
  const reader = stream.getReader();
  const decoder = new TextDecoder();
  const read = async () => {
    for (let finished = false; !finished;) {
      const { done, value } = await reader.read();
      finished = done;
      const text = decoder.decode(value, { stream: !done });
      if (text !== "") write(text);
      await drained(until);
    }
  };
  return { done: read(), stop: () => reader.cancel() };
}
