/** Running users' programs: hooks, tests, `run` and `exec`. They keep the terminal. */

import { type Invocation, signalChild, spawn } from "./process.ts";
import { describeProcess, endFamily } from "./process_tree.ts";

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

/** Runs a program found on the invocation's own `PATH`. Death by signal n gives the code 128+n. */
export async function runInForeground(
  invocation: Invocation,
  { signal, graceMs, stdin = "inherit", onOutput }: ForegroundOptions = {},
): Promise<number> {
  signal?.throwIfAborted();
  const output = onOutput ? "piped" : "inherit";
  const child = spawn(invocation, { stdin, stdout: output, stderr: output });
  const entry = describeProcess(child.pid);
  const copies = onOutput
    ? (["stdout", "stderr"] as const).map((name) => copy(child[name], (t) => onOutput(t, name)))
    : [];

  const { promise: aborted, resolve: onAbort } = Promise.withResolvers<unknown>();
  signal?.addEventListener("abort", onAbort);
  let status: Deno.CommandStatus | undefined;
  const exited = child.status.then((result) => status = result);
  await Promise.race([exited, aborted]);
  if (signal && status?.code === 130) await within(SIGNAL_LAG_MS, aborted);
  signal?.removeEventListener("abort", onAbort);

  if (signal?.aborted) {
    const self = describeProcess(Deno.pid);
    // A Haskell program runs its finalisers on the terminal's INT, but TERM would cut them short.
    if (self?.inForeground) await within(CLEAN_UP_MS, exited);
    const family = { root: status ? undefined : child.pid, since: entry?.started ?? Infinity };
    await endFamily(family, graceMs);
    signalChild(child, "SIGKILL");
  }
  const { code } = await exited;
  const copied = Promise.all(copies.map(({ done }) => done));
  // The first timer has Deno load `node:timers`, which is a tenth of the time of `exec`.
  if (onOutput) await within(PIPE_MS, copied);
  await Promise.all([copied, ...copies.map(({ stop }) => stop())]);
  signal?.throwIfAborted();
  return code;
}

function copy(
  stream: ReadableStream<Uint8Array>,
  write: (text: string) => void,
): { done: Promise<void>; stop: () => Promise<void> } {
  const reader = stream.getReader();
  const decoder = new TextDecoder();
  const read = async () => {
    for (let finished = false; !finished;) {
      const { done, value } = await reader.read();
      finished = done;
      const text = decoder.decode(value, { stream: !done });
      if (text !== "") write(text);
    }
  };
  return { done: read(), stop: () => reader.cancel() };
}

/** Waits for `event`, but no longer than `milliseconds`. */
async function within(milliseconds: number, event: Promise<unknown>): Promise<void> {
  const { promise: expired, resolve } = Promise.withResolvers<void>();
  const timer = setTimeout(resolve, milliseconds);
  await Promise.race([event, expired]).finally(() => clearTimeout(timer));
}
