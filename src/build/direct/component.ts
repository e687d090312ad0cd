/** The steps of one component, in order. */

import { makeDirectory, writeIfChanged } from "../../platform/files/files.ts";
import { dirname, isInside, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { prerequisites } from "../../project/plan/plan.ts";
import { writeDatabase } from "../../project/toolchain/database.ts";
import type { Built, BuiltModule } from "../built.ts";
import { all } from "../steps/recorded_step.ts";
import { compileHaskell, compileRecordName } from "./compile.ts";
import { compileForeign } from "./foreign.ts";
import { sourceOptions, userOptions } from "./ghc_options.ts";
import { libraryFile, linkInputs, linkLibrary, linkProgram, programFile } from "./link.ts";
import { macrosHeader } from "./macros.ts";
import { builtModules, type ModuleRecords, outputOf } from "./module_records.ts";
import { generatedModules } from "./paths_module.ts";
import { preprocess } from "./preprocess.ts";
import type { Task } from "./task.ts";
import { describeUnit, hasCode } from "./unit.ts";
import { type Way, WAY_PREFIX } from "./ways.ts";

/** A library is handed over as soon as its interfaces exist; its `codeDigest` awaits the rest. */
export function buildComponent(task: Task): Promise<Built> {
  return task.component.kind === "library" ? buildLibrary(task) : buildProgram(task);
}

/** Writes every file that GHC needs besides the user's. Gives the C that this produced. */
export function generateSources(task: Task): Promise<string[]> {
  const { site, planned, owner, installation, toolchain, survey } = task;
  const modules = generatedModules(owner, installation);
  survey.checkComplete(Object.keys(modules));
  writeIfChanged(site.macros, macrosHeader(planned, toolchain.version));
  for (const [name, text] of Object.entries(modules)) {
    writeIfChanged(join(site.autogen, `${name}.hs`), text);
  }
  return preprocess(task);
}

interface Compiled {
  /** One for each pass. */
  readonly records: readonly ModuleRecords[];
  /** Compiles the foreign sources, and gives all objects of a way. */
  readonly objects: (ways: readonly Way[]) => Promise<(way: Way) => string[]>;
}

async function compile(task: Task): Promise<Compiled> {
  const records: ModuleRecords[] = [];
  try {
    const generated = await generateSources(task);
    for (const pass of task.passes) records.push(await compileHaskell(task, pass));
    const names = Object.keys(records.at(-1)!).sort();
    return {
      records,
      async objects(ways) {
        const foreign = await compileForeign(task, ways, generated);
        return (way) => [
          ...names.map((name) => outputOf(task, name, `${WAY_PREFIX[way]}o`)),
          ...foreign(way),
        ];
      },
    };
  } finally {
    task.survey.finish();
  }
}

async function buildLibrary(task: Task): Promise<Built> {
  const { site, toolchain, tracker, runner, passes } = task;
  const unit = describeUnit(task);
  const { signal, dryRun } = runner.options;
  if (!dryRun && passes.flat().includes("shared")) writeIfChanged(site.sharedMark, "");
  const compiling = compile(task);
  await all<unknown>([
    compiling,
    ...dryRun || !isUsedInPlace(task)
      ? []
      : [writeDatabase(toolchain, site.database, [unit], { signal })],
  ]);
  const { records, objects } = await compiling;

  const ways = hasCode(task) && task.checking !== "types" ? passes.flat() : [];
  const files = ways.map((way) => libraryFile(task, way));
  const finish = async () => {
    makeDirectory(site.libraries);
    const objectsOf = await objects(ways);
    await all(ways.map((way) => linkLibrary(task, way, objectsOf(way))));
    // The shared way has the same code, and adding it changes nothing for dependants.
    const linked = ways.filter((way) => way !== "shared").flatMap(objectsOf);
    const system = [unit.extraLibraries, unit.ldOptions, unit.libraryDirectories.slice(1)];
    const digests = (paths: readonly string[]) => paths.map((path) => tracker.digest(path));
    const foreign = linked.filter((object) => !isInside(site.objects, object));
    const options = [sourceOptions(task), userOptions(task)];
    const common = () => [system, digests([...foreign, ...linkInputs(task)]), options];
    let modules: Map<string, BuiltModule> | undefined;
    return {
      code: fingerprint([digests(linked), ...system]),
      modules: () => modules ??= builtModules(records[0]!, fingerprint(common())),
    };
  };
  const finished = finish();
  const modules = finished.then((each) => each.modules);
  // Whoever waits for these has heard of a failure through `codeDigest`.
  modules.catch(() => {});
  const interfaces = records.map((modules) =>
    Object.entries(modules).map(([name, { abi }]) => `${name} ${abi}`).sort()
  );
  // A folder's stamp shows that an interface was deleted, at a fraction of the cost of their own.
  const folders = Object.keys(records[0]!).map((name) => dirname(outputOf(task, name, "hi")));
  return {
    library: {
      unit,
      database: site.database,
      dependencies: task.libraries,
      interfaceDigest: fingerprint([interfaces, unit.id, unit.exposedModules]),
      codeDigest: finished.then(({ code }) => code),
      modules,
    },
    outputs: [
      ...files,
      ...new Set(folders),
      join(site.database, "package.cache"),
      ...recordFiles(task),
    ],
  };
}

async function buildProgram(task: Task): Promise<Built> {
  const { objects } = await compile(task);
  if (task.checking === "types") return { outputs: recordFiles(task) };
  const [way] = task.passes.at(-1)!;
  await linkProgram(task, way, (await objects([way]))(way));
  const path = programFile(task);
  return {
    program: { path, digest: task.tracker.digest(path), buildDirectory: task.site.directory },
    outputs: [path, ...recordFiles(task)],
  };
}

/** Outside its own package, a library bound for the store is used from there. */
function isUsedInPlace({ planned }: Task): boolean {
  const { storeKey, components } = planned.package;
  return !storeKey || components.some((other) => prerequisites(other).includes(planned));
}

function recordFiles({ site, passes }: Task): string[] {
  return passes.map((pass) => site.record(compileRecordName(pass)));
}
