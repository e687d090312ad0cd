/** BuildBox's server of the Remote Execution API on loopback, which runs actions on this machine. */

import { sleep } from "../../src/platform/async/sleep.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { signalChild, spawn } from "../../src/platform/process/process.ts";
import { endProcessTree } from "../../src/platform/process/process_tree.ts";
import { ScriptError } from "./error.ts";
import { freePort } from "./nginx.ts";

interface Buildbox extends AsyncDisposable {
  readonly url: string;
  /** Ends it and all that it runs, with no warning to its clients. */
  kill(): Promise<void>;
}

const [server, runner] = ["buildbox-casd", "buildbox-run-hosttools"]
  .map((name) => new Inputs().which(name));

/** Debian has it from version 14. */
export const hasBuildbox: boolean = server !== undefined && runner !== undefined;

export async function startBuildbox(
  home: string,
  options: readonly string[] = [],
): Promise<Buildbox> {
  const address = { hostname: "127.0.0.1", port: freePort() };
  const host = `${address.hostname}:${address.port}`;
  const child = spawn({
    program: server!,
    arguments: [`--bind=${host}`, `--buildbox-run=${runner}`, "--reserved=1M", ...options, home],
    // Without FUSE it leaves no mount behind when it is killed.
    variables: { BUILDBOX_STAGER: "copy-or-link" },
  }, { stdin: "null", stdout: "null", stderr: "piped" });
  let hasEnded = false;
  const ended = child.output().finally(() => hasEnded = true);
  // It prints nothing when it starts to listen.
  while (!await Deno.connect(address).then((socket) => (socket.close(), true), () => false)) {
    if (hasEnded) {
      throw new ScriptError(
        `Cannot start BuildBox:\n${new TextDecoder().decode((await ended).stderr)}`,
      );
    }
    await sleep(20);
  }
  const kill = async () => {
    // A stopped process cannot answer the TERM that comes before the KILL.
    signalChild(child, "SIGSTOP");
    if (!hasEnded) await endProcessTree({ root: child.pid, since: Infinity }, 0);
    await ended;
  };
  return { url: `grpc://${host}`, kill, [Symbol.asyncDispose]: kill };
}
