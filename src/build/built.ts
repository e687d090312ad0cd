/** What building a component leaves for those that depend on it. */

import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { fingerprint } from "../platform/hash.ts";
import type { Settings } from "./steps/recorded_step.ts";

export interface Built {
  readonly library?: BuiltLibrary;
  readonly program?: BuiltProgram;
  /** The files that must stay as they are for the component to stay built. */
  readonly outputs: readonly string[];
}

/** A library that can be compiled against. It may not be ready for linking yet. */
export interface BuiltLibrary {
  readonly unit: InstalledUnit;
  /** The package database that has it, unless every GHC command sees that one anyway. */
  readonly database?: string;
  readonly dependencies: readonly BuiltLibrary[];
  /** Changes when anything that an importer can see changes. */
  readonly interfaceDigest: string;
  /** Changes when any of its code changes. It is known once the library can be linked and loaded. */
  readonly codeDigest: Promise<string>;
  /** For a library that is known module by module. It is ready when `codeDigest` is. */
  readonly modules?: Promise<() => ReadonlyMap<string, BuiltModule>>;
}

/** Digests of what a splice can get from a module, or from several. */
export interface Digested {
  readonly code: string;
  /** What `reify` sees can only have changed if both of these have. */
  readonly abi: string;
  readonly outline: string;
}

export interface BuiltModule extends Digested {
  readonly imports: readonly string[];
  /** The modules of other libraries that it uses, unless they are unknown. */
  readonly foreignImports?: readonly string[];
}

export interface BuiltProgram {
  readonly path: string;
  readonly digest: string;
  /** Where its generated modules are, for a suite that interprets its package. */
  readonly buildDirectory?: string;
  /** What runs it, if it cannot simply be started. */
  readonly command?: readonly string[];
}

/** The libraries and all that they depend on, dependencies first. */
export function closureOf(libraries: readonly BuiltLibrary[]): BuiltLibrary[] {
  const closure = new Set<BuiltLibrary>();
  const visit = (library: BuiltLibrary) => {
    if (closure.has(library)) return;
    library.dependencies.forEach(visit);
    closure.add(library);
  };
  libraries.forEach(visit);
  return [...closure];
}

export function interfaceSettings(libraries: readonly BuiltLibrary[]): Settings {
  return Object.fromEntries(
    libraries.map(({ unit, interfaceDigest }) => [
      `the interface of \`${libraryName(unit)}\``,
      interfaceDigest,
    ]),
  );
}

export async function codeSettings(libraries: readonly BuiltLibrary[]): Promise<Settings> {
  return Object.fromEntries(
    await Promise.all(libraries.map(async ({ unit, codeDigest }) => [
      `the code of \`${libraryName(unit)}\``,
      await codeDigest,
    ])),
  );
}

/** Sublibraries of several packages may share a name, and so do a Backpack library's instances. */
export function libraryName({ package: owner, library, instantiation }: InstalledUnit): string {
  const name = library === owner ? owner : `${owner}:${library}`;
  return instantiation ? `${name}[${instantiation}]` : name;
}

/**
 * Where each module that the libraries offer is defined. Before 9.4, GHC does not notice when an
 * import comes to mean another module of packages that were in use already. Those that come with
 * GHC never change, and are left out.
 */
export function moduleOrigins(libraries: readonly BuiltLibrary[]): Map<string, string> {
  const origins = new Map<string, string>();
  for (const { unit } of libraries.filter(({ database }) => database)) {
    for (const { name, origin = `${unit.id}:${name}` } of unit.exposedModules) {
      origins.set(name, `${origins.get(name) ?? ""}${origin} `);
    }
  }
  return origins;
}

/** Views the units of GHC's own databases as built libraries. */
export function installedLibraries(
  units: readonly InstalledUnit[],
): (id: string) => BuiltLibrary | undefined {
  const byId = new Map(units.map((unit) => [unit.id, unit]));
  const libraries = new Map<string, BuiltLibrary>();
  return function library(id: string): BuiltLibrary | undefined {
    const unit = byId.get(id);
    if (unit && !libraries.has(id)) {
      const digest = fingerprint([id, unit.abi]);
      libraries.set(id, {
        unit,
        dependencies: unit.dependencies.flatMap((dependency) => library(dependency) ?? []),
        interfaceDigest: digest,
        codeDigest: Promise.resolve(digest),
      });
    }
    return libraries.get(id);
  };
}
