/** The names of a project's targets. They take no compiler and no snapshot to know. */

import type { CabalFile } from "../../haskell/cabal/cabal_file.ts";
import type { ComponentKind } from "../../haskell/cabal/description.ts";
import { sortedByName } from "../../platform/text/order.ts";
import { KIND_WORDS } from "../../project/plan/names.ts";

/** What Stack lists, in its order. Sublibraries and foreign libraries are left out. */
const LISTED_KINDS: readonly ComponentKind[] = [
  "library",
  "executable",
  "test",
  "benchmark",
];

export function targetNames(
  files: readonly CabalFile[],
  kinds: readonly ComponentKind[] = LISTED_KINDS,
): string[] {
  return sortedByName(files).flatMap((file) =>
    kinds.flatMap((kind) =>
      sortedByName(file.components.filter((component) => component.kind === kind)).flatMap(
        ({ name }) => {
          const start = `${file.name}:${KIND_WORDS[kind]}`;
          if (kind !== "library") return `${start}:${name}`;
          return name === file.name ? start : [];
        },
      )
    )
  );
}
