import type { Version } from "../cabal/version.ts";

/** A library as a package database describes it. Paths are absolute. */
export interface InstalledUnit {
  readonly id: string;
  readonly package: string;
  /** The package's name for its main library. */
  readonly library: string;
  readonly version: Version;
  readonly abi: string;
  readonly license: string;
  readonly isExposed: boolean;
  /** Set for a sublibrary that other packages may not depend on. */
  readonly isPrivate?: boolean;
  /** For Backpack: what fills each signature, and whether any is still open. */
  readonly instantiation?: string;
  readonly isIndefinite?: boolean;
  /** A re-export has the `origin` `unit-id:Module`. */
  readonly exposedModules: readonly { readonly name: string; readonly origin?: string }[];
  readonly hiddenModules: readonly string[];
  /** Ids of units. */
  readonly dependencies: readonly string[];
  readonly importDirectories: readonly string[];
  readonly libraryDirectories: readonly string[];
  readonly dynamicLibraryDirectories: readonly string[];
  readonly dataDirectory?: string;
  readonly haskellLibraries: readonly string[];
  readonly extraLibraries: readonly string[];
  readonly extraGhciLibraries: readonly string[];
  readonly includeDirectories: readonly string[];
  readonly includes: readonly string[];
  readonly ccOptions: readonly string[];
  readonly ldOptions: readonly string[];
  readonly frameworks: readonly string[];
  readonly frameworkDirectories: readonly string[];
  readonly haddockInterfaces: readonly string[];
  readonly haddockHtml: readonly string[];
}
