import { compareVersions, type Version } from "../../haskell/cabal/version.ts";
import { WIRED_IN } from "../../project/plan/prune.ts";

/** The packages that GHC knows by name, as Stack counts them. Without a version, in any GHC. */
export function wiredInPackages(compiler?: Version): string[] {
  const all = [...WIRED_IN, "integer-simple", "interactive"];
  if (!compiler) return all;
  const ordinary = compareVersions(compiler, [9, 12]) < 0 ? [] : ["base", "template-haskell"];
  return all.filter((name) => name !== "integer-gmp" && !ordinary.includes(name));
}
