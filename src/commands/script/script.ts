/** Gets a script ready to run. For one that has not changed, each stage only checks its record. */

import { lockProject } from "../../build/project_lock.ts";
import { CairnError } from "../../platform/error.ts";
import { basename, dirname, extname, join } from "../../platform/files/path.ts";
import { executableName } from "../../platform/platform.ts";
import type { Invocation } from "../../platform/process/process.ts";
import type { Context } from "../../project/context.ts";
import { loadEnvironment } from "../../project/environment.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { buildPackages, exposingOptions } from "../repl/libraries.ts";
import type { ScriptRequest } from "./request.ts";
import { stage } from "./stage.ts";

/** Gives nothing for a script that is only to be compiled. */
export async function prepareScript(
  context: Context,
  asked: ScriptRequest,
): Promise<Invocation | undefined> {
  const request: ScriptRequest = context.configuration.get("script-no-run-compile")
    ? { ...asked, mode: "compile", runs: false }
    : asked;
  check(context, request);
  const { file, mode } = request;
  const packages = await requiredPackages(context, request);
  await buildPackages(context, packages, true);
  const { toolchain, variables } = await loadEnvironment(context);
  const options = [
    ...["-i", `-i${dirname(file)}`, "-hide-all-packages", "-package=base"],
    ...await exposingOptions(context, packages),
    ...mode === "optimize" ? ["-O2"] : [],
    ...request.ghcOptions,
  ];
  if (mode === "interpret") {
    const words = [...options.map((option) => `--ghc-arg=${option}`), file, ...request.arguments];
    return { program: toolchain.programs.runghc, arguments: words, variables };
  }

  const executable = executableOf(context, request, toolchain);
  using _lock = await lockProject(context);
  const globals = toolchain.globalUnits.map(({ id, abi }) => [id, abi]);
  const question = [executable, toolchain.identity, globals, options];
  await stage(context, "compiled", question, async (own) => {
    const { compileScript } = await import("./compile.ts");
    await compileScript(own, { file, executable, options, toolchain, variables });
    return own.inputs.stamp(executable);
  });
  if (request.runs) return { program: executable, arguments: request.arguments, variables };
  context.emit({ kind: "message", level: "info", text: `The executable is \`${executable}\`` });
  return undefined;
}

function check({ configuration, inputs }: Context, request: ScriptRequest): void {
  const refuse = (cause: string, hint?: string) =>
    new CairnError("C-4103", `Cannot run the script: ${cause}`, { hint });
  if (!inputs.isFile(request.file)) throw refuse(`\`${request.file}\` is not a file`);
  if (!request.runs && request.mode === "interpret") {
    throw refuse("`--no-run` needs `--compile` or `--optimize`");
  }
  if (!request.runs && request.arguments.length > 0) {
    throw refuse("with `--no-run` it can have no arguments");
  }
  for (const location of configuration.get("extra-deps")) {
    if (location.kind !== "directory") continue;
    throw refuse(
      `\`--extra-dep\` names the folder \`${location.path}\`, whose files could change`,
      "Give a package and its version, as in `acme-missiles-0.3`, or an archive.",
    );
  }
}

/** Those besides `base`. */
function requiredPackages(context: Context, { file, packages }: ScriptRequest): Promise<string[]> {
  return stage(context, "packages", [file, packages], async (own) => {
    const { readSources } = await import("./imports.ts");
    // Even when they deduce nothing, the sources are what `--file-watch` watches.
    const { imports } = readSources(file, own.inputs);
    const required = packages.length > 0
      ? packages
      : await (await import("./deduce.ts")).deducePackages(own, imports);
    return [...new Set(required)].filter((name) => name !== "base").sort();
  });
}

/** Where Stack puts it, except that a script without an extension is never written over. */
function executableOf(
  { configuration }: Context,
  { file, usesRoot }: ScriptRequest,
  { platform }: Toolchain,
): string {
  const name = executableName(basename(file, extname(file)), platform);
  const beside = join(dirname(file), name);
  if (!usesRoot && beside !== file) return beside;
  return join(configuration.stackRoot, "scripts", file.replace(/^[A-Za-z]:/, ""), name);
}
