/** The extra-deps for as many of a plan's problems as can be mended together. */

import type { Problem } from "../plan/problems.ts";
import type { Targets } from "../plan/targets.ts";
import { type Supply, tryPlan } from "../supply.ts";
import { type Conflict, problemKey, type Solution, solve } from "./search.ts";

export interface Mending extends Solution {
  /** One for each package that is still lacking. */
  readonly conflicts: readonly Conflict[];
}

/** The snapshot's versions are kept if at all possible. */
export async function mendPlan(supply: Supply, targets: Targets, limit: number): Promise<Mending> {
  let open: readonly Problem[] = (await tryPlan(supply, targets)).graph.problems;
  const tolerated = new Set<string>();
  const conflicts: Conflict[] = [];
  while (true) {
    const goal = { targets, tolerated, limit };
    const careful = await solve(supply, { ...goal, shadowing: "as-needed" });
    if ("releases" in careful) return { ...careful, conflicts };
    const bold = await solve(supply, { ...goal, shadowing: "freely" });
    if ("releases" in bold) return { ...bold, conflicts };
    // A search that was given up may have stopped at a package that the project does not name.
    const name = (open.find((each) => each.package === careful.package) ?? open[0]!).package;
    conflicts.push({ package: name, reasons: careful.reasons });
    for (const each of open) if (each.package === name) tolerated.add(problemKey(each));
    open = open.filter((each) => each.package !== name);
  }
}
