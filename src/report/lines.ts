import { type Stream, write } from "./write.ts";

const BATCH = 1 << 16;

export function writeLines(stream: Stream, lines: Iterable<string>): void {
  let text = "";
  for (const line of lines) {
    text += `${line}\n`;
    if (text.length < BATCH) continue;
    write(stream, text);
    text = "";
  }
  write(stream, text);
}
