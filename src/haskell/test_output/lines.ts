/** Cuts a suite's output into the lines that a terminal would end up showing. */

/** A line may have no end, so only its start is kept. */
const LONGEST_LINE = 4000;

// deno-lint-ignore no-control-regex
const ESCAPE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b]*(?:\x07|\x1b\\))/g;
// deno-lint-ignore no-control-regex
const MOVES_BACK = /[\r\x08]/;

export class Lines {
  #pending = "";

  constructor(private readonly onLine: (line: string) => void) {}

  add(text: string): void {
    let start = 0;
    for (let end; (end = text.indexOf("\n", start)) >= 0; start = end + 1) {
      this.#extend(text.slice(start, end));
      this.#flush();
    }
    this.#extend(text.slice(start));
  }

  end(): void {
    if (this.#pending !== "") this.#flush();
  }

  #extend(text: string): void {
    this.#pending += text;
    if (this.#pending.length <= 2 * LONGEST_LINE) return;
    // A progress display can rewrite one line for ever, and its last words are the ones that count.
    this.#pending = overwritten(this.#pending).slice(0, 2 * LONGEST_LINE);
  }

  #flush(): void {
    const line = this.#pending.includes("\x1b") ? this.#pending.replace(ESCAPE, "") : this.#pending;
    this.#pending = "";
    this.onLine(overwritten(line).slice(0, LONGEST_LINE).trimEnd());
  }
}

/** Frameworks blank what they go back over, so that can be dropped. */
function overwritten(line: string): string {
  if (!MOVES_BACK.test(line)) return line;
  let end = line.length;
  while (line[end - 1] === "\r") end--;
  const [first, ...rest] = line.slice(line.lastIndexOf("\r", end - 1) + 1, end).split("\b");
  return rest.reduce((shown, piece) => shown.slice(0, -1) + piece, first!);
}
