/** The two output streams, with a status line that stays below whatever else is written. */

import { type Stream, write } from "./write.ts";

const ERASE_LINE = "\r\x1b[K";

export class Screen {
  /** Whether stderr can show a status line. */
  readonly isLive: boolean;
  #status = "";
  /** Whether a program's output has left the cursor in the middle of a line. */
  #midLine = false;

  constructor(isLive = Deno.stderr.isTerminal() && Deno.env.get("TERM") !== "dumb") {
    this.isLive = isLive;
  }

  /** The last column stays free, since some terminals wrap as soon as it is written. */
  get width(): number {
    try {
      return (Deno.consoleSize().columns || 80) - 1;
    } catch {
      return 79;
    }
  }

  /** Writes to stderr, starting at column 0. */
  line(text: string): void {
    this.output("stderr", `${this.#midLine ? "\n" : ""}${text}\n`);
  }

  /** Takes the status line down; the next `showStatus` puts it back. */
  output(stream: Stream, text: string): void {
    if (text === "") return;
    this.showStatus("");
    write(stream, text);
    if (stream === "stderr" || Deno.stdout.isTerminal()) this.#midLine = !text.endsWith("\n");
  }

  showStatus(status: string): void {
    if (status === this.#status || this.#midLine) return;
    write("stderr", ERASE_LINE + status);
    this.#status = status;
  }
}
