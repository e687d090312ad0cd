/** The parts of GHC's command line for a component. They follow Cabal's, in meaning and in order. */

import type { Renaming } from "../../haskell/cabal/description.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import type { Task } from "./task.ts";

export function databaseOptions({ extraDatabases, closure }: Task): string[] {
  const databases = new Set([...extraDatabases, ...closure.flatMap((each) => each.database ?? [])]);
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

export function packageOptions(task: Task): string[] {
  return [...databaseOptions(task), ...exposedUnits(task).flatMap((id) => ["-package-id", id])];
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

export function includeOptions({ site, component }: Task): string[] {
  return [site.autogen, site.objects, site.generated, ...component.includeDirectories]
    .map((folder) => `-I${site.show(site.locate(folder))}`);
}

/** GHC's own version macros would clash with the header's. */
export function preprocessorOptions({ site, component }: Task): string[] {
  const words = [...component.cppOptions, "-include", site.show(site.macros)];
  return ["-fno-version-macros", ...words.map((word) => `-optP${word}`)];
}

/** What it takes to read the component's modules, whether to compile, document or interpret them. */
export function sourceOptions(task: Task): string[] {
  const { site, component } = task;
  const roots = [site.generated, ...component.sourceDirectories, site.autogen];
  return [
    "-i",
    ...roots.map((root) => `-i${site.show(site.locate(root))}`),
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
export function systemLibraryOptions({ site, component }: Task): string[] {
  return [
    ...component.ldOptions.map((option) => `-optl${option}`),
    ...component.extraLibraryDirectories.map((folder) => `-L${site.locate(folder)}`),
    ...component.extraLibraries.map((name) => `-l${name}`),
    ...component.frameworkDirectories.flatMap((folder) => ["-framework-path", folder]),
    ...component.frameworks.flatMap((name) => ["-framework", name]),
  ];
}
