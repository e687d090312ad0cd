/** Gets a script ready to run. For one that has not changed, each step only checks its record. */

import { lockProject } from "../../driver/project_lock.ts";
import { CairnError, type ErrorCode } from "../../platform/error.ts";
import { basename, dirname, extname, join } from "../../platform/files/path.ts";
import { executableName } from "../../platform/platform.ts";
import type { Invocation } from "../../platform/process/process.ts";
import type { Context } from "../../project/context.ts";
import { loadEnvironment } from "../../project/environment.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { buildPackages, exposingOptions } from "../repl/libraries.ts";
import { memoizedStep } from "./memoized_step.ts";
import type { ScriptRequest } from "./request.ts";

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
  const { packages, folders } = await requirements(context, request);
  await buildPackages(context, packages, true);
  const { toolchain, variables } = await loadEnvironment(context);
  const options = [
    ...["-i", ...folders.map((folder) => `-i${folder}`), "-hide-all-packages", "-package=base"],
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
  await memoizedStep(context, "compiled", question, async (own) => {
    const { compileScript } = await import("./compile.ts");
    await compileScript(own, { file, folders, executable, options, toolchain, variables });
    return own.inputs.stamp(executable);
  });
  if (request.runs) return { program: executable, arguments: request.arguments, variables };
  context.emit({ kind: "message", level: "info", text: `The executable is \`${executable}\`` });
  return undefined;
}

function check({ configuration, inputs }: Context, request: ScriptRequest): void {
  const refuse = (code: ErrorCode, cause: string, hint?: string) =>
    new CairnError(code, `Cannot run the script: ${cause}`, { hint });
  if (!inputs.isFile(request.file)) throw refuse("C-4103", `\`${request.file}\` is not a file`);
  if (!request.runs && request.mode === "interpret") {
    throw refuse("S-9469", "`--no-run` needs `--compile` or `--optimize`");
  }
  if (!request.runs && request.arguments.length > 0) {
    throw refuse("S-5067", "with `--no-run` it can have no arguments");
  }
  for (const location of configuration.get("extra-deps")) {
    if (location.kind !== "directory") continue;
    throw refuse(
      "S-4994",
      `\`--extra-dep\` names the folder \`${location.path}\`, whose files could change`,
      "Give a package and its version, as in `acme-missiles-0.3`, or an archive.",
    );
  }
}

/** The packages besides `base`, and the folders with the script's own modules. */
function requirements(
  context: Context,
  { file, named, packages }: ScriptRequest,
): Promise<Record<"packages" | "folders", readonly string[]>> {
  const searched = [...new Set([named, file].map(dirname))];
  return memoizedStep(context, "packages", [file, searched, packages], async (own) => {
    const { readSources } = await import("./imports.ts");
    // Even when they deduce nothing, the sources are what `--file-watch` watches.
    const { imports, folders } = readSources(file, searched, own.inputs);
    const required = packages.length > 0
      ? packages
      : await (await import("./deduce.ts")).deducePackages(own, imports);
    return { packages: [...new Set(required)].filter((name) => name !== "base").sort(), folders };
  });
}

/** Where Stack puts it, except that a script without an extension is never written over. */
function executableOf(
  { configuration }: Context,
  request: ScriptRequest,
  { platform }: Toolchain,
): string {
  const file = extname(request.named) ? request.named : request.file;
  const name = executableName(basename(file, extname(file)), platform);
  const beside = join(dirname(file), name);
  if (!request.usesRoot && beside !== request.file && beside !== file) return beside;
  return join(configuration.stackRoot, "scripts", file.replace(/^[A-Za-z]:/, ""), name);
}
