/** The packages that a script's imports stand for. */

import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { CairnError } from "../../platform/error.ts";
import { listNames } from "../../platform/text/wording.ts";
import { loadToolchain } from "../../project/compiler.ts";
import type { Context } from "../../project/context.ts";
import type { Import } from "./imports.ts";
import { memoizedStep } from "./memoized_step.ts";

/** Stack never deduces these, since they share module names with better-known packages. */
const NEVER_DEDUCED = new Set(
  `Glob HTF async-dejafu binary-ieee754 cipher-aes cipher-blowfish cipher-camellia cipher-des
   cipher-rc4 control-monad-free courier crypto-api crypto-cipher-types crypto-numbers
   crypto-pubkey crypto-random cryptohash cryptohash-conduit cryptohash-md5 cryptohash-sha1
   cryptohash-sha256 fay-base gl gtk3 hashmap hledger-web hxt-unicode kawhi language-c log
   monad-extras monads-tf nanospec newtype-generics objective plot-gtk3 prompt regex-compat-tdfa
   regex-pcre-builtin rerebase svg-tree zip`.split(/\s+/),
);

/**
 * The snapshot is searched only for modules that GHC's own packages lack. A module that no package
 * has is left for GHC to report, or for CPP to leave out.
 */
export async function deducePackages(
  context: Context,
  imports: readonly Import[],
): Promise<string[]> {
  const { globalUnits } = await loadToolchain(context);
  const open = imports.filter((each) => !each.package).map(({ module }) => module);
  const missing = new Set(open.filter((module) => installedWith(module, globalUnits).length === 0));
  const offered = missing.size > 0 ? await search(context, [...missing].sort()) : {};
  return imports.flatMap((each) => {
    const found = offered[each.module]?.filter((name) => !NEVER_DEDUCED.has(name));
    return each.package ?? theOnly(found ?? installedWith(each.module, globalUnits), each);
  });
}

/** This has a record of its own, since most edits leave the imports as they are. */
function search(context: Context, modules: readonly string[]): Promise<Record<string, string[]>> {
  return memoizedStep(context, "modules", modules, async (own) => {
    const { packagesExposing } = await import("./offered_modules.ts");
    return packagesExposing(own, await loadToolchain(own), modules);
  });
}

/** `base` beats the others, a module's home beats a re-export, and an exposed unit a hidden one. */
function installedWith(module: string, units: readonly InstalledUnit[]): string[] {
  const found = units.flatMap((unit) => {
    const exposed = unit.exposedModules.find(({ name }) => name === module);
    if (!exposed || unit.library !== unit.package || NEVER_DEDUCED.has(unit.package)) return [];
    const rank = unit.package === "base" ? 0 : !unit.isExposed ? 3 : exposed.origin ? 2 : 1;
    return { name: unit.package, rank };
  });
  const best = Math.min(...found.map(({ rank }) => rank));
  return [...new Set(found.filter(({ rank }) => rank === best).map(({ name }) => name))];
}

function theOnly(packages: readonly string[], { module, place }: Import): readonly string[] {
  if (packages.length < 2) return packages;
  const names = listNames(packages.toSorted());
  throw new CairnError(
    "S-1691",
    `Cannot tell which package \`${module}\` is from: it is in ${names}`,
    {
      place,
      hint: "Name the package in the import, with `PackageImports`, or list all with `--package`.",
    },
  );
}
