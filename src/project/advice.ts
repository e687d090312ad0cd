/** Adds to a failed plan the `extra-deps` lines that would mend it. It uses no network. */

import { parseVersion, showVersion, withinRange } from "../haskell/cabal/version.ts";
import { isInside } from "../platform/files/path.ts";
import { PlanError, type Problem } from "./plan/problems.ts";
import { type Pruned, WIRED_IN } from "./plan/prune.ts";
import type { Project } from "./project.ts";
import { hackageText } from "./sources/locations.ts";
import { hasIndex, observeIndex, releaseOf, versionsOf } from "./sources/package_index.ts";
import type { Sources } from "./sources/sources.ts";
import { blobOf } from "./sources/tree.ts";

/** Besides those that GHC knows by name, these are parts of it, and build with no other release. */
const TIED_TO_GHC: ReadonlySet<string> = new Set([
  ...WIRED_IN,
  ..."ghc-boot ghc-boot-th ghc-compact ghc-experimental ghc-heap ghci libiserv".split(" "),
]);

export function advise(
  sources: Sources,
  { problems }: PlanError,
  pruned: ReadonlyMap<string, Pruned>,
  { packages, toolchain }: Project,
): PlanError {
  observeIndex(sources);
  const own = packages.map(({ description }) => description.name);
  const outside = problems.filter((each) =>
    each.cause.kind !== "unusable" && !own.includes(each.package)
  );
  const mendable = outside.filter((each) => !TIED_TO_GHC.has(each.package));
  const tied = outside.filter((each) => !mendable.includes(each)).map((each) => each.package);
  const extraDeps = [...Map.groupBy(mendable, (problem) => problem.package)]
    .flatMap(([name, own]) => suggest(sources, name, own, pruned.get(name)) ?? []);
  const { configuration } = sources;
  const projectPlace = configuration.place("extra-deps") ?? { file: configuration.projectFile };
  const explained = problems.map((problem): Problem => {
    const replaced = problem.cause.kind === "missing" && pruned.get(problem.package)?.replaced;
    // A Cabal file in the cache is not where the user can mend anything.
    const place = isInside(sources.path(), problem.place.file) ? projectPlace : problem.place;
    return { ...problem, place, cause: replaced ? { kind: "pruned", replaced } : problem.cause };
  });
  const needsIndex = mendable.length > 0 && !hasIndex(sources);
  return new PlanError(explained, {
    extraDeps,
    needsIndex,
    compiler: toolchain.version,
    tied: [...new Set(tied)],
  });
}

/** GHC's own version is the safest for a boot package; otherwise the newest that all accept. */
function suggest(
  sources: Sources,
  name: string,
  problems: readonly Problem[],
  pruned?: Pruned,
): string | undefined {
  const versions = [...pruned ? [showVersion(pruned.version)] : [], ...versionsOf(sources, name)];
  const version = versions.find((each) =>
    problems.every(({ range }) => withinRange(parseVersion(each)!, range))
  );
  if (!version) return undefined;
  const newest = releaseOf(sources, name, version)?.revisions.at(-1);
  return hackageText({ name, version, cabalFile: newest && blobOf(newest) });
}
