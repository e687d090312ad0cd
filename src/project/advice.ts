/** Adds to a failed plan all the `extra-deps` that would mend it. It downloads no index for that. */

import { CairnError } from "../platform/error.ts";
import { isInside } from "../platform/files/path.ts";
import { PlanError, type Problem } from "./plan/problems.ts";
import { TIED_TO_GHC } from "./plan/prune.ts";
import type { Targets } from "./plan/targets.ts";
import { listReasons } from "./solver/explain.ts";
import { type Mending, mendPlan } from "./solver/mend.ts";
import { hackageText } from "./sources/locations.ts";
import { hasIndex, observeIndex } from "./sources/package_index.ts";
import { type Supply, usableUnits } from "./supply.ts";

/** A failed build should not keep its user waiting. `cairn add --missing` searches for longer. */
const PLAN_LIMIT = 300;

export async function advise(
  supply: Supply,
  targets: Targets,
  { problems }: PlanError,
): Promise<PlanError> {
  const { sources, project: { packages, toolchain } } = supply;
  observeIndex(sources);
  const own = packages.map(({ description }) => description.name);
  const outside = problems.filter((each) =>
    each.cause.kind !== "unusable" && !own.includes(each.package)
  );
  const mendable = outside.filter((each) => !TIED_TO_GHC.has(each.package));
  const tied = outside.filter((each) => !mendable.includes(each)).map((each) => each.package);
  const isIndexed = hasIndex(sources);
  const mending = isIndexed && outside.length > 0 ? await tryToMend(supply, targets) : undefined;
  const { releases = [], conflicts = [] } = mending ?? {};
  const isLeft = (name: string) => !mending || conflicts.some((each) => each.package === name);

  const { configuration } = sources;
  const { pruned } = usableUnits(supply);
  const projectPlace = configuration.place("extra-deps") ?? { file: configuration.projectFile };
  const explained = problems.map((problem): Problem => {
    const replaced = problem.cause.kind === "missing" && pruned.get(problem.package)?.replaced;
    // A Cabal file in the cache is not where the user can mend anything.
    const place = isInside(sources.path(), problem.place.file) ? projectPlace : problem.place;
    return { ...problem, place, cause: replaced ? { kind: "pruned", replaced } : problem.cause };
  });
  const reasons = conflicts.filter((it) => mendable.some((each) => each.package === it.package))
    .flatMap((conflict) => conflict.reasons);
  return new PlanError(explained, {
    extraDeps: releases.map(({ location }) => hackageText(location)).sort(),
    replaced: releases.map(({ location }) => location.name)
      .filter((name) => supply.offers.get(name)?.role === "extra-dep"),
    conflicts: listReasons(reasons),
    needsIndex: mendable.length > 0 && !isIndexed,
    isOfProject: targets.others.length === 0,
    compiler: toolchain.version,
    tied: [...new Set(tied.filter(isLeft))],
  });
}

/** The Cabal file of a snapshot's package may be out of reach, which must not hide the real error. */
async function tryToMend(supply: Supply, targets: Targets): Promise<Mending | undefined> {
  try {
    return await mendPlan(supply, targets, PLAN_LIMIT);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    supply.sources.debug(error.message);
    return undefined;
  }
}
