/** Which components need code even when a build only checks types. */

import { isSameSet, reachable } from "../platform/collections.ts";
import {
  outsidePrerequisites,
  type PlannedComponent,
  prerequisites,
} from "../project/plan/plan.ts";
import { rule } from "./build.ts";
import { runsCode } from "./placement.ts";

/** Tools, what splices can run, and all that these or a package that is built whole link with. */
export const componentsWithCode = rule(async (build, _: null): Promise<Set<PlannedComponent>> => {
  const needed: PlannedComponent[] = [];
  for (const component of build.project.plan.components) {
    const { role, fallback } = component.package;
    // The programs of a dependency are on the `PATH` of those that use it.
    if (role !== "project" || fallback !== undefined) needed.push(component);
    if (fallback !== undefined) needed.push(...outsidePrerequisites(component.package));
    else {needed.push(
        ...await runsCode(build, component) ? prerequisites(component) : component.tools,
      );}
  }
  return reachable(needed, prerequisites);
}, isSameSet);
