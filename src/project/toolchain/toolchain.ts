/** What Cairn knows about one installation of GHC. These are plain JSON values. */

import type { Version } from "../../haskell/cabal/version.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import type { Platform } from "../../platform/platform.ts";
import type { Variables } from "../../platform/process/process.ts";

/** Nothing around Cairn may add packages to a build or change how the compiler runs. */
export const TOOL_VARIABLES: Variables = {
  GHC_PACKAGE_PATH: undefined,
  GHC_ENVIRONMENT: "-",
  GHCRTS: undefined,
  HASKELL_PACKAGE_SANDBOX: undefined,
  HASKELL_PACKAGE_SANDBOXES: undefined,
  HASKELL_DIST_DIR: undefined,
  DESTDIR: undefined,
  // A dependency's `configure` script or splice could print these, or compile them in.
  CAIRN_CACHE_TOKEN: undefined,
  CAIRN_REMOTE_TOKEN: undefined,
};

export interface Toolchain {
  readonly version: Version;
  readonly platform: Platform;
  /** Tells this build of GHC, with its C toolchain and container, from any other. It has no paths. */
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
