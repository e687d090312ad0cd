import {
  type Invocation,
  showInvocation,
  signalChild,
  spawn,
} from "../../src/platform/process/process.ts";
import { ScriptError } from "../support/error.ts";
import { peakBytes as readPeakBytes } from "./processes.ts";

export interface Sample {
  readonly seconds: number;
  /** The peak resident memory of the process itself, without what it started. Linux only. */
  readonly peakBytes?: number;
  /** The resident memory of the compilers that it keeps running. */
  readonly compilerBytes?: number;
  /** The names of the modules that it compiled. */
  readonly compiled?: readonly string[];
  /** Further figures, each by its heading. */
  readonly facts?: Readonly<Record<string, number>>;
}

/** Times a command that must succeed. */
export async function measure(
  invocation: Invocation,
  signal: AbortSignal,
): Promise<Sample & { output: string }> {
  signal.throwIfAborted();
  const start = performance.now();
  const child = spawn(invocation, { stdin: "null", stdout: "piped", stderr: "piped" });
  const stop = () => signalChild(child, "SIGINT");
  signal.addEventListener("abort", stop);

  // `wait4` would report GHC's peak, so the kernel's high-water mark is read while the process
  // lives: often at first, for short commands, then rarely enough to cost nothing.
  let peakBytes: number | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const poll = () => {
    peakBytes = readPeakBytes(child.pid) ?? peakBytes;
    timer = setTimeout(poll, performance.now() - start < 250 ? 5 : 50);
  };
  poll();

  const { success, stdout, stderr } = await child.output();
  const seconds = (performance.now() - start) / 1000;
  clearTimeout(timer);
  signal.removeEventListener("abort", stop);
  const output = await new Blob([stdout, stderr]).text();
  if (success) return { seconds, peakBytes, output };
  throw new ScriptError(`Cannot time \`${showInvocation(invocation)}\`: it failed\n${output}`);
}
