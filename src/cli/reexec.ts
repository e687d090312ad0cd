/** Runs the command again where its configuration wants it: in a container or a Nix shell. */

import { withoutValues } from "../commands/container/docker_arguments.ts";
import {
  type InnerCommand,
  withoutPasswords,
  type WrappedInvocation,
} from "../commands/container/inner_command.ts";
import { remove } from "../platform/files/files.ts";
import { Inputs } from "../platform/files/inputs.ts";
import { currentIsolation } from "../platform/process/isolation.ts";
import {
  type Invocation,
  showInvocation,
  signalChild,
  spawn,
} from "../platform/process/process.ts";
import { restart } from "../platform/process/restart.ts";
import type { CommandSession } from "./command_session.ts";
import type { Reexec } from "./isolation_check.ts";
import type { Parsed } from "./parse.ts";
import { leaveInterruptToProgram } from "./program.ts";

/** How a watch loop inside asks to be started again. No loop otherwise ends with `EX_TEMPFAIL`. */
const START_AGAIN = 75;

const UPLOAD_VARIABLES = ["HACKAGE_KEY", "HACKAGE_USERNAME", "HACKAGE_PASSWORD"];

export async function reexec(
  { destination }: Reexec,
  session: CommandSession,
  { commands, line }: Parsed,
  words: readonly string[],
): Promise<number> {
  const terminal = await session.terminal();
  if (!destination) {
    terminal.print("The settings for Docker or Nix have changed, so the command must start again.");
    terminal.settle();
    return currentIsolation() ? START_AGAIN : restart(words);
  }

  const { kind, configuration, directory, warnings } = destination;
  const { emit } = terminal;
  const context = { configuration, inputs: new Inputs(), emit, signal: session.signals.signal };
  const inner: InnerCommand = {
    words: withoutPasswords(words, line.values("docker-registry-password")),
    directory: session.options.directory,
    folders: [directory],
    variables: commands.at(-1)!.name === "upload" ? UPLOAD_VARIABLES : [],
  };
  const enter = kind === "docker"
    ? (await import("../commands/container/docker.ts")).enterDocker
    : (await import("../commands/container/nix.ts")).enterNix;
  const invocation: WrappedInvocation = await enter(context, inner).catch((error) => {
    warnings.forEach(emit);
    throw error;
  });
  const text = showInvocation({ ...invocation, arguments: withoutValues(invocation.arguments) });
  emit({ kind: "message", level: "debug", text });
  terminal.settle();
  const code = await follow(invocation, session).finally(() => {
    if (invocation.scratch) remove(invocation.scratch);
  });
  const isWatching = line.isOn("file-watch") || line.isOn("file-watch-poll");
  return isWatching && code === START_AGAIN && !context.signal.aborted ? restart(words) : code;
}

/** The Cairn inside ends its own programs in order, so it gets the signal and all the time it needs. */
async function follow(invocation: Invocation, { signals }: CommandSession): Promise<number> {
  signals.signal.throwIfAborted();
  leaveInterruptToProgram(signals);
  const child = spawn(invocation, { stdin: "inherit", stdout: "inherit", stderr: "inherit" });
  signals.onSignal = (name) => signalChild(child, name);
  return (await child.status).code;
}
