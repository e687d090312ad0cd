/** Handing the terminal to a user's program, for `exec` and the commands like it. */

import { CairnError } from "../platform/error.ts";
import { stat } from "../platform/files/files.ts";
import { resolve } from "../platform/files/path.ts";
import { runInForeground } from "../platform/process/foreground.ts";
import { type Invocation, showInvocation } from "../platform/process/process.ts";
import { describeProcess } from "../platform/process/process_tree.ts";
import { splitWords } from "../platform/text/words.ts";
import type { Context } from "../project/context.ts";
import { loadEnvironment } from "../project/environment.ts";
import type { CommandLine } from "./command_line.ts";
import type { CommandSession } from "./command_session.ts";

const GHC_PROGRAM = /(^|[/\\])(ghci?|runghc|runhaskell)(-[\d.]+)?(\.exe)?$/;
/** It loads the project's sources, which may import any of the project's libraries. */
const DOCTEST = /(^|[/\\])doctest(\.exe)?$/;
/** Editors ask GHC these, and must not be kept waiting for a build. */
const GHC_QUESTION = /^(--(print-.*|(numeric-)?version|info|help|supported-.*|show-options)|-V)$/;

/** Runs the project's own GHC, whatever it is called, with the packages of `--package` in scope. */
export async function runCompiler(
  session: CommandSession,
  name: "ghc" | "runghc",
  words: readonly string[],
): Promise<number> {
  const context = await session.context();
  const { programs } = (await loadEnvironment(context)).toolchain;
  return runProgram(session, context, programs[name], words, { exposesPackages: true });
}

/** Gives the program's exit code. */
export async function runProgram(
  session: CommandSession,
  context: Context,
  program: string,
  programArguments: readonly string[],
  options?: { exposesPackages: boolean },
): Promise<number> {
  const invocation = await prepareProgram(session, context, program, programArguments, options);
  return await handOver(session, invocation);
}

/** Builds what the flags ask for, and says how to start the program. */
export async function prepareProgram(
  session: CommandSession,
  context: Context,
  program: string,
  programArguments: readonly string[],
  { exposesPackages = false } = {},
): Promise<Invocation> {
  const { line, options } = session;
  const directory = resolve(options.directory, line.value("cwd") ?? ".");
  if (!stat(directory)?.isDirectory) {
    throw new CairnError(
      "S-1541",
      `Cannot run \`${program}\`: \`--cwd\` names \`${directory}\`, which is not a folder`,
    );
  }
  const runtimeOptions = line.values("rts-options").flatMap(splitWords);
  const forRuntime = runtimeOptions.length > 0 ? ["+RTS", ...runtimeOptions, "-RTS"] : [];

  const packages = packagesOf(line);
  const loadsProject = DOCTEST.test(program);
  const loadsCode = (loadsProject || GHC_PROGRAM.test(program)) &&
    !GHC_QUESTION.test(programArguments[0] ?? "");
  let exposed: string[] = [];
  if (loadsCode || packages.length > 0) {
    const { buildPackages, makeLoadable, exposingOptions } = await import(
      "../commands/repl/libraries.ts"
    );
    const building = { ...context, emit: (await session.terminal()).emit };
    await buildPackages(building, packages, loadsCode);
    if (loadsCode) await makeLoadable(building, { wholeProject: loadsProject });
    if (exposesPackages) exposed = await exposingOptions(building, packages);
  }

  const variables = { ...(await loadEnvironment(context)).variables };
  if (!line.isOn("ghc-package-path", true)) variables.GHC_PACKAGE_PATH = undefined;
  if (!line.isOn("stack-exe", true)) delete variables.STACK_EXE;
  const words = [...exposed, ...programArguments, ...forRuntime];
  return { program, arguments: words, directory, variables };
}

/** Runs a program in Cairn's place, and gives its exit code. */
export async function handOver(session: CommandSession, invocation: Invocation): Promise<number> {
  const { signals } = session;
  const terminal = await session.terminal();
  terminal.emit({ kind: "message", level: "debug", text: showInvocation(invocation) });
  terminal.settle();
  leaveInterruptToProgram(signals);
  return await runInForeground(invocation, { signal: signals.signal });
}

/** The terminal sends Ctrl-C to the program too, and one such as GHCi means to live on. */
export function leaveInterruptToProgram(signals: CommandSession["signals"]): void {
  signals.ignoresInterrupt = () =>
    describeProcess(Deno.pid)?.inForeground ?? Deno.stdin.isTerminal();
}

/** The words of `--package`. */
export function packagesOf(line: CommandLine): string[] {
  return line.values("package").flatMap((list) => list.match(/[^\s,]+/g) ?? []);
}
