/** What GHCi needs to read components from source, none of which has to be compiled for that. */

import { reachable } from "../../platform/collections.ts";
import { resolve } from "../../platform/files/path.ts";
import {
  isPlanned,
  type LibraryUse,
  outsidePrerequisites,
  type PlannedComponent,
  prerequisites,
} from "../../project/plan/plan.ts";
import type { Build } from "../build.ts";
import { type Placed, prepareTask } from "./prepare.ts";
import type { Task } from "./task.ts";

/** The components that one GHCi reads from source. */
export type Interpreted = ReadonlySet<PlannedComponent>;

/**
 * Adds the libraries that lie between those of `wanted`. Compiled, such a library would bring a
 * second copy of the modules below it. `components` are in the plan's order.
 */
export function withLibrariesBetween(
  components: readonly PlannedComponent[],
  wanted: Iterable<PlannedComponent>,
): Interpreted {
  const above = new Set(wanted);
  const below = reachable(above, plannedLibraries);
  for (const component of components) {
    if (plannedLibraries(component).some((each) => above.has(each))) above.add(component);
  }
  return new Set(components.filter((component) => below.has(component) && above.has(component)));
}

export function plannedLibraries({ libraries }: PlannedComponent): PlannedComponent[] {
  return libraries.map(({ provider }) => provider).filter(isPlanned);
}

/** What has to be built first, together with `extras`, in the plan's order. */
export function compiledPrerequisites(
  components: readonly PlannedComponent[],
  interpreted: Interpreted,
  extras: readonly PlannedComponent[] = [],
): PlannedComponent[] {
  const first = [...interpreted].flatMap((it) =>
    prerequisites(withCompiledLibraries(it, interpreted))
  );
  const needed = reachable([...first, ...extras], (component) => {
    // A dependency comes with its executables, and a Setup program builds a whole package.
    const { role, fallback, components: siblings } = component.package;
    const isWhole = role !== "project" || fallback;
    const rest = isWhole ? [...siblings, ...outsidePrerequisites(component.package)] : [];
    return [...prerequisites(component), ...rest];
  });
  return components.filter((component) => needed.has(component));
}

/** A task that waits for compiled libraries only. */
export function interpretedTask(
  build: Build,
  placed: Placed,
  interpreted: Interpreted,
): Promise<Task> {
  const planned = withCompiledLibraries(placed.planned, interpreted);
  return prepareTask(build, { ...placed, planned }, false);
}

/** The component, with the libraries and header folders of its interpreted libraries instead. */
function withCompiledLibraries(
  component: PlannedComponent,
  interpreted: Interpreted,
): PlannedComponent {
  const reached = new Set([component]);
  const libraries: LibraryUse[] = [];
  const includeDirectories = [...component.description.includeDirectories];
  for (const each of reached) {
    for (const use of each.libraries) {
      if (isPlanned(use.provider) && interpreted.has(use.provider)) reached.add(use.provider);
      else libraries.push(use);
    }
    const { source } = each.package;
    if (each === component || source.kind !== "directory") continue;
    const folders = each.description.includeDirectories;
    includeDirectories.push(...folders.map((folder) => resolve(source.directory, folder)));
  }
  return { ...component, libraries, description: { ...component.description, includeDirectories } };
}
