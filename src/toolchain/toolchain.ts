/** What Cairn knows about one installation of GHC. These are plain JSON values. */

import type { Version } from "../package/version.ts";
import type { Platform } from "../system/platform.ts";
import type { Variables } from "../system/process.ts";

/** Nothing around Cairn may add packages to a build or change how the compiler runs. */
export const TOOL_VARIABLES: Variables = {
  GHC_PACKAGE_PATH: undefined,
  GHC_ENVIRONMENT: "-",
  GHCRTS: undefined,
  HASKELL_PACKAGE_SANDBOX: undefined,
  HASKELL_PACKAGE_SANDBOXES: undefined,
  HASKELL_DIST_DIR: undefined,
  DESTDIR: undefined,
  // A dependency's `configure` script or splice could print it, or compile it in.
  CAIRN_CACHE_TOKEN: undefined,
};

export interface Toolchain {
  readonly version: Version;
  readonly platform: Platform;
  /** Tells this build of GHC, with its C toolchain and enclosure, from any other. It has no paths. */
  readonly identity: string;
  /** Absolute paths. Only `ghc` and `ghcPkg` are known to exist. */
  readonly programs: Readonly<
    Record<"ghc" | "ghcPkg" | "hsc2hs" | "runghc" | "haddock" | "hpc" | "cc" | "ar", string>
  >;
  /** The folder that holds `ghc`, for the `PATH`. */
  readonly binDirectory: string;
  readonly globalDatabase: string;
  readonly globalUnits: readonly InstalledUnit[];
  /** Whether GHC is linked dynamically, and so loads shared libraries to run splices. */
  readonly isDynamic: boolean;
  /** All of `ghc --info`. */
  readonly info: Readonly<Record<string, string>>;
}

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
