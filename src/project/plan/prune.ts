/** An installed library is tied to the very libraries that it was built with. */

import type { Version } from "../../haskell/cabal/version.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";

export interface Pruned {
  readonly version: Version;
  /** The package whose replacement made this one unusable. */
  readonly replaced: string;
}

/** GHC knows these by name, so no other build of them can be used. */
export const WIRED_IN: ReadonlySet<string> = new Set(
  "base ghc ghc-bignum ghc-internal ghc-prim integer-gmp rts template-haskell".split(" "),
);

/** Besides those that GHC knows by name, these are parts of it, and build with no other release. */
export const TIED_TO_GHC: ReadonlySet<string> = new Set([
  ...WIRED_IN,
  ..."ghc-boot ghc-boot-th ghc-compact ghc-experimental ghc-heap ghci libiserv".split(" "),
]);

/** As Stack does, leaves out each unit that is replaced, and each that depends on such a one. */
export function prune(
  units: readonly InstalledUnit[],
  isReplaced: (unit: InstalledUnit) => boolean,
): { installed: InstalledUnit[]; pruned: Map<string, Pruned> } {
  const byId = new Map(units.map((unit) => [unit.id, unit]));
  const causes = new Map<InstalledUnit, string | undefined>();
  const causeOf = (unit?: InstalledUnit): string | undefined => {
    if (!unit || causes.has(unit)) return unit && causes.get(unit);
    causes.set(unit, undefined);
    const cause = isReplaced(unit)
      ? unit.package
      : unit.dependencies.map((id) => causeOf(byId.get(id))).find(Boolean);
    causes.set(unit, cause);
    return cause;
  };
  const pruned = new Map<string, Pruned>();
  for (const unit of units) {
    const replaced = causeOf(unit);
    if (replaced) pruned.set(unit.package, { version: unit.version, replaced });
  }
  return { installed: units.filter((unit) => !causeOf(unit)), pruned };
}
