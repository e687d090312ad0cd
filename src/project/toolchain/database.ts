/** Package databases: folders of `.conf` files, and the `package.cache` of them that GHC reads. */

import { parseRecords } from "../../haskell/cabal/installed_fields.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { parseUnit, showUnit } from "../../haskell/ghc/unit_file.ts";
import {
  makeDirectory,
  readBytes,
  readDirectory,
  readText,
  remove,
  writeAtomically,
  writeIfChanged,
} from "../../platform/files/files.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { fingerprint, sha256 } from "../../platform/hash.ts";
import { capture } from "../../platform/process/process.ts";
import type { Toolchain } from "./toolchain.ts";

/** The part of a toolchain that is known before its global database has been read. */
interface PackageTool {
  readonly programs: Pick<Toolchain["programs"], "ghcPkg">;
  readonly info: Toolchain["info"];
}

/** Written last, and removed first: it vouches that `package.cache` was made from these files. */
const SEAL = "package.seal";

export async function readDatabase(
  toolchain: PackageTool,
  directory: string,
  signal?: AbortSignal,
): Promise<InstalledUnit[]> {
  // `ghc-pkg` would expand a folder's name in its own locale, and spoil accents.
  const dump = await runGhcPkg(
    toolchain,
    "read",
    directory,
    ["dump", "--no-expand-pkgroot"],
    signal,
  );
  const expand = (path: string) =>
    path.replace(/^\$\{pkgroot\}/, () => dirname(directory))
      .replace(/^\$topdir/, () => toolchain.info.LibDir ?? "");
  return parseRecords(dump).map((fields) => parseUnit(fields, expand));
}

/**
 * Makes `directory` hold exactly `units`. In a `relocatable` database, paths inside its parent
 * folder move with that folder. Callers must not write to one database at the same time.
 */
export async function writeDatabase(
  toolchain: Toolchain,
  directory: string,
  units: readonly InstalledUnit[],
  options: { relocatable?: boolean; signal?: AbortSignal } = {},
): Promise<void> {
  const root = options.relocatable ? dirname(directory) : undefined;
  const files = new Map(units.map((unit) => [`${unit.id}.conf`, showUnit(unit, root)]));
  const strays = readDirectory(directory).map(({ name }) => name)
    .filter((name) => /\.(?:conf|tmp)$/.test(name) && !files.has(name));
  const seal = () => {
    const cache = readBytes(join(directory, "package.cache"));
    return fingerprint([toolchain.version, [...files.values()].sort(), cache && sha256(cache)]);
  };
  const isCurrent = strays.length === 0 && readText(join(directory, SEAL)) === seal() &&
    [...files].every(([name, text]) => readText(join(directory, name)) === text);
  if (isCurrent) return;

  makeDirectory(directory);
  for (const name of [SEAL, ...strays]) remove(join(directory, name));
  for (const [name, text] of files) writeIfChanged(join(directory, name), text);
  // Reading GHC's own database would be over half of the work, and adds nothing that GHC needs.
  const recache = ["recache", `--global-package-db=${directory}`];
  await runGhcPkg(toolchain, "write", directory, recache, options.signal);
  writeAtomically(join(directory, SEAL), seal());
}

function runGhcPkg(
  toolchain: PackageTool,
  verb: string,
  directory: string,
  command: string[],
  signal?: AbortSignal,
): Promise<string> {
  return capture(`${verb} the package database \`${directory}\``, {
    program: toolchain.programs.ghcPkg,
    arguments: [...command, "--no-user-package-db", `--package-db=${directory}`],
    variables: { GHC_PACKAGE_PATH: undefined },
  }, { signal });
}
