import { type Invocation, signalChild, spawn } from "../../src/platform/process/process.ts";
import { readLines } from "../../src/platform/process/tool.ts";
import { ScriptError } from "./error.ts";

/** A program that keeps running, such as a watch loop, and is followed by the lines it prints. */
export class Session implements AsyncDisposable {
  readonly #child: Deno.ChildProcess;
  readonly #signal: AbortSignal;
  readonly #unread: string[] = [];
  readonly #closed: Promise<unknown>;
  readonly #awaited = new Map<string, () => void>();
  #hasEnded = false;
  #wake = () => {};

  constructor(invocation: Invocation, signal: AbortSignal, onLine: (line: string) => void) {
    this.#signal = signal;
    this.#child = spawn(invocation, { stdin: "piped", stdout: "piped", stderr: "piped" });
    const receive = (line: string) => {
      onLine(line);
      for (const [text, resolve] of this.#awaited) if (line.includes(text)) resolve();
      this.#unread.push(line);
      this.#wake();
    };
    const streams = [this.#child.stdout, this.#child.stderr];
    this.#closed = Promise.all(streams.map((stream) => readLines(stream.getReader(), receive)))
      .then(() => {
        this.#hasEnded = true;
        this.#wake();
      });
    signal.addEventListener("abort", () => this.#wake());
  }

  get pid(): number {
    return this.#child.pid;
  }

  /** Waits for a line that holds `text`, and gives all lines since the last call, that one too. */
  async until(text: string): Promise<string[]> {
    while (true) {
      this.#signal.throwIfAborted();
      const index = this.#unread.findIndex((line) => line.includes(text));
      if (index >= 0) return this.#unread.splice(0, index + 1);
      if (this.#hasEnded) throw new ScriptError(`The program ended before it printed \`${text}\``);
      await new Promise<void>((resolve) => this.#wake = resolve);
    }
  }

  /** Resolves at the next line that holds `text`, or at the end, whatever `until` reads meanwhile. */
  seen(text: string): Promise<unknown> {
    const line = new Promise<void>((resolve) => this.#awaited.set(text, resolve));
    return Promise.race([line, this.#closed]);
  }

  async type(line: string): Promise<void> {
    await new Blob([`${line}\n`]).stream().pipeTo(this.#child.stdin, { preventClose: true });
  }

  /** Presses Ctrl-C, and waits for a line that holds `text`. */
  async interrupt(text: string): Promise<void> {
    signalChild(this.#child, "SIGINT");
    await this.until(text);
  }

  /** Types a last line, and gives the exit code. */
  async endWith(line: string): Promise<number> {
    await this.type(line);
    await this.#child.stdin.close();
    return (await this.#child.status).code;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    signalChild(this.#child, "SIGTERM");
    // GHCi takes TERM for an interrupt, and ends only with its input.
    await this.#child.stdin.close().catch(() => {});
    await Promise.all([this.#child.status, this.#closed]);
  }
}
