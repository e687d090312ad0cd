/** A GHCi process that takes commands on its stdin, and that cannot outlive Cairn. */

import { type Invocation, spawn } from "../../platform/process/process.ts";
import { run } from "../../platform/process/tool.ts";
import { startWatched, type Watchdog } from "../../platform/process/watchdog.ts";

/** With one pipe for both streams, every message comes before the prompt that follows it. */
const MERGED = 'exec "$0" "$@" 2>&1';

/** In characters. A splice may print without end. */
const LONGEST_ANSWER = 16_000_000;
const REPEAT_MS = 2000;

const newPrompt = () => `<${crypto.randomUUID()}>`;
const PROMPT = /<[\da-f-]{36}>/g;

export class Ghci {
  readonly #child: Deno.ChildProcess;
  /** Also ends it on `close`, since a busy GHCi does not notice that its stdin has closed. */
  readonly #watchdog?: Watchdog;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;
  readonly #output: ReadableStreamDefaultReader<string>;
  #isNew = true;
  #isPaused = false;
  #closing?: Promise<unknown>;

  /** `scratch` is a folder that is removed with the process. */
  constructor(invocation: Invocation, scratch: string) {
    const words = ["-c", MERGED, invocation.program, ...invocation.arguments];
    const options = { stdin: "piped", stdout: "piped", stderr: "null", detached: true } as const;
    const { child, watchdog } = startWatched(
      { ...invocation, program: "/bin/sh", arguments: words },
      { signal: "KILL", scratch },
      (marked) => spawn(marked, options),
    );
    this.#child = child;
    this.#watchdog = watchdog;
    this.#input = this.#child.stdin.getWriter();
    this.#output = this.#child.stdout.pipeThrough(new TextDecoderStream()).getReader();
    this.#child.status.then(() => this.close());
  }

  get isAlive(): boolean {
    return this.#closing === undefined;
  }

  /**
   * What the commands print, or nothing if GHCi ends or is interrupted first. One call at a time.
   * Each call has prompts of its own, so nothing that GHCi printed in between can pass for its answer.
   * `onLine` gets each whole line as it comes.
   */
  async run(
    commands: readonly string[],
    onLine?: (line: string) => void,
  ): Promise<string | undefined> {
    const [prompt, end] = [newPrompt(), newPrompt()];
    const lines = [`:set prompt "${prompt}"`, ...commands, `:set prompt "${end}"`];
    // What GHCi loads as it starts belongs to the first answer.
    const skipped = this.#isNew ? 0 : 1;
    this.#isNew = false;
    this.setPaused(false);
    // A broken pipe shows below, as the end of the output.
    const send = (text: string) =>
      this.#input.write(new TextEncoder().encode(`${text}\n`)).catch(() => {});
    send(lines.join("\n"));
    // An interrupt can swallow any line, the last one too.
    const timer = setInterval(() => send(lines.at(-1)!), REPEAT_MS);
    using _repeating = { [Symbol.dispose]: () => clearInterval(timer) };
    for (let text = "", told = 0, chunk; !(chunk = await this.#output.read()).done;) {
      text += chunk.value;
      const whole = text.lastIndexOf("\n") + 1;
      for (const line of onLine ? text.slice(told, whole).split("\n").slice(0, -1) : []) {
        onLine!(line.replace(PROMPT, ""));
      }
      told = whole;
      const answers = text.split(prompt).slice(skipped);
      const answer = answers.join("\n");
      if (text.length > LONGEST_ANSWER || /^Interrupted\.$/m.test(answer)) break;
      if (!text.includes(end)) continue;
      const isInStep = answers.length + skipped === lines.length;
      return isInStep ? answer.split(end)[0] : undefined;
    }
    return undefined;
  }

  /** A paused process takes no processor time from a build. */
  setPaused(paused: boolean): void {
    if (paused === this.#isPaused || !this.isAlive) return;
    this.#isPaused = paused;
    try {
      Deno.kill(-this.#child.pid, paused ? "SIGSTOP" : "SIGCONT");
    } catch {
      // It has just died, which its status will tell.
    }
  }

  /** Without GHC's own code, which all sessions share, where the system tells the two apart. */
  async megabytes(): Promise<number> {
    const { pid } = this.#child;
    const kilobytes = Deno.build.os === "linux"
      ? Deno.readTextFile(`/proc/${pid}/status`).then((text) =>
        /^RssAnon:\s*(\d+)/m.exec(text)?.[1]
      )
      : run({ program: "ps", arguments: ["-o", "rss=", "-p", `${pid}`] }).then((ps) => ps.stdout);
    return Number(await kilobytes.catch(() => 0) ?? 0) / 1024;
  }

  async close(): Promise<void> {
    await (this.#closing ??= Promise.allSettled([
      this.#watchdog?.trigger(),
      this.#input.close(),
      this.#output.cancel(),
      this.#child.status,
    ]));
  }
}
