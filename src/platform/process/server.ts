/** A program that runs beside Cairn, in a session of its own, so that all of it can be ended. */

import { copyBoth, type ForegroundOptions, within } from "./foreground.ts";
import { startKept } from "./kept_programs.ts";
import { drained } from "./own_output.ts";
import { type Invocation, signalChild, spawn } from "./process.ts";
import { describeProcess, endProcessTree } from "./process_tree.ts";

/** Holds a text of its own for each server, by which the watchdog can find it. */
const MARK_VARIABLE = "CAIRN_SERVER_MARK";

/**
 * Its stdin ends only if Cairn dies. Nothing else would then free the server's port.
 *
 * The first line is the server's group. If Cairn dies before it can say that, the watchdog looks for
 * the mark, which works on Linux alone. It looks twice, since a process shows no environment during
 * `exec`. A second line says that the program has exited: what it left may still run, but a process
 * with its id is a stranger.
 */
const WATCHDOG = `marked() {
  for file in $(grep -lsF "$0" /proc/[0-9]*/environ); do
    sed 's/.*) //' "\${file%environ}stat" | cut -d' ' -f3
  done | sort -u
}
end() {
  kill -s TERM -- "-$1" && for n in 1 2 3; do sleep 1; kill -s 0 -- "-$1" || return; done &&
    kill -s KILL -- "-$1"
}
if read group; then
  if read line; then read line; kill -s 0 "$group" && exit; fi
  end "$group"
else
  for look in 1 2; do for group in $(marked); do end "$group"; done; sleep 1; done
fi`;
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
    const mark = crypto.randomUUID();
    const variables = { ...invocation.variables, [MARK_VARIABLE]: mark };
    // The watchdog comes first, so that there is no moment at which the server runs without one.
    this.#watchdog = postWatchdog(mark);
    let child: Deno.ChildProcess;
    try {
      child = startKept({ ...invocation, variables }, (kept) => spawn(kept, options));
    } catch (error) {
      this.#watchdog?.dismiss();
      throw error;
    }
    this.#watchdog?.noteGroup(child.pid);
    this.id = child.pid;
    this.#copies = onOutput ? copyBoth(child, onOutput) : [];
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
    const killed = !isReused &&
      await endProcessTree({ root, group: this.id, since: Infinity }, graceMs);
    await this.exited;
    await this.#watchdog?.dismiss();
    await drained();
    await within(PIPE_MS, Promise.all(this.#copies.map(({ done }) => done)));
    await Promise.all(this.#copies.map(({ stop }) => stop()));
    return killed;
  }
}

interface Watchdog {
  noteGroup(group: number): Promise<void>;
  noteExit(): Promise<void>;
  dismiss(): Promise<void>;
}

function postWatchdog(mark: string): Watchdog | undefined {
  if (Deno.build.os === "windows") return undefined;
  const watchdog = spawn(
    { program: "/bin/sh", arguments: ["-c", WATCHDOG, mark], directory: "/" },
    { stdin: "piped", stdout: "null", stderr: "null", detached: true },
  );
  const input = watchdog.stdin.getWriter();
  const say = (line: string) => input.write(new TextEncoder().encode(`${line}\n`)).catch(() => {});
  return {
    noteGroup: (group) => say(String(group)),
    noteExit: () => say(""),
    async dismiss() {
      signalChild(watchdog, "SIGKILL");
      await watchdog.status;
      await input.close().catch(() => {});
    },
  };
}
