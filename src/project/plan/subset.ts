/** The part of a plan that `--only-dependencies`, `--only-snapshot` or a selection asks for. */

import { reachable } from "../../platform/collections.ts";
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

/**
 * Leaves only some of the targets, with all that they need. Planning anew with those would change
 * the options of the other packages, and so compile them again. Components refer to each other, so
 * they are changed in place, and the plan that was given is not to be used again.
 */
export function retarget(
  plan: Plan,
  targets: ReadonlySet<PlannedComponent>,
  alsoNeeds: (target: PlannedComponent) => readonly PlannedComponent[],
): Plan {
  const kept = reachable([...targets, ...[...targets].flatMap(alsoNeeds)], (component) => {
    const { package: owner, instance } = component;
    // A dependency comes with its executables.
    const isWhole = owner.fallback || owner.role !== "project";
    return [
      ...prerequisites(component),
      ...isWhole ? [...owner.components, ...outsidePrerequisites(owner)] : [],
      ...owner.partOf?.components ?? [],
      ...instance ? [instance.indefinite] : [],
    ];
  });
  const components = plan.components.filter((component) => kept.has(component));
  for (const each of components) {
    Object.assign(each, { isTarget: each.isTarget && targets.has(each) });
  }
  for (const owner of new Set(components.map((component) => component.package))) {
    Object.assign(owner, { components: owner.components.filter((each) => kept.has(each)) });
  }
  return { components };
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
