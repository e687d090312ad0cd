import { prepareRepl, type ReplRequest } from "../../commands/repl/repl.ts";
import { CairnError, withErrorCode } from "../../platform/error.ts";
import { resolve } from "../../platform/files/path.ts";
import { listNames } from "../../platform/text/wording.ts";
import { splitWords } from "../../platform/text/words.ts";
import type { Terminal } from "../../report/terminal.ts";
import type { CommandSession } from "../command_session.ts";
import { handOver, packagesOf } from "../program.ts";
import { roundOptions } from "../request.ts";

export async function run(session: CommandSession): Promise<number> {
  const { line } = session;
  const { request } = roundOptions(session, line.operands);
  const repl: ReplRequest = {
    build: {
      ...request,
      // `--pedantic` is for GHCi alone here.
      ghcOptions: [
        ...line.isOn("fast") ? ["-O0"] : [],
        ...line.values("ghc-options").flatMap(splitWords),
      ],
      dryRun: line.isOn("no-build"),
    },
    packages: packagesOf(line),
    mainIs: line.value("main-is"),
    ghciOptions: [
      ...line.isOn("pedantic") ? ["-Wall", "-Werror"] : [],
      ...line.values("ghci-options").flatMap(splitWords),
    ],
    load: !line.isOn("load", true) ? "nothing" : line.isOn("only-main") ? "main" : "everything",
    loadsLocalDependencies: line.isOn("load-local-deps"),
    hidesPackages: line.value("package-hiding") ? line.isOn("package-hiding") : undefined,
    wantsUnits: line.value("multi-repl") ? line.isOn("multi-repl") : undefined,
    isForOther: line.value("with-ghc") !== undefined,
  };
  const terminal = await session.terminal();
  const context = await session.context();
  const ghci = await prepareRepl(context, repl, (names) => askForMain(terminal, names))
    .catch((error) => {
      // Stack has a code of its own for a target that GHCi is given.
      if (error instanceof CairnError && error.code === "S-8506") withErrorCode("S-6948")(error);
      throw error;
    });

  // GHCi may start in another folder than the one that a relative path is meant from.
  const other = line.value("with-ghc");
  const program = other && /[/\\]/.test(other) ? resolve(request.directory, other) : other;
  return await handOver(session, { ...ghci, program: program ?? ghci.program });
}

/** Without a terminal nothing is asked, since what comes on stdin is meant for GHCi. */
function askForMain(terminal: Terminal, names: readonly string[]): number | undefined {
  if (!Deno.stdin.isTerminal()) {
    terminal.emit({
      kind: "message",
      level: "warning",
      text: "Several components have a main module, so none is loaded",
      hint: `Pass \`--main-is\` with one of ${listNames(names)}.`,
    });
    return undefined;
  }
  terminal.settle();
  terminal.print("Several components have a main module; `--main-is` names one.", "warning");
  names.forEach((name, index) => terminal.print(`  ${index + 1}. ${name}`, "warning"));
  for (;;) {
    const answer = prompt("Which is to be loaded? Press enter for none:")?.trim();
    if (!answer) return undefined;
    if (names[Number(answer) - 1]) return Number(answer) - 1;
  }
}
