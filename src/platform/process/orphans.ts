/**
 * Ends the tools that a killed Cairn leaves behind, since they would write into a later build.
 *
 * Tools that run under a lock carry a mark in their environment, which their children inherit. On
 * Linux, one warden for them all ends them when Cairn dies. The next holder of the lock cannot know
 * how far the warden has got, or whether it was killed too, and so looks for the mark itself.
 */

const VARIABLE = "CAIRN_TOOL_OF";

/** Its stdin ends only if Cairn dies. A process is stopped first, so that it starts no other. */
const WARDEN = `read line
having() { grep -lsE "$1" /proc/[0-9]*/$2 | cut -d/ -f3; }
end() ( for id; do kill -s STOP $id && end $(having "^PPid:.$id$" status); kill -s KILL $id; done )
end $(having "$0" environ)`;

/** What the tools of this process carry. */
export const MARK = `cairn-${Deno.pid}-${Math.random().toString(36).slice(2)}-`;

let locks = 0;
let warden: Deno.ChildProcess | undefined;

/** Tools are marked until the result is disposed of, by when they must have ended. */
export function guardTools(): Disposable {
  locks++;
  return { [Symbol.dispose]: () => void (--locks === 0 && dismissWarden()) };
}

/** The variables for a tool that is about to start. */
export function markTool(): Record<string, string> {
  if (locks === 0) return {};
  if (Deno.build.os === "linux") warden ??= postWarden();
  // This Cairn may itself be the tool of another.
  return { [VARIABLE]: (Deno.env.get(VARIABLE) ?? "") + MARK };
}

function postWarden(): Deno.ChildProcess | undefined {
  const apart = { stdin: "piped", stdout: "null", stderr: "null", detached: true } as const;
  try {
    return new Deno.Command("/bin/sh", { args: ["-c", WARDEN, MARK], cwd: "/", ...apart }).spawn();
  } catch {
    // With no shell, the next holder of the lock does it all.
    return undefined;
  }
}

function dismissWarden(): void {
  try {
    warden?.kill("SIGKILL");
  } catch {
    // Someone else has ended it.
  }
  warden?.stdin.close().catch(() => {});
  warden = undefined;
}
