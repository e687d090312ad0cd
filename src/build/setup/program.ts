/** Compiles Setup programs: a package's own, or the standard one for its build type. */

import type { Package } from "../../haskell/cabal/description.ts";
import { CairnError } from "../../platform/error.ts";
import { remove, walk, writeIfChanged } from "../../platform/files/files.ts";
import { lock } from "../../platform/files/lock.ts";
import { join, resolve } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { fingerprint } from "../../platform/hash.ts";
import { executableName } from "../../platform/platform.ts";
import type { Variables } from "../../platform/process/process.ts";
import { readInterface } from "../../project/toolchain/interface.ts";
import { type BuiltLibrary, closureOf, codeSettings } from "../built.ts";
import { ownTemporaryFolder } from "../direct/compile.ts";
import { ensure } from "../steps/recorded_step.ts";
import type { Runner } from "../steps/runner.ts";
import type { Tracker } from "../steps/tracker.ts";
import type { Workshop } from "../workshop.ts";

interface SetupSource {
  readonly owner: Package;
  /** The package's folder, and one for its outputs. */
  readonly source: string;
  readonly directory: string;
  /** Those of `setup-depends`. */
  readonly libraries: readonly BuiltLibrary[];
  readonly variables: Variables;
  readonly runner: Runner;
  readonly tracker: Tracker;
}

const STANDARD_MAIN: Readonly<Record<Exclude<Package["buildType"], "Custom">, string>> = {
  Simple: "import Distribution.Simple\nmain = defaultMain\n",
  Configure: "import Distribution.Simple\nmain = defaultMainWithHooks autoconfUserHooks\n",
  Make: "import Distribution.Make\nmain = defaultMain\n",
  Hooks:
    "import Distribution.Simple\nimport SetupHooks\nmain = defaultMainWithSetupHooks setupHooks\n",
};

/** Gives the program's path. */
export async function setupProgram(workshop: Workshop, setup: SetupSource): Promise<string> {
  const { context: { configuration }, project: { toolchain }, signal } = workshop;
  const { owner, source, tracker } = setup;
  if (owner.buildType === "Custom") {
    const main = ["Setup.hs", "Setup.lhs"].map((name) => join(source, name))
      .find((path) => tracker.inputs.isFile(path));
    if (main) return await compile(workshop, setup, main, join(setup.directory, "setup"));
    const cause = "its build type is `Custom`, but it has no `Setup.hs`";
    throw new CairnError("S-3118", `Cannot build \`${owner.name}\`: ${cause}`, {
      place: { file: owner.file },
    });
  }

  const isShared = owner.buildType !== "Hooks";
  const home = isShared
    ? join(sharedDirectory(configuration), "setup", `${toolchain.identity}-${owner.buildType}`)
    : join(setup.directory, "setup");
  using _lock = await lock(`${home}.lock`, { signal });
  const main = join(home, "Main.hs");
  writeIfChanged(main, STANDARD_MAIN[owner.buildType]);
  return await compile(workshop, isShared ? { ...setup, source: home } : setup, main, home);
}

async function compile(
  workshop: Workshop,
  setup: SetupSource,
  main: string,
  home: string,
): Promise<string> {
  const { context: { configuration }, project: { toolchain } } = workshop;
  const { owner, source, libraries, variables, tracker } = setup;
  const program = join(home, executableName("setup", toolchain.platform));
  const objects = join(home, "objects");
  const closure = closureOf(libraries);
  const databases = new Set(closure.flatMap(({ database }) => database ?? []));
  const isOwn = owner.buildType === "Custom" || owner.buildType === "Hooks";
  // Without `setup-depends`, a Setup program may use any library that comes with GHC.
  const exposed = !isOwn || !owner.setupDependencies ? [] : [
    "-hide-all-packages",
    ...libraries.flatMap(({ unit }) => ["-package-id", unit.id]),
    ...libraries.some(({ unit }) => unit.package === "Cabal") ? [] : ["-package", "Cabal"],
  ];
  const words = [
    ...["--make", main, "-o", program, "-outputdir", objects, "-i", "-i.", "-threaded", "-w"],
    // Linking Cabal statically takes several times as long as all the rest.
    ...toolchain.isDynamic ? ["-dynamic"] : [],
    "-no-user-package-db",
    ...[...isOwn ? configuration.get("extra-package-dbs") : [], ...databases]
      .flatMap((database) => ["-package-db", database]),
    ...exposed,
  ];
  await ensure(setup, {
    action: "compile",
    detail: "Setup",
    record: join(home, "record.json"),
    settings: { "its command": fingerprint(words), ...await codeSettings(closure) },
    files: [main],
    outputs: [program],
    async run(job) {
      remove(objects);
      const ghc = toolchain.programs.ghc;
      const command = [...words, ...ownTemporaryFolder(home)];
      await job.run({ program: ghc, arguments: command, directory: source, variables });
      const read = walk(objects).filter((name) => name.endsWith(".hi")).map(async (name) => {
        const { dependentFiles } = await readInterface(toolchain, join(objects, name));
        const module = ["hs", "lhs"].map((extension) => name.replace(/hi$/, extension));
        return [...module, ...dependentFiles].map((path) => resolve(source, path));
      });
      // GHC's own header of version macros is gone by now.
      return (await Promise.all(read)).flat().filter((path) => tracker.inputs.isFile(path));
    },
  });
  return program;
}
