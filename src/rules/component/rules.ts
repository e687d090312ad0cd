/** The actions of one component, in order. */

import type { Action, Operation, Values } from "../../engine/action.ts";
import { type Engine, outputDigest, perform } from "../../engine/engine.ts";
import type { Entry } from "../../engine/log.ts";
import { showUnit } from "../../haskell/ghc/unit_file.ts";
import { all } from "../../platform/async/all.ts";
import { once } from "../../platform/async/once.ts";
import { isInside } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { prerequisites } from "../../project/plan/plan.ts";
import { type Build, engineFor } from "../build.ts";
import {
  type Built,
  type BuiltLibrary,
  type BuiltModule,
  codeValues,
  type LibraryCode,
  linkValues,
} from "../built.ts";
import { databaseAction } from "../database.ts";
import { sourceOptions, userOptions } from "../ghc_arguments.ts";
import { libraryVersions } from "../stored/system.ts";
import { ToolError } from "../tool_error.ts";
import { checkCompiled, compileAction, rootModules, watchForRepairs } from "./compile.ts";
import { bindAction, bindingOf, foreignSymbols } from "./dynamic.ts";
import { isPureLibrary } from "./effects.ts";
import { foreignActions } from "./foreign.ts";
import { generateAction } from "./generate.ts";
import {
  libraryAction,
  libraryFile,
  linkedNames,
  linkInputs,
  programAction,
  programFile,
} from "./link.ts";
import { moduleParts, outputOf } from "./modules.ts";
import { portableCompile, portableForeign } from "./portable.ts";
import { generatedC, preprocessActions } from "./preprocess.ts";
import { Reach } from "./reach.ts";
import { builtModules, factsOf, inferredValues } from "./splices.ts";
import { type Task, taskIn } from "./task.ts";
import { describeUnit, hasCode } from "./unit.ts";
import { moduleInterfaces, usageValues } from "./usages.ts";
import { type Pass, type Way, WAY_PREFIX } from "./ways.ts";

/** A component whose Haskell has been compiled. */
export interface Compiled {
  readonly task: Task;
  /** For each pass, the entries of its modules by name. */
  readonly passes: readonly ReadonlyMap<string, Entry>[];
}

/** Writes every file that GHC needs besides the user's. */
export async function generateSources(engine: Engine, task: Task): Promise<void> {
  await perform(engine, generateAction(task));
  await all(
    preprocessActions(task).map(async (chain) => {
      for (const action of chain) await perform(engine, action);
    }),
  );
}

export async function compileComponent(build: Build, task: Task): Promise<Compiled> {
  const engine = engineFor(build, task.planned);
  const passes: ReadonlyMap<string, Entry>[] = [];
  const compiling = async () => {
    await generateSources(engine, task);
    for (const pass of task.passes) passes.push(await compileModules(build, engine, task, pass));
  };
  await all<unknown>([...registration(task).map((it) => perform(engine, it)), compiling()]);
  return { task, passes };
}

/** A library is handed over as soon as its interfaces exist, and `code` waits for the rest. */
export function builtLibrary({ task, passes }: Compiled, code: BuiltLibrary["code"]): BuiltLibrary {
  const unit = describeUnit(task);
  const interfaces = passes.map((modules) =>
    [...modules].map(([name, { summary }]) => `${name} ${summary}`).sort()
  );
  return {
    unit,
    database: task.paths.database,
    dependencies: task.libraries,
    interfaceDigest: fingerprint([interfaces, unit.id, unit.exposedModules]),
    interfaceOf: moduleInterfaces(task.passes, passes),
    code,
  };
}

export async function linkLibrary(build: Build, compiled: Compiled): Promise<LibraryCode> {
  const task = taskIn(build, compiled.task);
  const engine = engineFor(build, task.planned);
  const ways = hasCode(task) && task.checking !== "types" ? task.passes.flat() : [];
  const objectsOf = await compileForeign(engine, task, ways, compiled);
  await all(ways.map(async (way) => {
    const values = way === "shared" ? await sharedLibraryValues(build, task) : {};
    await perform(engine, libraryAction(task, way, objectsOf(way), values));
  }));

  // The shared way has the same code, and adding it changes nothing for dependants.
  const linked = ways.filter((way) => way !== "shared" || task.isDevelopment).flatMap(objectsOf);
  const { extraLibraries, ldOptions, libraryDirectories } = describeUnit(task);
  const system = [extraLibraries, ldOptions, libraryDirectories.slice(1)];
  const digests = (paths: readonly string[]) => paths.map((path) => outputDigest(engine, path));
  const foreign = linked.filter((object) => !isInside(task.paths.objects, object));
  const options = [sourceOptions(task), userOptions(task)];
  const common = task.roots.stringify([
    system,
    digests([...foreign, ...linkInputs(task)]),
    options,
  ]);
  let modules: Map<string, BuiltModule> | undefined;
  return {
    digest: fingerprint(task.roots.stringify([digests(linked), ...system])),
    linkage: task.isDevelopment
      ? fingerprint(task.roots.stringify([
        task.planned.unitId,
        system,
        ways.map((way) => foreignSymbols(build, libraryFile(task, way))),
      ]))
      : undefined,
    isPure: isPureLibrary(task),
    modules: () => modules ??= builtModules(compiled.task, compiled.passes[0]!, common),
  };
}

export async function linkProgram(build: Build, compiled: Compiled): Promise<Built> {
  const task = taskIn(build, compiled.task);
  if (task.checking === "types") return {};
  const engine = engineFor(build, task.planned);
  const [way] = task.passes.at(-1)!;
  const objects = (await compileForeign(engine, task, [way], compiled))(way);
  const code = { ...await linkValues(build, task.closure), ...await systemValues(build, task) };
  const path = programFile(task);
  // A binding names the libraries by their content, and so follows every edit.
  if (task.isDevelopment) await codeValues(build, task.closure);
  const binding = task.isDevelopment ? bindingOf(build, task, path) : undefined;
  await perform(engine, programAction(task, way, objects, code, binding));
  if (binding) await perform(engine, bindAction(task, binding));
  const digest = outputDigest(engine, path);
  return { program: { path, digest, buildDirectory: task.paths.directory } };
}

/** Gives each way's objects, with those of the Haskell modules if they were `compiled`. */
export async function compileForeign(
  engine: Engine,
  task: Task,
  ways: readonly Way[],
  compiled?: Compiled,
): Promise<(way: Way) => string[]> {
  const { actions, objects } = foreignActions(task, ways, generatedC(task));
  await all(actions.map((action) => perform(engine, portableForeign(task, action))));
  const names = [...compiled?.passes.at(-1)?.keys() ?? []].sort();
  return (
    way,
  ) => [...names.map((it) => outputOf(task, it, `${WAY_PREFIX[way]}o`)), ...objects(way)];
}

async function compileModules(
  build: Build,
  engine: Engine,
  task: Task,
  pass: Pass,
): Promise<ReadonlyMap<string, Entry>> {
  if (rootModules(task).length === 0) return new Map();
  const { sources, closure } = task;
  const reach = await Reach.of(build, sources.mayRunCode ? closure : []);
  const findPart = once(moduleParts(task, pass));
  const action = portableCompile(task, compileAction(task, pass, findPart), pass, reach);
  const usages = usageValues(task, pass);
  const { parts } = await perform(engine, action, {
    findPart,
    values: (modules) => {
      const others = inferredValues(task, reach, modules);
      return (name) => ({ ...others(name), ...usages(factsOf(modules.get(name))?.foreignImports) });
    },
  }).catch((error) => {
    if (error instanceof ToolError) watchForRepairs(task, error.errors);
    throw error;
  });
  checkCompiled(task, parts);
  return parts;
}

/** The libraries below must exist, but their Haskell code leaves no mark on a shared library. */
async function sharedLibraryValues(build: Build, task: Task): Promise<Values> {
  const below = await linkValues(build, task.closure);
  return {
    ...task.isDevelopment && below,
    "its list of libraries": fingerprint(task.closure.map(({ unit }) => unit.id)),
    ...await systemValues(build, task),
  };
}

/** The versions of the system's libraries, which what was linked earlier must agree with. */
async function systemValues(build: Build, task: Task): Promise<Values> {
  if (task.planned.package.storeKey) return {};
  return {
    "a library of the system": fingerprint(await libraryVersions(build, linkedNames(task))),
  };
}

/** Outside its own package, a library bound for the store is used from there. */
function registration(task: Task): Action[] {
  const { planned, owner, component, paths, toolchain, passes } = task;
  const { storeKey, components } = planned.package;
  const isUsedInPlace = !storeKey || components.some((it) => prerequisites(it).includes(planned));
  if (component.kind !== "library" || !isUsedInPlace) return [];
  // The folder of data files is as a rule all that ties the database to this checkout.
  const unit = {
    ...describeUnit(task),
    ...owner.dataFiles.length === 0 && { dataDirectory: undefined },
  };
  const database = databaseAction(toolchain, paths.database, [unit], { relocatable: true });
  const isPortable = !showUnit(unit, paths.directory).includes(task.roots.folders.project!);
  const operations: Operation[] = [
    { kind: "make-directory", path: paths.libraries },
    ...passes.flat().includes("shared")
      ? [{ kind: "write", path: paths.sharedMark, text: "" } as const]
      : [],
  ];
  return [
    { id: paths.action("folders"), inputs: [], outputs: [], operations },
    { ...database, isReusable: !storeKey && isPortable },
  ];
}
