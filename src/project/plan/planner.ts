/** Turns the graph of what the targets need into a plan: checked, in order and with names. Pure. */

import { reachable } from "../../platform/collections.ts";
import { CairnError } from "../../platform/error.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import { type ComponentDraft, Graph, type PlanOptions } from "./graph.ts";
import { instantiate } from "./instances.ts";
import { instanceId, unitId } from "./names.ts";
import type { Catalogue } from "./needs.ts";
import { outsidePrerequisites, type Plan, type PlannedComponent, prerequisites } from "./plan.ts";
import { PlanError } from "./problems.ts";
import { storeKey } from "./store_key.ts";
import type { Targets } from "./targets.ts";

export function makePlan(catalogue: Catalogue, targets: Targets, options: PlanOptions): Plan {
  const { candidates, installed } = catalogue;
  for (const { name } of targets.others) {
    if (candidates.has(name) || installed.some((unit) => unit.package === name)) continue;
    throw new CairnError("S-8506", `Cannot build \`${name}\`: there is no package of that name`, {
      hint: didYouMean(name, candidates.keys()),
    });
  }
  const graph = new Graph(catalogue, targets, options);
  if (graph.problems.length > 0) throw new PlanError(graph.problems);

  const reached = [...graph.components.values()];
  if (reached.some(({ description }) => description.signatures.length > 0)) {
    reached.push(...instantiate(inBuildOrder(reached, prerequisites), installed));
  }
  detachSuites(reached);
  const components = inBuildOrder(reached, predecessors);
  // In this order the keys of a package's dependencies are known before its own.
  for (const planned of new Set(components.map((component) => component.package))) {
    planned.storeKey = storeKey(planned, options.recipe);
    for (const component of planned.components) {
      component.unitId = component.instance
        ? instanceId(component.instance)
        : unitId(planned.description, component.description, planned.storeKey);
    }
  }
  return { components };
}

/**
 * A suite may need a package that in turn needs the suite's own. A Setup program then cannot build
 * all in one go, and since it configures every suite of a kind or none, each gets a go of its own.
 */
function detachSuites(components: readonly ComponentDraft[]): void {
  for (const suite of components) {
    const { package: owner, description: { kind } } = suite;
    if (!owner.fallback || owner.isOneComponent || (kind !== "test" && kind !== "benchmark")) {
      continue;
    }
    const reached = reachable(
      prerequisites(suite).filter((each) => each.package !== owner),
      (each) => each.package === owner ? [] : predecessors(each),
    );
    if (![...reached].some((each) => each.package === owner)) continue;
    for (const each of owner.components.filter(({ description }) => description.kind === kind)) {
      each.package = { ...owner, components: [each], partOf: owner, isOneComponent: true };
    }
    owner.components = owner.components.filter((each) => each.package === owner);
  }
}

/** In a package that is built in one piece, each part waits for what any of them needs. */
function predecessors(component: PlannedComponent): PlannedComponent[] {
  const { package: owner } = component;
  const isOnePiece = owner.fallback || owner.source.kind === "pinned";
  return [...isOnePiece ? outsidePrerequisites(owner) : [], ...prerequisites(component)];
}

function inBuildOrder(
  components: readonly ComponentDraft[],
  before: (component: PlannedComponent) => PlannedComponent[],
): ComponentDraft[] {
  const ordered = new Set<PlannedComponent>();
  const path: PlannedComponent[] = [];
  const visit = (component: PlannedComponent) => {
    if (ordered.has(component)) return;
    if (path.includes(component)) {
      const cycle = [...path.slice(path.indexOf(component)), component].map(({ name }) => name);
      throw new CairnError(
        "S-4804",
        `Cannot plan the build: a dependency cycle: ${cycle.join(" -> ")}`,
        { place: component.description.place },
      );
    }
    path.push(component);
    before(component).forEach(visit);
    ordered.add(path.pop()!);
  };
  components.forEach(visit);
  return [...ordered] as ComponentDraft[];
}
