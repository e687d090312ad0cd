/** Questions for the user, on stderr. The answers may also be piped in, a line each. */

import { write } from "../../report/write.ts";

const [INTERRUPT, END_OF_FILE, ERASE_LINE] = [0x03, 0x04, 0x15];
const ERASE = [0x08, 0x7f];

/** Gives `undefined` when stdin has ended. What is typed for a secret is not shown. */
export async function ask(
  question: string,
  signal: AbortSignal,
  isSecret = false,
): Promise<string | undefined> {
  const isTerminal = Deno.stdin.isTerminal();
  const isRaw = isSecret && isTerminal;
  const aborted = new Promise<never>((_, reject) => {
    signal.addEventListener("abort", () => reject(signal.reason));
  });
  signal.throwIfAborted();
  if (isRaw) Deno.stdin.setRaw(true);
  try {
    write("stderr", question);
    return await Promise.race([readLine(isRaw), aborted]);
  } finally {
    if (isRaw) Deno.stdin.setRaw(false);
    if (isRaw || !isTerminal) write("stderr", "\n");
  }
}

/** Reads byte by byte, so as to take nothing of the next answer. */
async function readLine(isRaw: boolean): Promise<string | undefined> {
  const decoder = new TextDecoder();
  const buffer = new Uint8Array(1);
  let line = "";
  while (await Deno.stdin.read(buffer) !== null) {
    const byte = buffer[0]!;
    if (byte === 0x0a || (isRaw && byte === 0x0d)) return line.replace(/\r$/, "");
    // A raw terminal leaves its keys to the program.
    if (isRaw && byte === END_OF_FILE) break;
    else if (isRaw && byte === INTERRUPT) Deno.kill(Deno.pid, "SIGINT");
    else if (isRaw && byte === ERASE_LINE) line = "";
    else if (isRaw && ERASE.includes(byte)) line = line.replace(/.$/u, "");
    else line += decoder.decode(buffer, { stream: true });
  }
  return line || undefined;
}
