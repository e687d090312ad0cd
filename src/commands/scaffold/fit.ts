/** Pure: whether packages can be built from a given set of versions, and with which flags. */

import type { CabalFile } from "../../haskell/cabal/cabal_file.ts";
import type { Target } from "../../haskell/cabal/condition.ts";
import { resolvePackage } from "../../haskell/cabal/resolve.ts";
import { showRange, showVersion, type Version, withinRange } from "../../haskell/cabal/version.ts";

export interface Fit {
  readonly file: CabalFile;
  /** Those that were given, and those that must differ from their defaults. */
  readonly flags: Readonly<Record<string, boolean>>;
  /** A sentence for each dependency that is not met. */
  readonly problems: readonly string[];
}

/** What is settled besides the snapshot. */
export interface Constraints {
  /** Of packages that add to or shadow the snapshot's. */
  readonly versions: ReadonlyMap<string, Version>;
  /** By package. These are not varied. */
  readonly flags: Readonly<Record<string, Readonly<Record<string, boolean>>>>;
  readonly allowsNewer: (name: string) => boolean;
}

export const NO_CONSTRAINTS: Constraints = {
  versions: new Map(),
  flags: {},
  allowsNewer: () => false,
};

/** How many automatic flags are varied: Stack, too, tries 128 settings at most. */
const VARIED_FLAGS = 7;

/** Tests and benchmarks count. `versions` are those of the snapshot and of its compiler. */
export function fitPackages(
  files: readonly CabalFile[],
  target: Omit<Target, "flags">,
  versions: ReadonlyMap<string, Version>,
  constraints: Constraints,
): Fit[] {
  const all = new Map([
    ...versions,
    ...constraints.versions,
    ...files.map(({ name, version }) => [name, version] as const),
  ]);
  return files.map((file) =>
    flagSettings(
      file,
      Object.hasOwn(constraints.flags, file.name) ? constraints.flags[file.name]! : {},
    )
      .map((flags) => ({
        file,
        flags,
        problems: problemsOf(file, { ...target, flags }, all, constraints),
      }))
      .reduce((best, next) => next.problems.length < best.problems.length ? next : best)
  );
}

/** The defaults first, then ever more changes. */
function flagSettings({ flags }: CabalFile, given: Fit["flags"]): Record<string, boolean>[] {
  return flags.filter(({ name, manual }) => !manual && !Object.hasOwn(given, name)).slice(
    0,
    VARIED_FLAGS,
  )
    .reduce<Record<string, boolean>[]>(
      (settings, flag) =>
        settings.concat(settings.map((it) => ({ ...it, [flag.name]: !flag.default }))),
      [given],
    )
    .sort((left, right) => Object.keys(left).length - Object.keys(right).length);
}

function problemsOf(
  file: CabalFile,
  target: Target,
  versions: ReadonlyMap<string, Version>,
  { allowsNewer }: Constraints,
): string[] {
  const { components, setupDependencies = [] } = resolvePackage(file, target);
  const needs = [...setupDependencies, ...components.flatMap((each) => each.dependencies)];
  const problems = needs.flatMap(({ package: name, range }) => {
    const version = versions.get(name);
    if (!version) return `\`${file.name}\` needs \`${name}\`, which is missing`;
    if (withinRange(version, range) || allowsNewer(file.name)) return [];
    return `\`${file.name}\` needs \`${name} ${showRange(range)}\`, but there is ${
      showVersion(version)
    }`;
  });
  return [...new Set(problems)];
}
