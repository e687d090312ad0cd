export type Stream = "stdout" | "stderr";

const encoder = new TextEncoder();
const RETRY_MS = 5;

/**
 * Writes all of `text` before returning, so that nothing is lost at exit or overtaken by a child's
 * output. A reader that has gone away (a closed pipe, a terminal that hung up) is not a failure,
 * and gives `false`.
 */
export function write(stream: Stream, text: string | Uint8Array): boolean {
  for (let rest = typeof text === "string" ? encoder.encode(text) : text; rest.length > 0;) {
    try {
      rest = rest.subarray(Deno[stream].writeSync(rest));
    } catch (error) {
      const { code } = error as { code?: string };
      if (code === "EPIPE" || code === "EIO") return false;
      if (code !== "EAGAIN" && !(error instanceof Deno.errors.WouldBlock)) throw error;
      // Another process has made the shared descriptor non-blocking, and it is full.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
    }
  }
  return true;
}
