/** `cairn add --missing`: the extra-deps that the project's plan lacks. */

import { CairnError } from "../../../platform/error.ts";
import { listReasons } from "../../../project/solver/explain.ts";
import { mendPlan } from "../../../project/solver/mend.ts";
import { tryPlan } from "../../../project/supply.ts";
import { Changes } from "../changes.ts";
import { type Draft, targetsOf } from "./draft.ts";
import { addExtraDeps, PLAN_LIMIT, withNewestIndex } from "./extra_deps.ts";
import type { Proposal } from "./proposal.ts";

/** Test suites and benchmarks count too, but one that cannot be served does not stop the rest. */
export async function proposeMissing(draft: Draft): Promise<Proposal> {
  const { sources } = draft;
  const { releases, conflicts, supply } = await withNewestIndex(
    sources,
    () => mendPlan(draft, targetsOf(draft), PLAN_LIMIT),
    ({ conflicts }) => conflicts.length === 0,
  );
  const reasons = listReasons(conflicts.flatMap((conflict) => conflict.reasons));
  if ((await tryPlan(supply, targetsOf(draft, false))).graph.problems.length > 0) {
    throw new CairnError("C-4631", `Cannot add what is missing: no versions fit:${reasons}`);
  }
  if (conflicts.length > 0) {
    const text = `No versions fit the needs of some test suites or benchmarks:${reasons}`;
    sources.emit({ kind: "message", level: "warning", text });
  }
  const changes = new Changes();
  const extraDeps = await addExtraDeps(changes, draft, releases);
  return { changes, draft, dependencies: [], extraDeps };
}
