/** The arguments of `Setup configure`. They leave Cabal nothing to choose. */

import { keepsDebugging, profilesLibraries } from "../../project/modes.ts";
import { KIND_WORDS, packageId, showFillings } from "../../project/plan/names.ts";
import { isPlanned, type PlannedPackage } from "../../project/plan/plan.ts";
import type { Build } from "../build.ts";
import type { Needs } from "../installed_package.ts";

export function configureOptions(
  { context: { configuration }, project: { toolchain } }: Build,
  planned: PlannedPackage,
  needs: Needs,
  prefix: string,
  coverage: string,
): string[] {
  const { description, components, role, ghcOptions, storeKey = "inplace" } = planned;
  const databases = new Set([
    ...configuration.get("extra-package-dbs"),
    ...needs.libraries.flatMap(({ database }) => database ?? []),
  ]);
  const dependencies = components.flatMap(({ libraries }) => libraries).flatMap((use) => {
    const { provider } = use;
    if (isPlanned(provider) && provider.package === planned) return [];
    if (use.renamings.length === 0) return [];
    // Cabal is told of the indefinite library, and works out the instance for itself.
    const [library, id] = isPlanned(provider)
      ? [provider.description.name, (provider.instance?.indefinite ?? provider).unitId]
      : [provider.library, provider.id];
    return `--dependency=${use.package}${library === use.package ? "" : `:${library}`}=${id}`;
  });
  const { instance } = components[0]!;
  const flags = Object.entries(description.flags);
  return [
    `--with-ghc=${toolchain.programs.ghc}`,
    `--with-ghc-pkg=${toolchain.programs.ghcPkg}`,
    ...configuration.get("with-gcc") ? [`--with-gcc=${toolchain.programs.cc}`] : [],
    instance
      ? `--cid=${instance.indefinite.unitId}`
      : `--ipid=${packageId(description)}-${storeKey}`,
    ...instance ? showFillings(instance).map((each) => `--instantiate-with=${each}`) : [],
    ...["--user", "--package-db=clear", "--package-db=global"],
    ...[...databases].map((database) => `--package-db=${database}`),
    `--prefix=${prefix}`,
    ...["--bindir=$prefix/bin", "--libdir=$prefix/lib", "--libsubdir=$libname"],
    ...["--dynlibdir=$prefix/lib", "--datadir=$prefix", "--datasubdir=share"],
    ...["--libexecdir=$prefix/libexec", "--sysconfdir=$prefix/etc", "--docdir=$prefix/doc"],
    "--exact-configuration",
    ...new Set(dependencies),
    ...flags.map(([name, value]) => `--flags=${value ? "" : "-"}${name}`),
    ...chosenComponents(planned),
    ...profilesLibraries(configuration) ? ["--enable-library-profiling"] : [],
    ...configuration.get("build.executable-profiling") && role === "project"
      ? ["--enable-profiling"]
      : [],
    ...keepsDebugging(configuration) ? ["--disable-library-stripping"] : [],
    ...role === "project" && !configuration.get("build.executable-stripping")
      ? ["--disable-executable-stripping"]
      : [],
    ...configuration.get("extra-include-dirs").map((folder) => `--extra-include-dirs=${folder}`),
    ...configuration.get("extra-lib-dirs").map((folder) => `--extra-lib-dirs=${folder}`),
    ...ghcOptions.includes("-fhpc") ? [asGhcOptions(["-hpcdir", coverage])] : [],
    ...ghcOptions.length > 0 ? [asGhcOptions(ghcOptions)] : [],
    ...planned.configureOptions,
  ];
}

function chosenComponents({ components, isOneComponent }: PlannedPackage): string[] {
  const chosen = components.map(({ description }) => description);
  if (isOneComponent) return chosen.map(({ kind, name }) => `${KIND_WORDS[kind]}:${name}`);
  return ["test", "benchmark"].filter((wanted) => chosen.some(({ kind }) => kind === wanted))
    .map((kind) => `--enable-${kind}s`);
}

/** One option for all the words, since Cabal would reorder `+RTS ... -RTS` given one at a time. */
export function asGhcOptions(words: readonly string[]): string {
  const quote = (word: string) => /[\s"]/.test(word) ? `"${word.replaceAll('"', '\\"')}"` : word;
  return `--ghc-options=${words.map(quote).join(" ")}`;
}
