/**
 * Ends what Cairn has started if Cairn dies, however it dies. A watchdog is a shell that waits for
 * the end of its stdin, in a session of its own, so that no signal to Cairn's group ends it first.
 */

import { type Invocation, signalChild, spawn } from "./process.ts";

const MARK_VARIABLE = "CAIRN_WATCHDOG_MARK";

/**
 * A first line names a process group to end. A second says that its leader has exited: what that
 * left may still run, but a process with its id is a stranger.
 *
 * With no line, the script kills all that have the mark in their environment, which works on Linux
 * alone. Each is stopped first, so that it starts no other. It looks twice, since a process shows no
 * environment during `exec`.
 */
const SCRIPT = `mark=$0 signal=$1 scratch=$2
having() { grep -lsE "$1" /proc/[0-9]*/$2 | cut -d/ -f3; }
kill_trees() (
  for id; do kill -s STOP $id && kill_trees $(having "^PPid:.$id$" status); kill -s KILL $id; done
)
end_group() {
  kill -s $signal -- "-$group" && [ $signal != KILL ] || return
  for second in 1 2 3; do sleep 1; kill -s 0 -- "-$group" || return; done
  kill -s KILL -- "-$group"
}
if read group; then
  read exited && { read end; kill -s 0 "$group"; } || end_group
else
  kill_trees $(having "$mark" environ); sleep 1; kill_trees $(having "$mark" environ)
fi
[ -z "$scratch" ] || rm -rf "$scratch"`;

interface WatchdogOptions {
  /** What a group is sent first. KILL follows a TERM after three seconds. */
  readonly signal?: "TERM" | "KILL";
  /** A folder to remove afterwards. */
  readonly scratch?: string;
}

export class Watchdog {
  readonly #shell: Deno.ChildProcess;
  readonly #input: WritableStreamDefaultWriter<Uint8Array>;

  /** `mark` is a text that no process has in its environment but those that are to be ended. */
  constructor(mark: string, { signal = "KILL", scratch = "" }: WatchdogOptions = {}) {
    this.#shell = spawn(
      { program: "/bin/sh", arguments: ["-c", SCRIPT, mark, signal, scratch], directory: "/" },
      { stdin: "piped", stdout: "null", stderr: "null", detached: true },
    );
    this.#input = this.#shell.stdin.getWriter();
  }

  /** From now on it is the group of this process that is to be ended. */
  follow(leader: Deno.ChildProcess): void {
    const send = (line: string) =>
      this.#input.write(new TextEncoder().encode(`${line}\n`)).catch(() => {});
    send(String(leader.pid));
    leader.status.then(() => send("exited"));
  }

  /** Has it do now what it would do if Cairn died, and waits for that. */
  async trigger(): Promise<void> {
    await this.#input.close().catch(() => {});
    await this.#shell.status;
  }

  /** Ends the watchdog and nothing else. */
  async dismiss(): Promise<void> {
    signalChild(this.#shell, "SIGKILL");
    await this.trigger();
  }
}

/** `start` must give the program a group of its own. It never runs without its watchdog. */
export function startWatched(
  invocation: Invocation,
  options: WatchdogOptions,
  start: (invocation: Invocation) => Deno.ChildProcess,
): { child: Deno.ChildProcess; watchdog?: Watchdog } {
  if (Deno.build.os === "windows") return { child: start(invocation) };
  const mark = crypto.randomUUID();
  const watchdog = new Watchdog(mark, options);
  try {
    const variables = { ...invocation.variables, [MARK_VARIABLE]: mark };
    const child = start({ ...invocation, variables });
    watchdog.follow(child);
    return { child, watchdog };
  } catch (error) {
    watchdog.dismiss();
    throw error;
  }
}
