/** The libraries that `unused` judges, from a Cabal file or from a package database. */

import type { CabalFile } from "../../../haskell/cabal/cabal_file.ts";
import type { InstalledUnit } from "../../../haskell/ghc/installed_unit.ts";
import { possibleSettings } from "./conditions.ts";

/** What a library gives to those that depend on it. */
export interface Library {
  readonly modules: readonly string[];
  readonly programs: readonly string[];
  readonly hasC: boolean;
  readonly hasSignatures: boolean;
  /** It is built on GHC as a library, and so may compile and run code while a program runs. */
  readonly loadsCode: boolean;
}

export function declaredLibrary(file: CabalFile, name: string): Library | undefined {
  const declared = file.components.find((it) => it.kind === "library" && it.name === name);
  if (!declared) return undefined;
  const settings = possibleSettings(declared.block);
  return {
    modules: settings.flatMap(({ exposedModules = [], reexports = [] }) => [
      ...exposedModules,
      ...reexports.map((reexport) => reexport.name),
    ]),
    programs: file.components.filter(({ kind }) => kind === "executable").map((it) => it.name),
    hasC: settings.some((it) =>
      [
        it.cSources,
        it.cxxSources,
        it.cmmSources,
        it.asmSources,
        it.includeDirectories,
        it.installIncludes,
        it.extraLibraries,
        it.pkgConfigDependencies,
        it.frameworks,
      ]
        .some((list) => list?.length)
    ),
    hasSignatures: settings.some((it) => it.signatures?.length),
    loadsCode: settings.some((it) => it.dependencies?.some((need) => need.package === "ghc")),
  };
}

export function installedLibrary(unit: InstalledUnit): Library {
  return {
    modules: unit.exposedModules.map(({ name }) => name),
    programs: [],
    hasC: unit.includeDirectories.length + unit.extraLibraries.length > 0,
    hasSignatures: Boolean(unit.isIndefinite),
    loadsCode: unit.package === "ghc",
  };
}
