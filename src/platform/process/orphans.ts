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

let mark: string | undefined;
let warden: Deno.ChildProcess | null | undefined;

/** From the first call on, tools carry this. */
export function markOfTools(): string {
  return mark ??= `cairn-${Deno.pid}-${Math.random().toString(36).slice(2)}-`;
}

/** The variables for a tool that is about to start. */
export function markTool(): Record<string, string> {
  if (!mark) return {};
  if (warden === undefined) warden = postWarden(mark);
  // This Cairn may itself be the tool of another.
  return { [VARIABLE]: (Deno.env.get(VARIABLE) ?? "") + mark };
}

function postWarden(mark: string): Deno.ChildProcess | null {
  if (Deno.build.os !== "linux") return null;
  const apart = { stdin: "piped", stdout: "null", stderr: "null", detached: true } as const;
  try {
    const args = ["-c", WARDEN, mark];
    const child = new Deno.Command("/bin/sh", { args, cwd: "/", ...apart }).spawn();
    child.unref();
    addEventListener("unload", () => {
      try {
        child.kill("SIGKILL");
      } catch {
        // Someone else has ended it.
      }
    });
    return child;
  } catch {
    // With no shell, the next holder of the lock does it all.
    return null;
  }
}
