/** From arguments to an exit code. Whatever is imported here is paid for by every command. */

import { restoreLibraryPath } from "../commands/container/isolation.ts";
import { CairnError } from "../platform/error.ts";
import { GRPC_ARGUMENT } from "../platform/process/launcher.ts";
import { drained, outputFailure } from "../platform/process/own_output.ts";
import { STACK_VERSION } from "../project/config/support.ts";
import { write } from "../report/write.ts";
import { CommandLine } from "./command_line.ts";
import { CommandSession } from "./command_session.ts";
import { completionFlags } from "./groups/completion.ts";
import { readCommandLine, type Reading } from "./interpreter.ts";
import { IsolationCheck } from "./isolation_check.ts";
import { nameOf } from "./parse.ts";
import { cairn } from "./table.ts";
import { versionLine } from "./version.ts";

export async function main(words: readonly string[]): Promise<number> {
  restoreLibraryPath();
  if (words[0] === GRPC_ARGUMENT) {
    await (await import("../platform/remote_api/grpc_process.ts")).serveCalls();
    return 0;
  }
  let session = new CommandSession(new CommandLine([], []));
  let code: number;
  try {
    const parsed = await readCommandLine(cairn, words);
    const readAgain = async () => (await readCommandLine(cairn, words)).line;
    session = new CommandSession(
      parsed.line,
      readAgain,
      new IsolationCheck(parsed.commands, parsed.line),
    );
    code = await Promise.race([dispatch(parsed, session, words), strayFailure()]);
  } catch (error) {
    const wasStopped = session.signals.exitCode !== undefined || outputFailure.aborted;
    if (!wasStopped) await session.report(error);
    code = error instanceof CairnError ? error.exitCode : 1;
  }
  session.settle();
  await drained();
  if (outputFailure.aborted) await session.report(outputFailure.reason).then(() => drained());
  return session.signals.exitCode ?? (outputFailure.aborted ? 1 : code);
}

async function dispatch(
  parsed: Reading,
  session: CommandSession,
  words: readonly string[],
): Promise<number> {
  const { commands, line, warning } = parsed;
  const { load, subcommands = [] } = commands.at(-1)!;
  const isRoot = commands.length === 1;
  if (line.isOn("version") || line.isOn("numeric-version")) {
    // `exec ghc --version` must not pass off Cairn's version as GHC's.
    if (!isRoot) {
      throw new CairnError(
        "C-1219",
        `Cannot run \`${nameOf(commands)}\`: it has no version of its own`,
        {
          hint: "Put `--` before arguments that are meant for a program, or run `cairn --version`.",
        },
      );
    }
    write("stdout", `${line.isOn("version") ? versionLine : STACK_VERSION}\n`);
  } else if (line.isOn("hpack-numeric-version")) {
    const { NEWEST_RELEASE } = await import("../haskell/hpack/release.ts");
    write("stdout", `${NEWEST_RELEASE.join(".")}\n`);
  } else if (line.uses.some(({ flag }) => completionFlags.includes(flag))) {
    await (await import("./commands/completion.ts")).run(session, cairn);
  } else if (line.isOn("docker-help") || line.isOn("nix-help")) {
    const section = line.isOn("docker-help") ? "docker" : "nix";
    write("stdout", (await import("./help.ts")).helpForKeys(cairn, section));
  } else if (line.isOn("help") || (isRoot && line.uses.length === 0)) {
    write("stdout", (await import("./help.ts")).helpFor(commands));
  } else if (load) {
    session.signals.listen();
    try {
      if (warning) (await session.terminal()).emit(warning);
      const code = await (await load()).run(session);
      if (!session.reexec) return code;
    } catch (error) {
      if (!session.reexec) throw error;
    }
    return await (await import("./reexec.ts")).reexec(session.reexec, session, parsed, words);
  } else {
    const names = subcommands.filter(({ support }) => support.status === "works").map(({ name }) =>
      `\`${name}\``
    );
    throw new CairnError("C-1220", `Cannot run \`${nameOf(commands)}\`: the command is missing`, {
      hint: `Choose from ${names.join(", ")}.`,
    });
  }
  return 0;
}

/** Rejects with an exception that nothing awaits, which Deno would print with its stack. */
function strayFailure(): Promise<never> {
  return new Promise((_, reject) => {
    for (const type of ["error", "unhandledrejection"] as const) {
      addEventListener(type, (event) => {
        event.preventDefault();
        reject("reason" in event ? event.reason : event.error);
      });
    }
  });
}
