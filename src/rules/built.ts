/** What building a component leaves for those that depend on it. */

import type { Values } from "../engine/action.ts";
import type { Scope } from "../engine/graph.ts";
import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { fingerprint } from "../platform/hash.ts";

export interface Built {
  readonly library?: BuiltLibrary;
  readonly program?: BuiltProgram;
}

/** A library that can be compiled against. It may not be ready for linking yet. */
export interface BuiltLibrary {
  readonly unit: InstalledUnit;
  /** The package database that has it, unless every GHC command sees that one anyway. */
  readonly database?: string;
  readonly dependencies: readonly BuiltLibrary[];
  /** Changes when anything that an importer can see changes. */
  readonly interfaceDigest: string;
  /** For a library that is known module by module: the same of one module, as read in these ways. */
  readonly interfaceOf?: (module: string, ways: readonly string[]) => string | undefined;
  /** Set if it was built in one piece with its package, so that its code is part of this value. */
  readonly isWhole?: boolean;
  /** Resolves once the library can be linked and loaded. */
  readonly code: (build: Pick<Scope, "need">) => Promise<LibraryCode>;
  /** In the development way: the `linkage` of its code, for those that most edits need not wake. */
  readonly linkage?: (build: Pick<Scope, "need">) => Promise<string>;
}

export interface LibraryCode {
  /** Changes when any of the code does. */
  readonly digest: string;
  /** In the development way: changes when what has been linked with it must be linked again. */
  readonly linkage?: string;
  /** Set if it is known that no splice can do I/O through it. */
  readonly isPure?: boolean;
  /** For a library that is known module by module. */
  readonly modules?: () => ReadonlyMap<string, BuiltModule>;
}

/** Digests of what a splice can get from a module, or from several. */
export interface Digested {
  readonly code: string;
  /** What `reify` sees can only have changed if both of these have. */
  readonly abi: string;
  readonly outline: string;
  /** Whether the code may read what Cairn does not see. */
  readonly hasEffects: boolean;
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

export function interfaceValues(libraries: readonly BuiltLibrary[]): Values {
  return Object.fromEntries(
    libraries.map(({ unit, interfaceDigest }) => [
      `the interface of \`${libraryName(unit)}\``,
      interfaceDigest,
    ]),
  );
}

export async function codeValues(
  build: Pick<Scope, "need">,
  libraries: readonly BuiltLibrary[],
): Promise<Values> {
  return Object.fromEntries(
    await Promise.all(libraries.map(async ({ unit, code }) => [
      `the code of \`${libraryName(unit)}\``,
      (await code(build)).digest,
    ])),
  );
}

/** What a link depends on, if the libraries of the development way are only named in its result. */
export async function linkValues(
  build: Pick<Scope, "need">,
  libraries: readonly BuiltLibrary[],
): Promise<Values> {
  const named = await Promise.all(
    libraries.flatMap(({ unit, linkage }) =>
      linkage?.(build).then((it) => [`what \`${libraryName(unit)}\` needs or offers in C`, it]) ??
        []
    ),
  );
  const others = await codeValues(build, libraries.filter(({ linkage }) => !linkage));
  return { ...others, ...Object.fromEntries(named) };
}

/** Sublibraries of several packages may share a name, and so do a Backpack library's instances. */
export function libraryName({ package: owner, library, instantiation }: InstalledUnit): string {
  const name = library === owner ? owner : `${owner}:${library}`;
  return instantiation ? `${name}[${instantiation}]` : name;
}

/**
 * Where each module that the libraries offer is defined. Before 9.4, GHC does not notice when an
 * import comes to mean another module of packages that were in use already.
 */
export function moduleOrigins(libraries: readonly BuiltLibrary[]): Map<string, string> {
  const origins = new Map<string, string>();
  for (const { unit } of libraries) {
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
        code: () => Promise.resolve({ digest }),
      });
    }
    return libraries.get(id);
  };
}

/** Whether those who used `before` would get nothing new from `now`. Code is asked for apart. */
export function isSameBuilt(before: Built, now: Built): boolean {
  const describe = ({ library, program }: Built) =>
    JSON.stringify([library?.unit, library?.interfaceDigest, program]);
  const [old = [], dependencies = []] = [before, now].map(({ library }) => library?.dependencies);
  return !now.library?.isWhole && describe(before) === describe(now) &&
    dependencies.every((library, index) => library === old[index]);
}
