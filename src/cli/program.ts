/** Handing the terminal to a user's program, for `exec` and `run`. */

import type { Context } from "../project/context.ts";
import { loadEnvironment } from "../project/environment.ts";
import { CairnError } from "../system/error.ts";
import { stat } from "../system/files.ts";
import { runInForeground } from "../system/foreground.ts";
import { resolve } from "../system/path.ts";
import { describeProcess } from "../system/process_tree.ts";
import { splitWords } from "../system/words.ts";
import type { Session } from "./session.ts";

/** Gives the program's exit code. */
export async function runProgram(
  session: Session,
  context: Context,
  program: string,
  programArguments: readonly string[],
): Promise<number> {
  const { line, signals } = session;
  const directory = resolve(session.options.directory, line.value("cwd") ?? ".");
  if (!stat(directory)?.isDirectory) {
    throw new CairnError(
      `Cannot run \`${program}\`: \`--cwd\` names \`${directory}\`, which is not a folder`,
    );
  }
  const runtimeOptions = line.values("rts-options").flatMap(splitWords);
  const forRuntime = runtimeOptions.length > 0 ? ["+RTS", ...runtimeOptions, "-RTS"] : [];
  const variables = { ...(await loadEnvironment(context)).variables };
  if (!line.isOn("ghc-package-path", true)) variables.GHC_PACKAGE_PATH = undefined;
  if (!line.isOn("stack-exe", true)) delete variables.STACK_EXE;

  session.settle();
  // The terminal sends Ctrl-C to the program too, and one such as GHCi means to live on.
  signals.ignoresInterrupt = () =>
    describeProcess(Deno.pid)?.inForeground ?? Deno.stdin.isTerminal();
  const invocation = {
    program,
    arguments: [...programArguments, ...forRuntime],
    directory,
    variables,
  };
  return await runInForeground(invocation, { signal: signals.signal });
}
