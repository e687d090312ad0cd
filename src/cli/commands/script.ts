import { scriptOptions, type ScriptRequest } from "../../commands/script/request.ts";
import { prepareScript } from "../../commands/script/script.ts";
import { CairnError } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { basename, dirname, join, resolve } from "../../platform/files/path.ts";
import { splitWords } from "../../platform/text/words.ts";
import { openConfiguration } from "../../project/configuration.ts";
import type { CommandLine } from "../command_line.ts";
import type { CommandSession } from "../command_session.ts";
import { handOver, packagesOf } from "../program.ts";

export async function run(session: CommandSession): Promise<number> {
  const { options: { directory, projectFile }, signals: { signal } } = session;
  const read = async (line: CommandLine) => {
    const request = requestOf(line, directory);
    const options = await scriptOptions(line.configurationOptions(directory), request);
    return { request, options };
  };
  const first = await read(session.line);
  const terminal = await session.terminal(first.options);
  const { emit } = terminal;
  if (projectFile) terminal.print("A script has no project, so `--stack-yaml` is ignored", "error");

  const prepare = async ({ request, options }: typeof first, inputs: Inputs) => {
    const configuration = await openConfiguration(options, inputs, emit);
    session.checkIsolation(configuration, inputs);
    return prepareScript({ configuration, inputs, emit, signal }, request);
  };
  const poll = session.line.isOn("file-watch-poll");
  if (poll || session.line.isOn("file-watch")) {
    const { watchScript } = await import("../../commands/script/watch.ts");
    // The script's comment is part of the command line, and is edited like the rest of it.
    const again = async (inputs: Inputs) =>
      prepare(await read(await session.readLineAgain()), inputs);
    await watchScript({ file: first.request.file, poll, prepare: again }, terminal, signal);
    return 0;
  }
  const invocation = await prepare(first, new Inputs());
  return invocation ? await handOver(session, invocation) : 0;
}

function requestOf(line: CommandLine, directory: string): ScriptRequest {
  if (line.isOn("compile") && line.isOn("optimize")) {
    throw new CairnError(
      "C-1213",
      "Cannot run the script: both `--compile` and `--optimize` are given",
      { hint: "`--optimize` compiles too." },
    );
  }
  const [file, ...rest] = line.operands;
  const path = resolve(directory, file!);
  return {
    file: exists(path) ? Deno.realPathSync(path) : path,
    named: exists(path) ? join(Deno.realPathSync(dirname(path)), basename(path)) : path,
    arguments: rest,
    packages: packagesOf(line),
    extraDependencies: line.values("extra-dep"),
    ghcOptions: line.values("ghc-options").flatMap(splitWords),
    mode: line.isOn("optimize") ? "optimize" : line.isOn("compile") ? "compile" : "interpret",
    usesRoot: line.isOn("use-root"),
    runs: !line.isOn("no-run"),
  };
}
