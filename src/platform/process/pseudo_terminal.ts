/**
 * Running a program on the user's terminal while seeing what it prints.
 *
 * It writes to a terminal of Cairn's making, so it keeps its colours, and every byte is passed on.
 * Its stdin and its controlling terminal are still the real one, so typing and Ctrl-C are as ever.
 */

import { spawn } from "node:child_process";
import { within } from "../async/within.ts";
import { openCLibrary } from "./c_library.ts";
import { type ForegroundOptions, waitForProgram } from "./foreground.ts";
import { startKept } from "./kept_programs.ts";
import { drained, type Stream, write } from "./own_output.ts";
import { environmentWith, type Invocation } from "./process.ts";
import { exitOf, started } from "./relay.ts";

const library = openCLibrary({
  openpty: { parameters: ["buffer", "buffer", "pointer", "buffer", "buffer"], result: "i32" },
  tcgetattr: { parameters: ["i32", "buffer"], result: "i32" },
  cfmakeraw: { parameters: ["buffer"], result: "void" },
  ioctl: { parameters: ["i32", "u64"], result: "i32" },
  poll: { parameters: ["buffer", "u32", "i32"], result: "i32", nonblocking: true },
  read: { parameters: ["i32", "buffer", "usize"], result: "isize" },
  close: { parameters: ["i32"], result: "i32" },
});

const CLOSE_ON_EXEC = Deno.build.os === "linux" ? 0x5451n : 0x20006601n;
const POLLIN = 1;
/** Output that goes on after the program, through a silence or for this long, is a server's. */
const LINGER_MS = { silence: 50, most: 500 };

/** As `runInForeground`, but `onOutput` only listens. Gives nothing if no terminal can be made. */
export async function runOnTerminal(
  invocation: Invocation,
  options: ForegroundOptions & Required<Pick<ForegroundOptions, "onOutput">>,
): Promise<number | undefined> {
  const { signal, stdin = "inherit", onOutput } = options;
  await drained();
  signal?.throwIfAborted();
  const ends = openTerminal();
  if (!ends) return undefined;
  using _ = { [Symbol.dispose]: () => void library!.close(ends.ours) };
  const passOn = (stream: Stream, decoder = new TextDecoder()) => (bytes: Uint8Array) => {
    write(stream, bytes);
    onOutput(decoder.decode(bytes, { stream: true }), stream);
  };
  const stderr = Deno.stderr.isTerminal() ? ends.theirs : "pipe";
  let child;
  try {
    child = startKept(invocation, (kept) =>
      spawn(kept.program, kept.arguments, {
        cwd: kept.directory,
        env: environmentWith(kept.variables),
        stdio: [stdin === "null" ? "ignore" : stdin, ends.theirs, stderr],
      }));
  } finally {
    library!.close(ends.theirs);
  }
  const exited = exitOf(child);
  const pipe = child.stderr?.on("data", passOn("stderr"));
  const piped = pipe && new Promise((resolve) => pipe.once("end", resolve));
  await started(child, invocation);
  const copied = copy(ends.ours, passOn("stdout"), exited);
  try {
    const kill = () => child.kill("SIGKILL");
    return await waitForProgram({ id: child.pid!, exited, kill }, options);
  } finally {
    // Closing the terminal would fail the next write of a server that the program has left.
    if (!await copied) {
      spawn("cat", [], { stdio: [ends.ours, 1, "ignore"] }).on("error", () => {}).unref();
    }
    if (piped) await within(LINGER_MS.most, piped);
    pipe?.destroy();
  }
}

/** It has the size of the real one, and leaves line ends for that one to translate. */
function openTerminal(): { ours: number; theirs: number } | undefined {
  const settings = new Uint8Array(256);
  if (library?.tcgetattr(1, settings) !== 0) return undefined;
  library.cfmakeraw(settings);
  const { rows, columns } = Deno.consoleSize();
  const [ours, theirs] = [new Int32Array(1), new Int32Array(1)];
  const size = new Uint16Array([rows, columns, 0, 0]);
  if (library.openpty(ours, theirs, null, settings, size) !== 0) return undefined;
  for (const [end] of [ours, theirs]) library.ioctl(end!, CLOSE_ON_EXEC);
  return { ours: ours[0]!, theirs: theirs[0]! };
}

/** Gives whether every program has closed the terminal. */
async function copy(
  descriptor: number,
  onBytes: (bytes: Uint8Array) => void,
  exited: Promise<unknown>,
): Promise<boolean> {
  let deadline = Infinity;
  exited.then(() => deadline = performance.now() + LINGER_MS.most);
  const buffer = new Uint8Array(1 << 16);
  while (performance.now() < deadline) {
    const hadExited = deadline < Infinity;
    if (await library!.poll(new Int32Array([descriptor, POLLIN]), 1, LINGER_MS.silence) <= 0) {
      if (hadExited) break;
      continue;
    }
    const count = Number(library!.read(descriptor, buffer, BigInt(buffer.length)));
    if (count <= 0) return true;
    onBytes(buffer.slice(0, count));
    await drained(exited);
  }
  return false;
}
