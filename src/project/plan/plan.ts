/** What is to be built: a graph of components, with every dependency and option decided. */

import type { Component, Package, Renaming } from "../../haskell/cabal/description.ts";
import type { Version } from "../../haskell/cabal/version.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { reachable } from "../../platform/collections.ts";

/** A package that can be built from source. */
export interface Candidate {
  readonly role: "project" | "extra-dep" | "snapshot";
  readonly description: Package;
  readonly source: Source;
  /** The options that a snapshot gives the package. */
  readonly ghcOptions?: readonly string[];
}

type Source =
  /** Files that the user can edit. */
  | { readonly kind: "directory"; readonly directory: string }
  /** Files that never change, named by the hash of their tree. */
  | {
    readonly kind: "pinned";
    readonly tree: string;
    /** Downloads and unpacks them if need be. Nothing may write to the folder that it gives. */
    readonly obtain: () => Promise<string>;
  };

export interface Plan {
  /** Each comes after all that it needs. */
  readonly components: readonly PlannedComponent[];
}

export interface PlannedPackage extends Candidate {
  readonly isTarget: boolean;
  /** From the configuration and the command line; they follow the Cabal file's own. */
  readonly ghcOptions: readonly string[];
  readonly configureOptions: readonly string[];
  readonly components: readonly PlannedComponent[];
  /** Why the package goes through its Setup program. Absent when Cairn drives GHC itself. */
  readonly fallback?: string;
  /** Set for a lone suite that the Setup program builds after the rest of its package. */
  readonly partOf?: PlannedPackage;
  /** Set when it stands for one component, which is built apart from the others of its package. */
  readonly isOneComponent?: boolean;
  /** The libraries of its `setup-depends`. */
  readonly setupLibraries: readonly LibraryUse[];
  /** Names the package in the store. Absent when it, or something that it needs, can be edited. */
  readonly storeKey?: string;
}

export interface PlannedComponent {
  /** As a target names it: `app:lib`, `app:exe:server`. */
  readonly name: string;
  readonly unitId: string;
  readonly package: PlannedPackage;
  readonly description: Component;
  readonly isTarget: boolean;
  readonly libraries: readonly LibraryUse[];
  /** Executables that must be on the `PATH` while it is built. */
  readonly tools: readonly PlannedComponent[];
  readonly instance?: Instance;
}

/** A Backpack library with all of its signatures filled. */
export interface Instance {
  readonly indefinite: PlannedComponent;
  /** In the order of the signatures' names. */
  readonly fillings: readonly {
    readonly signature: string;
    readonly provider: LibraryUse["provider"];
    readonly module: string;
  }[];
}

export interface LibraryUse {
  readonly package: string;
  readonly version: Version;
  readonly provider: PlannedComponent | InstalledUnit;
  /** How its modules come into scope; one for each mixin, and none if it is not a dependency. */
  readonly renamings: readonly Renaming[];
}

export function isPlanned(provider: LibraryUse["provider"]): provider is PlannedComponent {
  return "unitId" in provider;
}

export function isSuite({ description: { kind } }: PlannedComponent): boolean {
  return kind === "test" || kind === "benchmark";
}

/** The components that must be built before this one. */
export function prerequisites(component: PlannedComponent): PlannedComponent[] {
  const libraries = component.libraries.map(({ provider }) => provider).filter(isPlanned);
  return [...libraries, ...component.tools];
}

/** Those, and theirs in turn. */
export function allPrerequisites(planned: PlannedComponent): Set<PlannedComponent> {
  return reachable(prerequisites(planned), prerequisites);
}

/** The components of other packages that must be built before this package. */
export function outsidePrerequisites(planned: PlannedPackage): PlannedComponent[] {
  const setup = planned.setupLibraries.map(({ provider }) => provider).filter(isPlanned);
  const all = new Set([...planned.components.flatMap(prerequisites), ...setup]);
  return [...all].filter((component) => component.package !== planned);
}
