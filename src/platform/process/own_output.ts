/**
 * Cairn's own stdout and stderr.
 *
 * Text is written before `write` returns, as long as the reader takes it. A write that blocked would
 * keep signals out, so text for a reader that has stopped is queued. Whatever can print without end,
 * hands the streams to a program or exits must wait for `drained`.
 */

import { CairnError, describeCause } from "../error.ts";
import { openCLibrary } from "./c_library.ts";

export type Stream = "stdout" | "stderr";

/** How long writing may hold up everything else, and how often a stopped reader is tried again. */
const PATIENCE_MS = 100;
const RETRY_MS = 10;
/** How long a reader has to take the last words, after a signal. */
const LAST_WORDS_MS = 1000;
/** A pipe that is ready takes this much without blocking. */
const PIPE_BUF = Deno.build.os === "linux" ? 4096 : 512;
const POLLOUT = 4;
const READER_GONE = ["EPIPE", "EIO", "ECONNRESET", "ENOTCONN", "EBADF"];

const encoder = new TextEncoder();
const queue: { stream: Stream; rest: Uint8Array }[] = [];
const closed = new Set<Stream>();
const failure = new AbortController();
let stall: PromiseWithResolvers<void> | undefined;
let giveUpAt = Infinity;
let poll: ((request: Int32Array<ArrayBuffer>, count: number, ms: number) => number) | undefined;

/** Aborted, with the error to report, when output is lost, as on a full disk. */
export const outputFailure: AbortSignal = failure.signal;

/** A reader that has gone (a closed pipe, a terminal that hung up) is no failure, and gives `false`. */
export function write(stream: Stream, text: string | Uint8Array): boolean {
  queue.push({ stream, rest: typeof text === "string" ? encoder.encode(text) : text });
  if (!stall) flush();
  return !closed.has(stream);
}

export function isStalled(): boolean {
  return stall !== undefined;
}

/** Resolves once nothing is queued, or with `until` if that comes first. */
export async function drained(until?: Promise<unknown>): Promise<void> {
  if (stall) await Promise.race([stall.promise, ...until ? [until] : []]);
}

/** After a signal, a reader that has stopped must not keep Cairn from ending. */
export function stopWaitingForReaders(): void {
  giveUpAt = Math.min(giveUpAt, performance.now() + LAST_WORDS_MS);
}

function flush(): void {
  const deadline = performance.now() + PATIENCE_MS;
  for (let isFlowing = !stall, next; (next = queue[0]);) {
    const { stream, rest } = next;
    const left = deadline - performance.now();
    if (rest.length === 0 || closed.has(stream)) queue.shift();
    else if (left > 0 && isReady(stream, isFlowing ? Math.ceil(left) : 0)) {
      next.rest = rest.subarray(writeSome(stream, poll ? rest.subarray(0, PIPE_BUF) : rest));
      isFlowing = true;
    } else if (performance.now() < giveUpAt) {
      stall ??= Promise.withResolvers();
      return void setTimeout(flush, isFlowing ? 0 : RETRY_MS);
    } else closed.add(stream);
  }
  stall?.resolve();
  stall = undefined;
}

/** An error counts as ready: the write then tells which it is. */
function isReady(stream: Stream, milliseconds: number): boolean {
  poll ??= openCLibrary({ poll: { parameters: ["buffer", "u32", "i32"], result: "i32" } })?.poll;
  const request = new Int32Array([stream === "stdout" ? 1 : 2, POLLOUT]);
  return !poll || poll(request, 1, milliseconds) > 0;
}

function writeSome(stream: Stream, bytes: Uint8Array): number {
  try {
    return Deno[stream].writeSync(bytes);
  } catch (cause) {
    const { code = "" } = cause as { code?: string };
    // Another process has made the shared descriptor non-blocking, and it is full.
    if (code === "EAGAIN" || cause instanceof Deno.errors.WouldBlock) return 0;
    closed.add(stream);
    if (!READER_GONE.includes(code) && !(cause instanceof Deno.errors.BrokenPipe)) {
      const message = `Cannot write to ${stream}: ${describeCause(cause)}`;
      // Those who listen may write.
      queueMicrotask(() => failure.abort(new CairnError("C-3601", message, { cause })));
    }
    return 0;
  }
}
