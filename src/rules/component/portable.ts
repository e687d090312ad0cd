/**
 * What another machine needs in order to compile for a component. An action's inputs say when it is
 * out of date, and leave out all that the rules follow in other ways, such as libraries.
 */

import type { Action, Command, Operation, Selection } from "../../engine/action.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { showUnit } from "../../haskell/ghc/unit_file.ts";
import { isNewerThanKnown } from "../../haskell/ghc/versions.ts";
import { reachable } from "../../platform/collections.ts";
import { exists } from "../../platform/files/files.ts";
import { isInside, join } from "../../platform/files/path.ts";
import { type BuiltLibrary, moduleOrigins } from "../built.ts";
import { compilingDatabase, userOptions } from "../ghc_arguments.ts";
import { moduleHasEffects } from "./effects.ts";
import { moduleInputs } from "./modules.ts";
import type { Reach } from "./reach.ts";
import { isReusable, type Task } from "./task.ts";
import { type Pass, WAY_PREFIX } from "./ways.ts";

/** GHC's own options, and those that it passes on. */
const HEADER_FOLDER = /^(?:-opt(?:cxx|[Pca])=?)?-(?:I|isystem|iquote|idirafter)(.*)$/;
const DEBUGGING = /^(?:-opt(?:cxx|[ca])=?)?-g(?:[1-3]?$|gdb|dwarf)/;
const OWN_PROGRAM = /^-(?:pgm|fplugin|fllvm$|F$)/;

/** Leaves the action as it is unless the build has a server to send it to. */
export function portableCompile(task: Task, action: Action, pass: Pass, reach: Reach): Action {
  if (!task.isRemote) return action;
  const { sources, closure, paths } = task;
  const guessed = moduleWithUnseenReads(task, reach);
  if (guessed) return { ...action, portable: `what \`${guessed}\` reads can only be guessed` };
  const modules = [...sources.modules.values()];
  // A module that Cairn generates need not be listed.
  const generated = [...new Set(modules.flatMap(({ scan }) => scan.imports))]
    .filter((name) => exists(join(paths.autogen, `${name}.hs`)));
  const names = new Set([...sources.listed, ...sources.modules.keys(), ...generated]);
  const options = modules.flatMap(({ scan }) => scan.options);
  const usesOtherWays = sources.runsCode ||
    [...userOptions(task), ...options].some((option) => /^-(dynamic|prof)/.test(option));
  const prefixes = usesOtherWays ? Object.values(WAY_PREFIX) : pass.map((it) => WAY_PREFIX[it]);
  const interfaces = `\\.(${prefixes.join("|")})hi$`;
  const code = task.toolchain.isDynamic ? "\\.(so|dylib)$" : "\\.a$";
  const libraries = closure.filter(({ database }) => database).flatMap(({ unit }) => [
    ...unit.importDirectories.map((path) => ({ path, pattern: interfaces })),
    // Only for a component that runs code have the rules waited for these.
    ...sources.runsCode ? codeFolders(task, unit).map((path) => ({ path, pattern: code })) : [],
  ]);
  return portable(task, action, [...names].flatMap(moduleInputs(task)), libraries, options);
}

export function portableForeign(task: Task, action: Action): Action {
  if (!task.isRemote) return action;
  const stubs = { path: task.paths.objects, pattern: "_stub\\.h$" };
  // The C compiler is one of GHC's own settings, unless the probe refuses the worker.
  const operations = action.operations.map((operation) =>
    operation.kind === "run"
      ? withoutOption(operation, "-pgmc", task.toolchain.programs.cc)
      : operation
  );
  const sent = portable(task, { ...action, operations }, action.inputs, [stubs], []);
  return { ...action, portable: sent.portable };
}

function portable(
  task: Task,
  action: Action,
  inputs: readonly string[],
  more: readonly Selection[],
  pragmas: readonly string[],
): Action {
  const { paths, closure, component, sources, disk } = task;
  const command = action.operations.find((operation) => operation.kind === "run")!;
  const words = [...command.arguments, ...pragmas];
  const obstacle = obstacleTo(task, words);
  if (obstacle) return { ...action, portable: obstacle };

  const built = closure.filter(({ database }) => database);
  const headerFolders = [
    ...words.flatMap((word) => HEADER_FOLDER.exec(word)?.[1] ?? []).map((it) => paths.locate(it)),
    ...built.flatMap(({ unit }) => unit.includeDirectories),
  ];
  const editable = headerFolders.filter((folder) => !disk.isOutput(folder));
  const files = new Set(inputs);
  for (const file of new Set(inputs)) {
    if (disk.status(file)?.isDirectory === false) {
      sources.includedBy(file, editable, new Set()).forEach((it) => files.add(it));
    }
  }
  const installed = built.flatMap(({ unit }) => unit.includeDirectories)
    .filter((folder) => disk.isOutput(folder));
  // A relative path may lead through any of these.
  const passages = [...editable, ...component.sourceDirectories.map((it) => paths.locate(it))];
  const { operations, databases } = withDatabases(task, action, built);
  return {
    ...action,
    portable: {
      operations,
      reads: [
        ...[...files, paths.macros, paths.generated, ...installed, ...databases]
          .map((path) => ({ path })),
        ...more,
      ],
      folders: passages,
      requires: closure.filter(({ database }) => !database).map(({ unit }) => requirementOf(unit)),
    },
  };
}

/** Names one of GHC's own libraries, in the very build that interfaces are made against. */
export function requirementOf({ id, abi }: InstalledUnit): string {
  return `\`${id}\`${abi && ` with the ABI ${abi}`}`;
}

/** The first module whose compilation may read what Cairn does not see, going by the scan alone. */
function moduleWithUnseenReads(task: Task, reach: Reach): string | undefined {
  const { modules } = task.sources;
  const origins = moduleOrigins(task.libraries);
  // A re-export stands for the module that it comes from.
  const meant = (name: string) => origins.get(name)?.match(/[^\s:]+(?= )/g) ?? [];
  const splicesHaveEffects = (name: string) => {
    const imports = [...reachable([name], (each) => modules.get(each)?.scan.imports ?? [])];
    const own = imports.filter((each) => modules.has(each) || !origins.has(each));
    const libraries = Object.values(reach.from(["Prelude", ...imports].flatMap(meant)));
    return own.some((each) => moduleHasEffects(task, each)) ||
      libraries.some((it) => it.hasEffects);
  };
  return modules.values()
    .find(({ name, preprocessor, usesCode }) =>
      preprocessor || usesCode && splicesHaveEffects(name)
    )?.name;
}

function obstacleTo(task: Task, words: readonly string[]): string | undefined {
  const { toolchain, extraDatabases, closure, disk } = task;
  const option = (pattern: RegExp) => words.find((word) => pattern.test(word));
  const variable = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH"]
    .find((name) => disk.inputs.variable(name));
  if (toolchain.platform.os === "windows") return "it is for Windows";
  if (isNewerThanKnown(toolchain.version)) return "Cairn cannot read this GHC's interfaces";
  if (!isReusable(task)) return "its options write further files, or fit this very processor";
  if (extraDatabases.length > 0) return "it uses `extra-package-dbs`";
  if (variable) return `\`${variable}\` is set`;
  if (closure.some(({ unit }) => unit.instantiation)) return "it uses a Backpack library";
  if (option(DEBUGGING)) return `\`${option(DEBUGGING)}\` records the folder that it runs in`;
  if (option(OWN_PROGRAM)) return `\`${option(OWN_PROGRAM)}\` runs a program of this machine`;
  const bare = words.find((word) => HEADER_FOLDER.exec(word)?.[1] === "");
  return bare && `\`${bare}\` stands apart from its folder`;
}

/**
 * The database of an entry of the store goes as it is, since its paths start from itself. Any other
 * has this machine's paths, so the worker makes one of relative paths in the place of them all.
 */
function withDatabases(
  task: Task,
  { operations }: Action,
  libraries: readonly BuiltLibrary[],
): { operations: readonly Operation[]; databases: string[] } {
  const { paths, roots, toolchain } = task;
  const { stored = [], other = [] } = Object.groupBy(
    libraries,
    ({ isWhole, database }) =>
      isWhole && isInside(roots.folders.store!, database!) ? "stored" : "other",
  );
  const databases = stored.map(({ database }) => join(database!, "package.cache"));
  if (other.length === 0) return { operations, databases };

  const merged = join(paths.directory, "remote-pkgdb");
  const show = (some: readonly string[]) => some.map((path) => paths.show(path));
  const files = other.map(({ unit }): Operation => ({
    kind: "write",
    path: join(merged, `${unit.id}.conf`),
    text: showUnit({
      ...unit,
      importDirectories: show(unit.importDirectories),
      libraryDirectories: show(unit.libraryDirectories),
      dynamicLibraryDirectories: show(unit.dynamicLibraryDirectories),
      includeDirectories: show(unit.includeDirectories),
      frameworkDirectories: show(unit.frameworkDirectories),
      // No compiler reads these.
      ...{ dataDirectory: undefined, haddockInterfaces: [], haddockHtml: [] },
    }),
  }));
  const recache: Command = {
    kind: "run",
    program: toolchain.programs.ghcPkg,
    arguments: ["recache", "--global-package-db", merged, "--package-db", merged],
    directory: paths.source,
    isChatty: true,
  };
  const replaced = operations.map((operation) => {
    if (operation.kind !== "run") return operation;
    const rest = other.reduce(
      (it, library) => withoutOption(it, "-package-db", compilingDatabase(task, library)!),
      operation,
    );
    return { ...rest, arguments: ["-package-db", merged, ...rest.arguments] };
  });
  return { operations: [...files, recache, ...replaced], databases };
}

/** Those of the system are the worker's own. */
function codeFolders({ disk }: Task, unit: InstalledUnit): string[] {
  return [...unit.libraryDirectories, ...unit.dynamicLibraryDirectories]
    .filter((folder) => disk.isOutput(folder));
}

function withoutOption(command: Command, option: string, value: string): Command {
  const words = command.arguments;
  const at = words.findIndex((word, index) => word === option && words[index + 1] === value);
  return at < 0 ? command : { ...command, arguments: words.toSpliced(at, 2) };
}
