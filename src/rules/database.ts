/** Makes a package database: a folder of `.conf` files, and the `package.cache` that GHC reads. */

import type { Action } from "../engine/action.ts";
import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { showUnit } from "../haskell/ghc/unit_file.ts";
import { basename, dirname, join } from "../platform/files/path.ts";
import { compareText } from "../platform/text/order.ts";
import type { Toolchain } from "../project/toolchain/toolchain.ts";

/** In a `relocatable` database, paths inside its parent folder move with that folder. */
export function databaseAction(
  toolchain: Toolchain,
  directory: string,
  units: readonly InstalledUnit[],
  { relocatable = false } = {},
): Action {
  const root = relocatable ? dirname(directory) : undefined;
  const files = units.toSorted((left, right) => compareText(left.id, right.id))
    .map((unit) => ({ path: join(directory, `${unit.id}.conf`), text: showUnit(unit, root) }));
  // `ghc-pkg` distrusts a cache that is older than the files.
  const outputs = [...files.map(({ path }) => path), join(directory, "package.cache")];
  // Reading GHC's own database would be over half of the work, and adds nothing that GHC needs.
  const databases = [`--global-package-db=${directory}`, `--package-db=${directory}`];
  return {
    id: directory,
    product: "the package database",
    isAtomic: true,
    values: { "GHC": toolchain.identity },
    inputs: [],
    outputs,
    environment: { GHC_PACKAGE_PATH: undefined },
    operations: [
      { kind: "prune", path: directory, keep: outputs.map((path) => basename(path)) },
      ...files.map((file) => ({ kind: "write", ...file } as const)),
      {
        kind: "run",
        program: toolchain.programs.ghcPkg,
        arguments: ["recache", "--no-user-package-db", ...databases],
        directory,
        isChatty: true,
      },
    ],
  };
}
