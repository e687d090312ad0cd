/** The part of a plan that `--only-dependencies` or `--only-snapshot` asks for. */

import { reachable } from "../../platform/collections.ts";
import { outsidePrerequisites, type Plan, type PlannedPackage, prerequisites } from "./plan.ts";

export function onlyDependencies(plan: Plan): Plan {
  return restrict(plan, ({ role, isTarget }) => role !== "project" && !isTarget);
}

export function onlyStored(plan: Plan): Plan {
  return restrict(plan, ({ storeKey }) => storeKey !== undefined);
}

/** Keeps all that the wanted packages need, even if that is a package of the project. */
function restrict({ components }: Plan, isWanted: (planned: PlannedPackage) => boolean): Plan {
  const kept = reachable(components.filter((each) => isWanted(each.package)), (component) => {
    const owner = component.package;
    const whole = owner.fallback ? [...owner.components, ...outsidePrerequisites(owner)] : [];
    return [...prerequisites(component), ...whole];
  });
  return { components: components.filter((component) => kept.has(component)) };
}
