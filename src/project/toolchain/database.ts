/** Package databases: folders of `.conf` files, and the `package.cache` of them that GHC reads. */

import { parseRecords } from "../../haskell/cabal/installed_fields.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { parseUnit } from "../../haskell/ghc/unit_file.ts";
import { dirname } from "../../platform/files/path.ts";
import { capture } from "../../platform/process/tool.ts";
import type { Toolchain } from "./toolchain.ts";

/** The part of a toolchain that is known before its global database has been read. */
interface PackageTool {
  readonly programs: Pick<Toolchain["programs"], "ghcPkg">;
  readonly info: Toolchain["info"];
}

export async function readDatabase(
  toolchain: PackageTool,
  directory: string,
  signal?: AbortSignal,
): Promise<InstalledUnit[]> {
  // `ghc-pkg` would expand a folder's name in its own locale, and spoil accents.
  const dump = await capture(`read the package database \`${directory}\``, {
    program: toolchain.programs.ghcPkg,
    arguments: ["dump", "--no-expand-pkgroot", "--no-user-package-db", `--package-db=${directory}`],
    variables: { GHC_PACKAGE_PATH: undefined },
  }, { signal });
  const expand = (path: string) =>
    path.replace(/^\$\{pkgroot\}/, () => dirname(directory))
      .replace(/^\$topdir/, () => toolchain.info.LibDir ?? "");
  return parseRecords(dump).map((fields) => parseUnit(fields, expand));
}
