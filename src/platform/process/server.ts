/** A program that runs beside Cairn, in a session of its own, so that all of it can be ended. */

import { within } from "../async/within.ts";
import { copyBoth, type ForegroundOptions } from "./foreground.ts";
import { startKept } from "./kept_programs.ts";
import { drained } from "./own_output.ts";
import { type Invocation, spawn } from "./process.ts";
import { describeProcess, endProcessTree } from "./process_tree.ts";
import { startWatched, type Watchdog } from "./watchdog.ts";

/** How long the last words of a server may take to arrive. */
const PIPE_MS = 100;

export class Server {
  readonly id: number;
  /** The exit code of the program itself, which may leave others behind. */
  readonly exited: Promise<number>;
  readonly #copies: ReturnType<typeof copyBoth>;
  readonly #watchdog?: Watchdog;
  #hasExited = false;

  constructor(invocation: Invocation, onOutput?: ForegroundOptions["onOutput"]) {
    const output = onOutput ? "piped" : "inherit";
    const options = { stdin: "null", stdout: output, stderr: output, detached: true } as const;
    // If Cairn died, nothing but the watchdog would free the server's port.
    const { child, watchdog } = startWatched(
      invocation,
      { signal: "TERM" },
      (marked) => startKept(marked, (kept) => spawn(kept, options)),
    );
    this.id = child.pid;
    this.#copies = onOutput ? copyBoth(child, onOutput) : [];
    this.#watchdog = watchdog;
    this.exited = child.status.then(({ code }) => {
      this.#hasExited = true;
      return code;
    });
  }

  /** Returns once its whole process group is gone. Tells whether that took a KILL. */
  async stop(graceMs: number): Promise<boolean> {
    // An id is given out again only when the group that it named is empty.
    const isReused = this.#hasExited && describeProcess(this.id) !== undefined;
    const root = this.#hasExited ? undefined : this.id;
    const killed = !isReused &&
      await endProcessTree({ root, exited: this.exited, group: this.id, since: Infinity }, graceMs);
    await this.exited;
    await this.#watchdog?.dismiss();
    await drained();
    await within(PIPE_MS, Promise.all(this.#copies.map(({ done }) => done)));
    await Promise.all(this.#copies.map(({ stop }) => stop()));
    return killed;
  }
}
