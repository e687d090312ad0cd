/** Compiles Setup programs: a package's own, or the standard one for its build type. */

import { clearing } from "../../engine/action.ts";
import type { Engine } from "../../engine/engine.ts";
import type { Package } from "../../haskell/cabal/description.ts";
import { CairnError } from "../../platform/error.ts";
import { lock } from "../../platform/files/lock.ts";
import { join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { executableName } from "../../platform/platform.ts";
import type { PlannedPackage } from "../../project/plan/plan.ts";
import { type Build, engineFor, inSharedFolder, performOrStop } from "../build.ts";
import { closureOf, codeValues } from "../built.ts";
import { toolEnvironment } from "../component/prepare.ts";
import { programArguments, setupProgramOptions } from "../ghc_arguments.ts";
import type { Needs } from "../installed_package.ts";

/** A package that its Setup program builds. */
export interface SetupPackage {
  readonly planned: PlannedPackage;
  readonly needs: Needs;
  /** The package's folder, and one for its outputs. */
  readonly source: string;
  readonly directory: string;
  /** Where the package will be when its code runs. */
  readonly prefix: string;
}

const STANDARD_MAIN: Readonly<Record<Exclude<Package["buildType"], "Custom">, string>> = {
  Simple: "import Distribution.Simple\nmain = defaultMain\n",
  Configure: "import Distribution.Simple\nmain = defaultMainWithHooks autoconfUserHooks\n",
  Make: "import Distribution.Make\nmain = defaultMain\n",
  Hooks:
    "import Distribution.Simple\nimport SetupHooks\nmain = defaultMainWithSetupHooks setupHooks\n",
};

/** Gives the program's path. */
export async function setupProgram(build: Build, setup: SetupPackage): Promise<string> {
  const { context: { configuration, signal }, project: { toolchain }, disk } = build;
  const { planned: { description: owner, components }, source } = setup;
  const engine = engineFor(build, components[0]!);
  const own = join(setup.directory, "setup");
  if (owner.buildType === "Custom") {
    const main = ["Setup.hs", "Setup.lhs"].map((name) => join(source, name))
      .find((path) => disk.inputs.isFile(path));
    if (main) return await compile(build, engine, setup, main, own);
    const cause = "its build type is `Custom`, but it has no `Setup.hs`";
    throw new CairnError("S-3118", `Cannot build \`${owner.name}\`: ${cause}`, {
      place: { file: owner.file },
    });
  }
  const text = STANDARD_MAIN[owner.buildType];
  if (owner.buildType === "Hooks") return await compile(build, engine, setup, { text }, own);

  const name = `${toolchain.identity}-${owner.buildType}`;
  const home = join(sharedDirectory(configuration), "setup", name);
  using _lock = await lock(`${home}.lock`, { signal });
  const { log } = inSharedFolder(build, home).engine;
  const shared = { ...engine, log, forced: undefined };
  return await compile(build, shared, { ...setup, source: home }, { text }, home);
}

async function compile(
  build: Build,
  engine: Engine,
  { planned, needs, source }: SetupPackage,
  main: string | { text: string },
  home: string,
): Promise<string> {
  const { context: { configuration }, project: { toolchain } } = build;
  const { buildType, setupDependencies } = planned.description;
  const program = join(home, executableName("setup", toolchain.platform));
  const objects = join(home, "objects");
  const file = typeof main === "string" ? main : join(home, "Main.hs");
  const closure = closureOf(needs.setupLibraries);
  const isOwn = buildType === "Custom" || buildType === "Hooks";
  const options = setupProgramOptions(
    toolchain,
    [
      ...isOwn ? configuration.get("extra-package-dbs") : [],
      ...new Set(closure.flatMap(({ database }) => database ?? [])),
    ],
    isOwn && setupDependencies ? needs.setupLibraries.map(({ unit }) => unit) : undefined,
  );
  const words = programArguments(file, program, objects, options);
  await performOrStop(engine, {
    id: join(home, "compile"),
    step: { subject: subjectOf(planned), action: "compile", detail: "Setup" },
    environment: toolEnvironment(build, needs.tools).variables,
    values: await codeValues(build, closure),
    inputs: typeof main === "string" ? [main] : [],
    outputs: [program],
    trace: { format: "interfaces", path: objects, directory: source, sourceFolders: [source] },
    operations: [
      ...clearing(objects),
      ...typeof main === "string" ? [] : [{ kind: "write", path: file, ...main } as const],
      { kind: "run", program: toolchain.programs.ghc, arguments: words, directory: source },
    ],
  });
  return program;
}

/** What names the steps of a package that its Setup program builds. */
export function subjectOf(
  { isOneComponent, partOf, components, description }: PlannedPackage,
): string {
  return isOneComponent && !partOf ? components[0]!.name : description.name;
}
