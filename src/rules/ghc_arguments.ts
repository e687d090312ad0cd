/**
 * Every command line that GHC is given: to build, to check, to interpret and for Haddock. They follow
 * Cabal's, in meaning and in order.
 */

import type { Component, Renaming } from "../haskell/cabal/description.ts";
import { compareVersions } from "../haskell/cabal/version.ts";
import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { isAbsolute } from "../platform/files/path.ts";
import type { Toolchain } from "../project/toolchain/toolchain.ts";
import type { BuiltLibrary } from "./built.ts";
import { editableHeaderFolders } from "./component/headers.ts";
import { runPathOptions, separateRuntimeOptions } from "./component/platform_rules.ts";
import { targetsOf } from "./component/targets.ts";
import type { Task } from "./component/task.ts";
import { type Pass, type Way, WAY_PREFIX } from "./component/ways.ts";
import { ComponentPaths } from "./paths.ts";

const NO_COLOUR = "-fdiagnostics-color=never";

/**
 * GHC leaves out of a module's dependencies every header below its temporary folder, which by
 * default is all of `/tmp`. So each of the commands that compile Haskell gets a `temporary` one.
 */
export function makeArguments(task: Task, pass: Pass, temporary: string): string[] {
  const { paths } = task;
  return [
    ...["--make", "-no-link", NO_COLOUR, "-tmpdir", temporary],
    ...packageOptions(task, compilingDatabase),
    ...targetsOf(task).map((target) => isAbsolute(target) ? paths.show(target) : target),
    ...compileOptions(task, pass),
  ];
}

/**
 * For a GHCi that writes what `makeArguments` would in the development way. It first undoes what
 * GHCi turns on. Only with `-no-link` does GHCi insist on a `main`, but it then never unloads code.
 */
export function residentArguments(task: Task): string[] {
  const hasBytecodeLibraries = compareVersions(task.toolchain.version, [9, 6]) >= 0;
  return [
    ...["--interactive", "-ignore-dot-ghci", "-fobject-code", "-no-link", NO_COLOUR],
    ...["-fno-keep-going", "-fno-implicit-import-qualified"],
    ...hasBytecodeLibraries ? ["-fno-prefer-byte-code"] : [],
    ...packageOptions(task, compilingDatabase),
    ...compileOptions(task, ["shared"]),
  ];
}

export function compileOptions(task: Task, pass: Pass): string[] {
  const { paths, planned, component } = task;
  const user = userOptions(task);
  return [
    ...["-fbuilding-cabal-package", "-O", "-outputdir", paths.show(paths.objects)],
    ...component.kind === "library" ? ["-this-unit-id", planned.unitId] : [],
    ...user.includes("-fhpc") ? ["-hpcdir", paths.show(paths.coverage)] : [],
    ...sourceOptions(task),
    ...passOptions(pass, component),
    ...user,
    ...task.checking ? ["-O0"] : [],
    ...task.checking === "types" ? ["-fno-code", "-fwrite-interface"] : [],
    // The warnings of a package that cannot be edited are not shown, so GHC need not look for them.
    ...planned.package.source.kind === "pinned" ? ["-w"] : [],
  ];
}

/** For one file of C, C++, assembler or Cmm. */
export function foreignArguments(
  task: Task,
  way: Way,
  source: string,
  object: string,
  options: readonly string[],
): string[] {
  return [
    ...["-c", "-fPIC", ...linkOptions(way), "-this-unit-id", task.planned.unitId],
    ...["-pgmc", task.toolchain.programs.cc],
    ...includeOptions(task),
    ...packageOptions(task, compilingDatabase),
    ...options,
    ...foreignUserOptions(task),
    ...[task.paths.show(source), "-o", task.paths.show(object)],
  ];
}

/** The Cabal that comes with GHC 9.4 was the first to pass these on. */
export function foreignUserOptions(task: Task): string[] {
  return compareVersions(task.toolchain.version, [9, 4]) >= 0 ? userOptions(task) : [];
}

export function linkArguments(
  task: Task,
  output: string,
  objects: readonly string[],
  options: readonly string[],
): string[] {
  return [
    ...["-o", ...[output, ...objects].map((path) => task.paths.show(path)), NO_COLOUR],
    ...options,
    ...packageOptions(task),
    ...systemLibraryOptions(task),
    ...withoutPlugins(userOptions(task)),
  ];
}

/**
 * A shared library gets no search path for the Haskell libraries that it needs, so that it can be
 * moved. GHC loads those first, and names them all when it links a program.
 */
export function sharedLibraryOptions(task: Task): string[] {
  const { paths, planned, component, toolchain } = task;
  const systemFolders = component.extraLibraryDirectories.map((each) => paths.locate(each));
  return [
    ...["-shared", "-dynamic", "-dynload", "deploy", "-no-auto-link-packages"],
    ...["-this-unit-id", planned.unitId],
    ...runPathOptions(toolchain.platform, systemFolders).map((option) => `-optl${option}`),
    ...task.isDevelopment ? [`-optl${NO_LOCAL_SYMBOLS}`] : [],
    ...component.ghcSharedOptions,
  ];
}

/** A resident GHC numbers local symbols anew each time, and the same code would seem to differ. */
const NO_LOCAL_SYMBOLS = "-Wl,--discard-all";

/**
 * Gives a dynamically linked program this search path, in place of a folder for each library. It
 * is of the older kind, which also holds for the libraries that only other libraries name.
 */
export function searchPathOptions({ toolchain }: Task, searchPath: string): string[] {
  const runPath = runPathOptions(toolchain.platform, [searchPath]);
  const options = [NO_LOCAL_SYMBOLS, "-Wl,--disable-new-dtags", ...runPath];
  return ["-dynload", "deploy", ...options.map((option) => `-optl${option}`)];
}

/** To load a plugin, newer GHCs first load the objects on the command line, which need not be PIC. */
export function withoutPlugins(options: readonly string[]): string[] {
  const isValue = (index: number) => /^-fplugin(-opt|-library)?$/.test(options[index - 1] ?? "");
  return options.filter((option, index) => !option.startsWith("-fplugin") && !isValue(index));
}

/** For a program that is no component, and is made from nothing each time: Setup, or a script. */
export function programArguments(
  main: string,
  program: string,
  scratch: string,
  options: readonly string[],
): string[] {
  return [
    ...["--make", NO_COLOUR, "-o", program, "-outputdir", scratch, "-tmpdir", scratch],
    ...options,
    ...[...main.endsWith(".lhs") ? [] : ["-x", "hs"], main],
  ];
}

/** Without `exposed` libraries, a Setup program may use any that comes with GHC. */
export function setupProgramOptions(
  toolchain: Toolchain,
  databases: readonly string[],
  exposed?: readonly InstalledUnit[],
): string[] {
  return [
    ...["-i", "-i.", "-threaded", "-w", "-no-user-package-db"],
    // Linking Cabal statically takes several times as long as all the rest.
    ...toolchain.isDynamic ? ["-dynamic"] : [],
    ...databases.flatMap((database) => ["-package-db", database]),
    ...exposed ? ["-hide-all-packages", ...exposed.flatMap(({ id }) => ["-package-id", id])] : [],
    ...exposed?.every((unit) => unit.package !== "Cabal") ? ["-package", "Cabal"] : [],
  ];
}

/** What Haddock hands to GHC. The objects that splices need go to `scratch`. */
export function haddockGhcOptions(task: Task, scratch: string): string[] {
  const { planned, component, paths } = task;
  const user = separateRuntimeOptions(userOptions(task)).own;
  // The build has shown GHC's warnings, apart from those that only arise under Haddock.
  const warns = planned.package.source.kind !== "pinned" &&
    user.some((option) => /^-W(error|everything|(warn=)?invalid-haddock)/.test(option));
  return [
    ...component.kind === "library" ? ["-this-unit-id", planned.unitId] : [],
    ...["-outputdir", paths.show(scratch)],
    ...packageOptions(task),
    ...sourceOptions(task),
    // These would have it write other files.
    ...user.filter((option) => !/^-(fhpc|O\d*|j\d*|ddump-.*)$/.test(option)),
    ...warns ? [] : ["-w"],
  ];
}

/** Without `-v1` there is no prompt. */
export const CHECKER_OUTPUT = ["-v1", "-j1", "-fhide-source-paths", NO_COLOUR];

/** For the warm checker, which writes to `scratch`, and makes code only if it `runsCode`. */
export function checkerOptions(task: Task, scratch: string, runsCode: boolean): string[] {
  // The folder of stubs is among the options that an interface must agree with. Only code has stubs.
  const folders = ["-odir", "-hidir", "-dumpdir", "-tmpdir", ...runsCode ? ["-stubdir"] : []];
  return [
    ...packageOptions(task),
    ...compileOptions({ ...task, checking: undefined }, [task.isDevelopment ? "shared" : "static"]),
    ...folders.flatMap((option) => [option, scratch]),
    ...["-O0", "-fno-hpc", "-fno-write-ide-info", ...CHECKER_OUTPUT],
    ...runsCode ? [] : ["-fno-code", "-fwrite-interface"],
  ];
}

/** What a package database would otherwise tell the other units of one GHCi. */
export function unitOptions({ paths, owner, component, planned }: Task): string[] {
  return [
    ...["-working-dir", paths.source, "-this-package-name", owner.name],
    ...component.kind === "library"
      ? component.otherModules.flatMap((name) => ["-hidden-module", name])
      : ["-this-unit-id", `${planned.unitId}-${component.kind}`],
  ];
}

/** Each has the extensions of the one before, or nearly so. */
export const LANGUAGES = ["-XHaskell98", "-XHaskell2010", "-XGHC2021", "-XGHC2024"];

/** These choose a way or optimise, which GHCi refuses or warns about. */
const NOT_FOR_GHCI = /^-(O\d*|debug|threaded|ticky|static|prof|fhpc|Werror|(with-)?rtsopts(=.*)?)$/;

/** The databases and libraries of all the tasks. No other library is in scope. */
export function combinedPackageOptions(tasks: readonly Task[]): string[] {
  const [first] = tasks;
  return [
    ...first ? databaseOptions({ ...first, closure: tasks.flatMap((task) => task.closure) }) : [],
    ...new Set(tasks.flatMap(exposedUnits).map((unit) => `-package-id=${unit}`)),
  ];
}

/** One set of options for the modules of all the tasks, with paths that hold in any folder. */
export function combinedSourceOptions(tasks: readonly Task[]): string[] {
  const options = tasks.flatMap((task) => {
    return sourceOptions(withAbsolutePaths(task));
  });
  // `-optP-include` and its file are two words, so words for other programs keep their twins.
  const isPassedOn = (option: string) => option.startsWith("-opt");
  const isDropped = (option: string) => [...LANGUAGES, "-Wmissing-home-modules"].includes(option);
  const user = new Map(tasks.map(userOptions).map((words) => [words.join("\0"), words]));
  return [
    ...LANGUAGES.filter((language) => options.includes(language)).slice(-1),
    ...new Set(options.filter((option) => !isPassedOn(option) && !isDropped(option))),
    ...options.filter(isPassedOn),
    ...[...user.values()].flatMap(suitedToGhci),
  ];
}

export function suitedToGhci(options: readonly string[]): string[] {
  return options.filter((option, index) =>
    !NOT_FOR_GHCI.test(option) && options[index - 1] !== "-with-rtsopts"
  );
}

/** For a GHC that does not run in the package's folder. */
export function withAbsolutePaths(task: Task): Task {
  return { ...task, paths: new AbsolutePaths(task.paths.source, task.paths.directory) };
}

class AbsolutePaths extends ComponentPaths {
  override show(path: string): string {
    return path;
  }
}

type DatabasePath = (task: Task, library: BuiltLibrary) => string | undefined;

/**
 * An interface names the libraries that its splices loaded, by way of their database. So that it
 * names those of the checkout at hand, the path is relative. A link needs whole paths.
 */
export function compilingDatabase({ paths }: Task, library: BuiltLibrary): string | undefined {
  return library.database && !library.isWhole ? paths.show(library.database) : library.database;
}

function databaseOptions(task: Task, pathOf: DatabasePath = (_, it) => it.database): string[] {
  const { extraDatabases, closure } = task;
  const databases = new Set([
    ...extraDatabases,
    ...closure.flatMap((it) => pathOf(task, it) ?? []),
  ]);
  return [
    "-hide-all-packages",
    "-no-user-package-db",
    ...[...databases].flatMap((database) => ["-package-db", database]),
  ];
}

/** The libraries in scope, each as the value of a `-package-id` option. */
export function exposedUnits({ planned, libraries }: Task): string[] {
  return planned.libraries.flatMap(({ renamings }, index) =>
    renamings.map((renaming) => expose(libraries[index]!.unit, renaming))
  );
}

export function packageOptions(task: Task, pathOf?: DatabasePath): string[] {
  return [
    ...databaseOptions(task, pathOf),
    ...exposedUnits(task).flatMap((id) => ["-package-id", id]),
  ];
}

/** The modules of a unit that a mixin brings into scope. */
export function renamedModules(
  unit: InstalledUnit,
  renaming: Renaming,
): readonly { from: string; to: string }[] {
  if (renaming.kind === "only") return renaming.modules;
  return unit.exposedModules.map(({ name }) => ({ from: name, to: name }))
    .filter(({ from }) => renaming.kind === "all" || !renaming.modules.includes(from));
}

function expose(unit: InstalledUnit, renaming: Renaming): string {
  if (renaming.kind === "all") return unit.id;
  const modules = renamedModules(unit, renaming).map(({ from, to }) => `${from} as ${to}`);
  return `${unit.id} (${modules.join(", ")})`;
}

/**
 * GHC would find the headers of the project's other libraries by itself, but by absolute paths,
 * which an interface would then take to other checkouts.
 */
export function includeOptions(task: Task): string[] {
  const { paths, component } = task;
  const own = [paths.autogen, paths.objects, paths.generated, ...component.includeDirectories];
  const nearby = editableHeaderFolders(task).filter((folder) => paths.show(folder) !== folder);
  return [...own, ...nearby].map((folder) => `-I${paths.show(paths.locate(folder))}`);
}

/** GHC's own version macros would clash with the header's. */
export function preprocessorOptions({ paths, component }: Task): string[] {
  const words = [...component.cppOptions, "-include", paths.show(paths.macros)];
  return ["-fno-version-macros", ...words.map((word) => `-optP${word}`)];
}

/** What it takes to read the component's modules, whether to compile, document or interpret them. */
export function sourceOptions(task: Task): string[] {
  const { paths, component } = task;
  const roots = [paths.generated, ...component.sourceDirectories, paths.autogen];
  return [
    "-i",
    ...roots.map((root) => `-i${paths.show(paths.locate(root))}`),
    ...includeOptions(task),
    ...preprocessorOptions(task),
    ...component.ccOptions.map((option) => `-optc${option}`),
    "-Wmissing-home-modules",
    ...[component.language ?? "Haskell98", ...component.extensions].map((name) => `-X${name}`),
  ];
}

/** The package's options, then the user's. `-dynamic` picks a way, and so is dealt with apart. */
export function userOptions({ component, planned }: Task): string[] {
  // An open `+RTS` would take all the words that follow.
  const closed = (options: readonly string[]) =>
    options.lastIndexOf("+RTS") > options.lastIndexOf("-RTS") ? [...options, "-RTS"] : options;
  return [...closed(component.ghcOptions), ...closed(planned.package.ghcOptions)]
    .filter((option) => option !== "-dynamic");
}

/** For linking with the component's own system libraries. Those of dependencies GHC knows. */
export function systemLibraryOptions({ paths, component }: Task): string[] {
  return [
    ...component.ldOptions.map((option) => `-optl${option}`),
    ...component.extraLibraryDirectories.map((folder) => `-L${paths.locate(folder)}`),
    ...component.extraLibraries.map((name) => `-l${name}`),
    ...component.frameworkDirectories.flatMap((folder) => ["-framework-path", folder]),
    ...component.frameworks.flatMap((name) => ["-framework", name]),
  ];
}

function passOptions([way, second]: Pass, component: Component): string[] {
  if (way === "static") return second ? ["-dynamic-too"] : [];
  const suffixes = ["-osuf", `${WAY_PREFIX[way]}o`, "-hisuf", `${WAY_PREFIX[way]}hi`];
  return way === "shared"
    ? ["-dynamic", ...suffixes, ...component.ghcSharedOptions]
    : ["-prof", ...suffixes, ...component.ghcProfilingOptions];
}

export function linkOptions(way: Way): string[] {
  return { static: [], shared: ["-dynamic"], profiled: ["-prof"] }[way];
}
