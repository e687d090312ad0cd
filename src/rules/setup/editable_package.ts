/**
 * Builds a package that can be edited through its Setup program.
 *
 * Cabal goes by time stamps and misses headers, so it is trusted with one case only: when plain
 * Haskell modules have changed, their outputs are removed and it builds again. After any other
 * change it starts from nothing.
 */

import type { Part, Values } from "../../engine/action.ts";
import { generatedModuleNames } from "../../haskell/cabal/paths_module.ts";
import { resolve } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { PlannedComponent, PlannedPackage } from "../../project/plan/plan.ts";
import { readContents } from "../../store/entry.ts";
import { type Build, engineFor, performOrStop } from "../build.ts";
import { type Built, codeValues, interfaceValues, moduleOrigins } from "../built.ts";
import { meetsSignatures, type Needs, needsOf, resultsOf } from "../installed_package.ts";
import { ownSystemIngredients } from "../stored/system.ts";
import { installDirectory, setupDirectory } from "./directories.ts";
import { editableInputs } from "./editable_inputs.ts";
import { SetupBuild } from "./setup_build.ts";

export async function editablePackage(
  build: Build,
  planned: PlannedPackage,
  source: string,
): Promise<(component: PlannedComponent) => Built> {
  const { modules, others } = editableInputs(build, planned, source);
  const { setup, needs } = await editableSetup(build, planned, source);
  const code = await codeValues(build, needs.libraries);
  const files = modules.map(({ file }) => file);
  // A splice may run any of the code.
  const run = { "code that splices can run": fingerprint([code, build.disk.digests(files)]) };
  const parts = [...Map.groupBy(modules, ({ name }) => name)].map(([name, namesakes]) =>
    partOf(name, namesakes.map(({ file }) => file), namesakes.some((it) => it.usesCode) ? run : {})
  );
  const generated = generatedModuleNames(planned.description).map((name) => partOf(name, [], {}));
  const folders = planned.components.flatMap(({ description }) => description.sourceDirectories);
  const sourceFolders = [...new Set(folders)].map((folder) => resolve(source, folder));

  const engine = engineFor(build, planned.components[0]!);
  const isAskedFor = build.context.configuration.get("build.reconfigure");
  const forced = isAskedFor ? "`--reconfigure` was given" : engine.forced;
  await performOrStop({ ...engine, forced }, {
    ...setup.action([...parts, ...generated], { ...interfaceValues(needs.libraries), ...code }),
    inputs: [...others, ...files.filter((file) => !/\.l?hs$/.test(file))],
    // Generated code may import modules that the Cabal file does not list.
    trace: { format: "interfaces", path: setup.dist, directory: source, sourceFolders },
    values: {
      "its Setup program": build.disk.digest(setup.program),
      "its configuration": fingerprint(setup.options),
      "its list of modules": fingerprint(files),
      "the list of modules that it can import": fingerprint([...moduleOrigins(needs.libraries)]),
      "the list of folders with headers": fingerprint(
        needs.libraries.map(({ unit }) => unit.includeDirectories),
      ),
      "one of its tools": fingerprint(needs.tools.map(({ digest }) => digest)),
      "what it takes from the system": fingerprint(await ownSystemIngredients(build, planned)),
      // GHC does not always check a signature again when what fills it, or merges with it, changes.
      ...meetsSignatures(planned, needs) && interfaceValues(needs.libraries),
    },
  });

  const prefix = installDirectory(build, planned);
  const contents = readContents(prefix) ?? await setup.register(prefix);
  const results = resultsOf(build, planned, prefix, contents, needs);
  return (component) => {
    const { type, name } = component.description;
    const command = type === "detailed-0.9" ? setup.testCommand(name) : undefined;
    const built = results(component);
    const program = built.program && { ...built.program, command, buildDirectory: setup.dist };
    return { ...built, program };
  };
}

export async function editableSetup(
  build: Build,
  planned: PlannedPackage,
  source: string,
): Promise<{ setup: SetupBuild; needs: Needs }> {
  const needs = await needsOf(build, planned);
  const [directory, prefix] = [setupDirectory(build, planned), installDirectory(build, planned)];
  const setup = await SetupBuild.prepare(build, { planned, needs, source, directory, prefix });
  return { setup, needs };
}

/** Cabal alone knows where a module's outputs go, so none are named. */
function partOf(name: string, files: readonly string[], values: Values): Part {
  const stem = name.replaceAll(".", "/");
  return { name, stem, sources: files, inputs: files, values, outputs: [], lastOutputs: [] };
}
