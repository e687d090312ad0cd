import { runRound } from "../../loop/round/round.ts";
import { CairnError, type ErrorCode } from "../../platform/error.ts";
import { exists, makeDirectory, remove, temporaryName } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { delimiter, join } from "../../platform/files/path.ts";
import { capture } from "../../platform/process/tool.ts";
import type { Context } from "../../project/context.ts";
import { loadEnvironment, type ProjectEnvironment } from "../../project/environment.ts";
import { asStep } from "../../report/step.ts";
import type { CommandSession } from "../command_session.ts";
import { runProgram } from "../program.ts";
import { roundOptions } from "../request.ts";

export async function run(session: CommandSession): Promise<number> {
  const { line } = session;
  const context = await session.context();
  const environment = await loadEnvironment(context);
  const database = join(environment.layout.hoogle, "database.hoo");
  const find = () => new Inputs().which("hoogle", environment.variables.PATH!.split(delimiter));
  const requireSetup = (code: ErrorCode, cause: string) => {
    if (line.isOn("setup", true)) return;
    throw new CairnError(code, `Cannot search: ${cause}`, { hint: "Leave out `--no-setup`." });
  };

  if (!find()) {
    requireSetup("S-1329", "`hoogle` is not on the `PATH`");
    const code = await build(session, ["hoogle"], false);
    if (code !== 0) return code;
  }
  const hoogle = find();
  if (!hoogle) {
    throw new CairnError("S-9669", "Cannot search: the package `hoogle` has no such executable");
  }
  if (line.isOn("rebuild") || !exists(database)) {
    if (!line.isOn("rebuild")) requireSetup("S-3025", "the project has no Hoogle database");
    const code = await build(session, [], true);
    if (code !== 0) return code;
    await generate(context, environment, hoogle, database);
  }
  const server = line.isOn("server") ? ["server", "--local", "--port", "8080"] : [];
  const words = [...server, ...line.operands, `--database=${database}`];
  return await runProgram(session, context, hoogle, words);
}

/** What a build prints is no answer to the search, so none of it goes to stdout. */
async function build(
  session: CommandSession,
  targets: string[],
  documents: boolean,
): Promise<number> {
  const { configuration, ...options } = roundOptions(session, targets);
  const haddock = { key: "build.haddock", flag: "--haddock", value: String(documents) } as const;
  const flags = [...configuration.flags ?? [], haddock];
  const terminal = await session.terminal();
  const { exitCode } = await runRound(
    { ...options, configuration: { ...configuration, flags } },
    new Inputs(),
    {
      ...terminal,
      emit: (event) =>
        terminal.emit(event.kind === "output" ? { ...event, stream: "stderr" } : event),
    },
    session.signals.signal,
  );
  return exitCode;
}

/** Given folders, Hoogle reads the `.txt` files that Haddock left there, and downloads nothing. */
async function generate(
  context: Context,
  { layout, toolchain, variables }: ProjectEnvironment,
  program: string,
  database: string,
): Promise<void> {
  const installed = toolchain.globalUnits.flatMap(({ haddockHtml }) => haddockHtml);
  const folders = [layout.documentation, ...installed].filter(exists);
  if (folders.length === 0) {
    throw new CairnError("C-1209", "Cannot search: no library has documentation");
  }
  // Hoogle writes several files, named after the database.
  const draft = temporaryName(database);
  makeDirectory(draft);
  const file = join(draft, "database.hoo");
  const words = ["generate", `--database=${file}`, ...folders.map((each) => `--local=${each}`)];
  try {
    await asStep(
      context,
      { subject: "hoogle", action: "index" },
      exists(database) ? "`--rebuild` was given" : "there is no database",
      () => capture("make Hoogle's database", { program, arguments: words, variables }, context),
    );
    Deno.renameSync(file, database);
  } finally {
    remove(draft);
  }
}
