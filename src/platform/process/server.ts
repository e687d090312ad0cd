/** A program that runs beside Cairn, in a session of its own, so that all of it can be ended. */

import { copyBoth, type ForegroundOptions, within } from "./foreground.ts";
import { startKept } from "./kept_programs.ts";
import { drained } from "./own_output.ts";
import { type Invocation, signalChild, spawn } from "./process.ts";
import { describeProcess, endFamily } from "./process_tree.ts";

/**
 * Its stdin ends only if Cairn dies. Nothing else would then free the server's port. A line says that
 * the program has exited: what it left may still run, but a process with its id is a stranger.
 */
const WATCHDOG = `if read line; then read line; kill -s 0 "$0" && exit; fi
kill -s TERM -- "-$0" && for n in 1 2 3; do sleep 1; kill -s 0 -- "-$0" || exit; done && kill -s KILL -- "-$0"`;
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
    const child = startKept(invocation, (kept) => spawn(kept, options));
    this.id = child.pid;
    this.#copies = onOutput ? copyBoth(child, onOutput) : [];
    this.#watchdog = postWatchdog(child.pid);
    this.exited = child.status.then(async ({ code }) => {
      this.#hasExited = true;
      await this.#watchdog?.noteExit();
      return code;
    });
  }

  /** Returns once its whole process group is gone. Tells whether that took a KILL. */
  async stop(graceMs: number): Promise<boolean> {
    // An id is given out again only when the group that it named is empty.
    const isReused = this.#hasExited && describeProcess(this.id) !== undefined;
    const root = this.#hasExited ? undefined : this.id;
    const killed = !isReused && await endFamily({ root, group: this.id, since: Infinity }, graceMs);
    await this.exited;
    await this.#watchdog?.dismiss();
    await drained();
    await within(PIPE_MS, Promise.all(this.#copies.map(({ done }) => done)));
    await Promise.all(this.#copies.map(({ stop }) => stop()));
    return killed;
  }
}

interface Watchdog {
  noteExit(): Promise<void>;
  dismiss(): Promise<void>;
}

function postWatchdog(group: number): Watchdog | undefined {
  if (Deno.build.os === "windows") return undefined;
  const watchdog = spawn(
    { program: "/bin/sh", arguments: ["-c", WATCHDOG, String(group)], directory: "/" },
    { stdin: "piped", stdout: "null", stderr: "null", detached: true },
  );
  const input = watchdog.stdin.getWriter();
  return {
    noteExit: () => input.write(new TextEncoder().encode("\n")).catch(() => {}),
    async dismiss() {
      signalChild(watchdog, "SIGKILL");
      await watchdog.status;
      await input.close().catch(() => {});
    },
  };
}
