/** A library's entry in a package database. It is known before any module is compiled. */

import type { Reexport } from "../../haskell/cabal/description.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { CairnError } from "../../platform/error.ts";
import { renamedModules } from "../ghc_arguments.ts";
import { foreignSources } from "./foreign.ts";
import type { Task } from "./task.ts";

export function hasCode(task: Task): boolean {
  return task.sources.listed.length > 0 || foreignSources(task).length > 0;
}

/** Describes the library where it is built, with its headers and data still among its sources. */
export function describeUnit(task: Task): InstalledUnit {
  const { planned, owner, component, paths } = task;
  const absolute = (some: readonly string[]) => some.map((path) => paths.locate(path));
  const libraryDirectories = [paths.libraries, ...absolute(component.extraLibraryDirectories)];
  const headerRoots = component.installIncludes.length > 0 ? ["."] : [];
  return {
    id: planned.unitId,
    package: owner.name,
    library: component.name,
    version: owner.version,
    abi: "",
    // `ghc-pkg` refuses licences that are newer than it is.
    license: "",
    isExposed: component.isExposed && component.name === owner.name,
    isPrivate: !component.isPublic,
    exposedModules: [
      ...[...component.exposedModules, ...component.virtualModules].map((name) => ({ name })),
      ...component.reexports.map((each) => ({ name: each.name, origin: originOf(task, each) })),
    ],
    hiddenModules: component.otherModules,
    dependencies: task.libraries.map(({ unit }) => unit.id),
    importDirectories: [paths.objects],
    libraryDirectories,
    dynamicLibraryDirectories: libraryDirectories,
    dataDirectory: paths.locate(owner.dataDirectory),
    haskellLibraries: hasCode(task) ? [`HS${planned.unitId}`] : [],
    extraLibraries: component.extraLibraries,
    extraGhciLibraries: component.extraGhciLibraries,
    includeDirectories: absolute([...component.includeDirectories, ...headerRoots]),
    includes: component.includes,
    ccOptions: [],
    ldOptions: component.ldOptions,
    frameworks: component.frameworks,
    frameworkDirectories: absolute(component.frameworkDirectories),
    haddockInterfaces: [],
    haddockHtml: [],
  };
}

/** The unit and module that a re-export finally stands for. */
function originOf({ planned, owner, component, libraries }: Task, reexport: Reexport): string {
  const from = (name: string) => reexport.package === undefined || reexport.package === name;
  const own = [...component.exposedModules, ...component.otherModules];
  const origins = new Set(planned.libraries.flatMap(({ renamings }, index) => {
    const { unit } = libraries[index]!;
    if (!from(unit.package) && !from(unit.library)) return [];
    return renamings.flatMap((renaming) => renamedModules(unit, renaming))
      .filter(({ to }) => to === reexport.original)
      .map(({ from: original }) =>
        unit.exposedModules.find(({ name }) => name === original)?.origin ??
          `${unit.id}:${original}`
      );
  }));
  if (from(owner.name) && own.includes(reexport.original)) {
    origins.add(`${planned.unitId}:${reexport.original}`);
  }
  const [origin] = origins;
  if (origin !== undefined && origins.size === 1) return origin;
  const cause = origin ? "several of its dependencies have" : "none of its dependencies has";
  throw new CairnError(
    "C-3007",
    `Cannot build \`${planned.name}\`: it re-exports \`${reexport.original}\`, which ${cause}`,
    { place: component.place },
  );
}
