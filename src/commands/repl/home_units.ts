/**
 * Loads each component as a home unit of its own, with all its options and its own module names.
 *
 * The prompt of such a GHCi belongs to the last unit, and `:module` cannot widen its scope. So the
 * last unit has one module, which imports what the prompt is to see.
 */

import { writeIfChanged } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { responseFile } from "../../platform/process/process.ts";
import { plannedLibraries } from "../../rules/component/interpreted.ts";
import { haskellFile, targetFor } from "../../rules/component/targets.ts";
import type { Task } from "../../rules/component/task.ts";
import {
  combinedPackageOptions,
  packageOptions,
  sourceOptions,
  suitedToGhci,
  unitOptions,
  userOptions,
  withAbsolutePaths,
} from "../../rules/ghc_arguments.ts";
import type { Loadable } from "./components.ts";
import { moduleOptionsAmong, promptExtensions } from "./own_options.ts";

interface Session {
  /** The component whose main module is loaded. */
  readonly main?: Task;
  readonly onlyMain: boolean;
  /** Options for the packages that the prompt has besides those of the components. */
  readonly exposed: readonly string[];
  readonly hidesPackages: boolean;
  readonly ghciOptions: readonly string[];
  /** Where a file that GHCi reads may be written. */
  readonly state: string;
}

/** Writes a file of options for each unit, and gives the words that name them. */
export function homeUnitOptions(loadables: readonly Loadable[], session: Session): string[] {
  const tasks = loadables.map(({ task }) => task);
  const units = [
    ...loadables.map((each) => componentUnit(each, loadables, session)),
    promptUnit(tasks, session),
  ];
  return units.flatMap((all) => {
    const words = all.filter((word) => session.hidesPackages || word !== "-hide-all-packages");
    const folder = join(session.state, fingerprint(words));
    writeIfChanged(`${folder}.unit`, responseFile([...words, "-outputdir", folder]));
    return ["-unit", `@${folder}.unit`];
  });
}

function componentUnit(
  { task, planned }: Loadable,
  loadables: readonly Loadable[],
  { main, onlyMain, ghciOptions, state }: Session,
): string[] {
  const { component, sources } = task;
  // The task also has the libraries of the interpreted ones, which this unit may not import.
  const isDirect = task.planned.libraries.map((use) => planned.libraries.includes(use));
  const direct = {
    ...task,
    planned: { ...task.planned, libraries: task.planned.libraries.filter((_, at) => isDirect[at]) },
    libraries: task.libraries.filter((_, at) => isDirect[at]),
  };
  const below = loadables.filter((other) => plannedLibraries(planned).includes(other.planned));
  const targets = [
    ...onlyMain ? [] : sources.listed.map((name) => targetFor(task, name)),
    ...task === main ? [haskellFile(task, sources.main!)] : [],
  ];
  return [
    ...packageOptions(direct),
    ...below.flatMap(({ task }) => ["-package-id", unitId(task)]),
    ...unitOptions(task),
    ...["-this-unit-id", unitId(task)],
    // A program must not hide its package's library from an import that names the package.
    ...component.kind === "library" ? [] : ["-this-package-name", programPackage(task)],
    ...component.reexports.filter(({ name, original }) => name === original)
      .flatMap(({ name }) => ["-reexported-module", name]),
    ...sourceOptions(withAbsolutePaths(task)).filter((it) => it !== "-Wmissing-home-modules"),
    ...suitedToGhci(userOptions(task)),
    ...moduleOptionsAmong(ghciOptions),
    // GHCi takes a unit without targets for a request to link, and panics.
    ...targets.length > 0 ? targets : [writeModule("Cairn_empty", [], state)],
  ];
}

function promptUnit(tasks: readonly Task[], { main, onlyMain, exposed, state }: Session): string[] {
  const visible = (onlyMain ? [] : tasks).flatMap((task) => {
    const { kind, exposedModules, otherModules } = task.component;
    return (kind === "library" ? exposedModules : otherModules).map((name) => ({ task, name }));
  });
  // Of modules that share a name, the user has to say which is meant.
  const single = [...Map.groupBy(visible, ({ name }) => name).values()]
    .flatMap((twins) => twins.length === 1 ? twins : twins.filter(({ task }) => task === main));
  const imports = [...single, ...main ? [{ task: main, name: main.sources.main!.name }] : []]
    .map(({ task, name }) =>
      `import ${task.component.kind === "library" ? "" : `"${programPackage(task)}" `}${name}\n`
    );
  return [
    ...combinedPackageOptions(tasks),
    ...exposed,
    ...tasks.flatMap((task) => ["-package-id", unitId(task)]),
    ...["-this-unit-id", "cairn-prompt", "-i"],
    ...promptExtensions(tasks),
    ...["-XPackageImports", writeModule("Cairn_prompt", imports, state)],
  ];
}

/** Gives the file. */
function writeModule(name: string, lines: readonly string[], state: string): string {
  const text = `{-# OPTIONS_GHC -w #-}\nmodule ${name} where\n${lines.join("")}`;
  const file = join(state, fingerprint(text), `${name}.hs`);
  writeIfChanged(file, text);
  return file;
}

/** What an import can call the unit of a program, whose id is no valid name of a package. */
function programPackage(task: Task): string {
  return `program${fingerprint(unitId(task))}`;
}

function unitId({ planned, component: { kind } }: Task): string {
  return kind === "library" ? planned.unitId : `${planned.unitId}-${kind}`;
}
