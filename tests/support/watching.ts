/** A watch loop in a sandbox, driven through its stdin and its files, and waited on by its output. */

import assert from "node:assert/strict";
import { cairnCommand, ghcVersion } from "./sandbox.ts";

export const hasResidentCompiler = /^9\.(4|6|8|10|12)\./.test(ghcVersion);

export const READY = "Type help for the available commands. Press enter to force a rebuild.\n";
export const SUCCESS = "Success! Waiting for next file change.\n";

/** Only a test that has failed waits this long. */
const PATIENCE_MS = 60_000;

/** A library that is quick to build: nothing is linked. `fields` are added to its stanza. */
export function libraryFile(name, modules, ...fields) {
  return [
    "cabal-version: 2.2",
    `name: ${name}`,
    "version: 1",
    "library",
    ...[
      `exposed-modules: ${modules}`,
      "hs-source-dirs: src",
      "default-language: Haskell2010",
      "build-depends: base",
      ...fields,
    ].map((field) => `  ${field}`),
    "",
  ].join("\n");
}

/** A module whose type error quotes `word`, which tells one failure from another. */
export const broken = (module, word) => `module ${module} where\nvalue :: Int\nvalue = "${word}"\n`;
export const sound = (module, number = 1) =>
  `module ${module} where\nvalue :: Int\nvalue = ${number}\n`;

/** Linux sets this flag before it closes a dead process's pipes, and the state `Z` only after. */
const PF_EXITING = 4;

export function isRunning(id) {
  try {
    const stat = Deno.readTextFileSync(`/proc/${id}/stat`);
    const flags = stat.slice(stat.lastIndexOf(")") + 2).split(" ")[6];
    return (flags & PF_EXITING) === 0;
  } catch {
    return false;
  }
}

export class Loop {
  /** Stdout and stderr, as they arrived. */
  output = "";
  stdout = "";
  /** Resolves once Cairn has exited, and all that shared its output has too. */
  closed;
  #consumed = 0;
  #child;
  #stdin;
  #readers;
  #exited = false;
  #wake = () => {};

  /** Starts Cairn with `args`, an array or a string without quoting. Options: those of `start`. */
  constructor(box, args = "build --file-watch", options = {}) {
    const words = typeof args === "string" ? args.split(" ") : args;
    this.#child = box.start([...cairnCommand, ...words], { stdin: "piped", ...options });
    this.#stdin = options.stdin === "null" ? undefined : this.#child.stdin.getWriter();
    this.#readers = [this.#child.stdout, this.#child.stderr].map((stream) => stream.getReader());
    const ends = this.#readers.map((reader) => this.#collect(reader));
    this.closed = Promise.all([this.#child.status, ...ends]).then(() => {
      this.#exited = true;
      this.#wake();
    });
  }

  get pid() {
    return this.#child.pid;
  }

  /** Waits for `text`, and gives all that came since the last wait, up to its end. */
  async until(text) {
    let expired = false;
    const timer = setTimeout(() => (expired = true, this.#wake()), PATIENCE_MS);
    try {
      for (;;) {
        const found = this.output.indexOf(text, this.#consumed);
        if (found >= 0) {
          return this.output.slice(this.#consumed, this.#consumed = found + text.length);
        }
        assert.ok(!this.#exited && !expired, `no ${JSON.stringify(text)} came:\n${this.output}`);
        await new Promise((resolve) => this.#wake = resolve);
      }
    } finally {
      clearTimeout(timer);
    }
  }

  /** The output of the next round, whatever its verdict. */
  round() {
    return this.until(READY);
  }

  async succeeds() {
    const text = await this.round();
    assert.ok(text.includes(SUCCESS), `the round failed:\n${text}`);
    return text;
  }

  async fails(pattern) {
    const text = await this.round();
    assert.ok(!text.includes(SUCCESS), `the round succeeded:\n${text}`);
    assert.match(text, pattern);
    assert.doesNotMatch(text, /failed unexpectedly/);
    return text;
  }

  /** Skips rounds up to the end of the one that prints `text`, for saves that take several steps. */
  async reaches(text) {
    return await this.until(text) + await this.round();
  }

  /** All of stdout, which under `--json` must be nothing but events. */
  events() {
    return this.stdout.trimEnd().split("\n").map((line) => JSON.parse(line));
  }

  async type(line) {
    await this.#stdin.write(new TextEncoder().encode(`${line}\n`));
  }

  /** Gives the exit code. */
  async stop(signal) {
    if (signal) this.#child.kill(signal);
    else await this.type("quit");
    return await this.exitCode();
  }

  async exitCode() {
    return (await this.#child.status).code;
  }

  async #collect(reader) {
    const decoder = new TextDecoder();
    for (let chunk; !(chunk = await reader.read()).done;) {
      const text = decoder.decode(chunk.value, { stream: true });
      this.output += text;
      if (reader === this.#readers[0]) this.stdout += text;
      this.#wake();
    }
  }

  async [Symbol.asyncDispose]() {
    try {
      this.#child.kill("SIGTERM");
    } catch {
      // The test has stopped it.
    }
    const timer = setTimeout(() => this.#child.kill("SIGKILL"), PATIENCE_MS);
    await this.#child.status.finally(() => clearTimeout(timer));
    await this.#stdin?.close().catch(() => {});
    await Promise.all(this.#readers.map((reader) => reader.cancel()));
  }
}

/**
 * A place where a program waits for the test. `script` prints nothing and returns at once unless
 * the gate is shut; then it waits, once, while the test does something.
 */
export class Gate {
  #box;
  script;

  constructor(box) {
    this.#box = box;
    this.script = box.path("../gate/pass");
    box.write({
      "../gate/pass": `
        #!/bin/sh
        cd '${box.path("../gate")}'
        if rm shut 2>/dev/null; then echo > arrived; read go < released; fi
      `,
    });
    const pipes = ["../gate/arrived", "../gate/released"].map((name) => box.path(name));
    assert.ok(new Deno.Command("mkfifo", { args: pipes }).outputSync().success);
  }

  shut() {
    this.#box.write({ "../gate/shut": "" });
  }

  /** Waits for the program to arrive, and leaves it there, for a save to cancel. */
  reached() {
    return this.#meet("read line < ../gate/arrived");
  }

  /** Waits for the program to arrive, calls `action`, and lets the program go on. */
  async hold(action) {
    await this.reached();
    await action();
    await this.#meet("echo > ../gate/released");
  }

  async #meet(command) {
    const { code } = await this.#box.run(["timeout", `${PATIENCE_MS / 1000}`, "sh", "-c", command]);
    assert.equal(code, 0, "nothing came to the gate");
  }
}
