/**
 * Running a user's program while seeing what it prints.
 *
 * Such a program may leave a server in the background, which inherits its pipes. Waiting for their
 * end would hang, and closing them would kill the server at its next write. So they are handed to a
 * `cat`, which lives as long as the server does. Only Node's API can pass a pipe on.
 */

import { type ChildProcess, spawn } from "node:child_process";
import type { Readable } from "node:stream";
import { within } from "../async/within.ts";
import { CairnError } from "../error.ts";
import { type ForegroundOptions, waitForProgram } from "./foreground.ts";
import { startKept } from "./kept_programs.ts";
import { drained, isStalled, type Stream } from "./own_output.ts";
import { environmentWith, type Invocation } from "./process.ts";

interface RelayOptions extends Omit<ForegroundOptions, "onOutput"> {
  /** The streams to read, each with the one of Cairn's that gets what comes after the program. */
  readonly streams: Partial<Record<Stream, Stream>>;
  readonly onBytes: (bytes: Uint8Array, stream: Stream) => void;
}

/** A pipe that stays open through a silence, or through all these waits, is a background program's. */
const LINGER = { milliseconds: 50, times: 5 };
const DESCRIPTORS = { stdout: 1, stderr: 2 };

/** As `runInForeground`. Streams that are not read are inherited. */
export async function runRelayed(invocation: Invocation, options: RelayOptions): Promise<number> {
  const { signal, stdin = "inherit", streams, onBytes } = options;
  await drained();
  signal?.throwIfAborted();
  const names = ["stdout", "stderr"] as const;
  const child = startKept(invocation, (kept) =>
    spawn(kept.program, kept.arguments, {
      cwd: kept.directory,
      env: environmentWith(kept.variables),
      stdio: [
        stdin === "null" ? "ignore" : stdin,
        ...names.map((name) => streams[name] ? "pipe" as const : "inherit" as const),
      ],
    }));
  const exited = exitOf(child);
  let chunks = 0;
  const pipes = names.filter((name) => streams[name] && child[name]).map((name) => {
    const pipe: Readable = child[name]!.on("data", (bytes: Uint8Array) => {
      chunks++;
      onBytes(bytes, name);
      if (!isStalled()) return;
      pipe.pause();
      drained(exited).then(() => pipe.resume());
    });
    return { pipe, name, ended: new Promise((resolve) => pipe.once("end", resolve)) };
  });
  await started(child, invocation);
  try {
    return await waitForProgram(
      { id: child.pid!, exited, kill: () => child.kill("SIGKILL") },
      options,
    );
  } finally {
    const closed = Promise.all(pipes.map(({ ended }) => ended));
    for (let waits = 0, before = -1; waits < LINGER.times && chunks > before; waits++) {
      before = chunks;
      await within(LINGER.milliseconds, closed);
    }
    for (const { pipe, name } of pipes) handOver(pipe, streams[name]!);
  }
}

export function exitOf(child: ChildProcess): Promise<number> {
  return new Promise((resolve) =>
    child.once("exit", (code, name) => resolve(code ?? 128 + signalNumber(name!)))
  );
}

export function started(child: ChildProcess, { program }: Invocation): Promise<void> {
  return new Promise((resolve, reject) => {
    child.once("spawn", resolve).on("error", ({ code, message }: NodeJS.ErrnoException) => {
      const cause = code === "ENOENT" ? new Deno.errors.NotFound(message) : undefined;
      reject(new CairnError("C-1007", `Cannot run \`${program}\`: ${message}`, { cause }));
    });
  });
}

function handOver(pipe: Readable, stream: Stream): void {
  // Without a `cat`, Cairn goes on reading for as long as it runs.
  if (pipe.readableEnded || Deno.build.os === "windows") return;
  const cat = spawn("cat", [], { stdio: [pipe, DESCRIPTORS[stream], "ignore"] });
  cat.on("error", () => {}).unref();
  if (cat.pid !== undefined) pipe.destroy();
}

function signalNumber(name: NodeJS.Signals): number {
  return process.getBuiltinModule("node:os").constants.signals[name];
}
