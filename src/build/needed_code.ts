/** Which components need code even when a build only checks types. */

import {
  outsidePrerequisites,
  type Plan,
  type PlannedComponent,
  prerequisites,
} from "../project/plan/plan.ts";
import type { Placed } from "./direct/prepare.ts";

/** Tools, what splices can run, and all that these or a package that is built whole link with. */
export function componentsWithCode(
  plan: Plan,
  placed: ReadonlyMap<PlannedComponent, Placed>,
): Set<PlannedComponent> {
  const needed = new Set<PlannedComponent>();
  for (const component of plan.components) {
    const survey = placed.get(component)?.survey;
    const { role, fallback } = component.package;
    // The programs of a dependency are on the `PATH` of those that use it.
    if (role !== "project" || fallback !== undefined) needed.add(component);
    const used = fallback !== undefined
      ? outsidePrerequisites(component.package)
      : survey?.runsCode
      ? prerequisites(component)
      : component.tools;
    used.forEach((each) => needed.add(each));
  }
  for (const component of needed) prerequisites(component).forEach((each) => needed.add(each));
  return needed;
}
