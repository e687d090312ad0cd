import { compareVersions, type Version } from "../package/version.ts";

/** The packages that GHC knows by name. Without a version, those that any GHC does. */
export function wiredInPackages(compiler?: Version): string[] {
  const isBefore = (version: Version) => !compiler || compareVersions(compiler, version) < 0;
  return [
    ...["rts", "ghc", "ghc-prim", "ghc-bignum", "integer-simple", "interactive"],
    ...isBefore([9, 0]) ? ["integer-gmp"] : [],
    ...isBefore([9, 12]) ? ["base", "template-haskell"] : [],
    ...!compiler || !isBefore([9, 10]) ? ["ghc-internal"] : [],
  ];
}
