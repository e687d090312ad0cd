/** The part of a plan that `--only-dependencies` or `--only-snapshot` asks for. */

import {
  outsidePrerequisites,
  type Plan,
  type PlannedComponent,
  type PlannedPackage,
  prerequisites,
} from "./plan.ts";

export function onlyDependencies(plan: Plan): Plan {
  return restrict(plan, ({ role, isTarget }) => role !== "project" && !isTarget);
}

export function onlyStored(plan: Plan): Plan {
  return restrict(plan, ({ storeKey }) => storeKey !== undefined);
}

/** Keeps all that the wanted packages need, even if that is a package of the project. */
function restrict({ components }: Plan, isWanted: (planned: PlannedPackage) => boolean): Plan {
  const kept = new Set<PlannedComponent>(components.filter((each) => isWanted(each.package)));
  for (const component of kept) {
    const owner = component.package;
    const whole = owner.fallback ? [...owner.components, ...outsidePrerequisites(owner)] : [];
    for (const needed of [...prerequisites(component), ...whole]) kept.add(needed);
  }
  return { components: components.filter((component) => kept.has(component)) };
}
