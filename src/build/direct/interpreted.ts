/** What GHCi needs to read components from source, none of which has to be compiled for that. */

import { resolve } from "../../platform/files/path.ts";
import {
  isPlanned,
  type LibraryUse,
  outsidePrerequisites,
  type PlannedComponent,
  prerequisites,
} from "../../project/plan/plan.ts";
import { Site } from "../site.ts";
import type { Workshop } from "../workshop.ts";
import { databaseOptions, exposedUnits, sourceOptions, userOptions } from "./ghc_options.ts";
import { type Placed, prepareTask } from "./prepare.ts";
import type { Task } from "./task.ts";

/** The components that one GHCi reads from source. */
export type Interpreted = ReadonlySet<PlannedComponent>;

/** Each has the extensions of the one before, or nearly so. */
const LANGUAGES = ["-XHaskell98", "-XHaskell2010", "-XGHC2021", "-XGHC2024"];

/** These choose a way or optimise, which GHCi refuses or warns about. */
const NOT_FOR_GHCI = /^-(O\d*|debug|threaded|ticky|static|prof|fhpc|Werror|(with-)?rtsopts(=.*)?)$/;

/**
 * Adds the libraries that lie between those of `wanted`. Compiled, such a library would bring a
 * second copy of the modules below it. `components` are in the plan's order.
 */
export function withLibrariesBetween(
  components: readonly PlannedComponent[],
  wanted: Iterable<PlannedComponent>,
): Interpreted {
  const below = new Set(wanted);
  const above = new Set(below);
  for (const component of below) plannedLibraries(component).forEach((each) => below.add(each));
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
  const needed = new Set([
    ...[...interpreted].flatMap((each) => prerequisites(withCompiledLibraries(each, interpreted))),
    ...extras,
  ]);
  for (const component of needed) {
    prerequisites(component).forEach((each) => needed.add(each));
    // A dependency comes with its executables, and a Setup program builds a whole package.
    const { role, fallback, components: siblings } = component.package;
    if (role === "project" && !fallback) continue;
    for (const each of [...siblings, ...outsidePrerequisites(component.package)]) needed.add(each);
  }
  return components.filter((component) => needed.has(component));
}

/** A task that waits for compiled libraries only. */
export function interpretedTask(
  workshop: Workshop,
  placed: Placed,
  interpreted: Interpreted,
): Promise<Task> {
  const planned = withCompiledLibraries(placed.planned, interpreted);
  return prepareTask(workshop, { ...placed, planned }, workshop.runnerFor(placed.planned), false);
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

/** The databases and libraries of all the tasks. No other library is in scope. */
export function combinedPackageOptions(tasks: readonly Task[]): string[] {
  const [first] = tasks;
  return [
    ...first ? databaseOptions({ ...first, closure: tasks.flatMap((task) => task.closure) }) : [],
    ...new Set(tasks.flatMap(exposedUnits).map((unit) => `-package-id=${unit}`)),
  ];
}

/** One set of options for the modules of all the tasks, with paths that hold in any folder. */
export function combinedSourceOptions(tasks: readonly Task[]): string[] {
  const options = tasks.flatMap((task) => {
    const site = new AbsoluteSite(task.site.source, task.site.directory);
    return sourceOptions({ ...task, site });
  });
  // `-optP-include` and its file are two words, so words for other programs keep their twins.
  const isPassedOn = (option: string) => option.startsWith("-opt");
  const isDropped = (option: string) => [...LANGUAGES, "-Wmissing-home-modules"].includes(option);
  const user = new Map(tasks.map(userOptions).map((words) => [words.join("\0"), words]));
  return [
    ...LANGUAGES.filter((language) => options.includes(language)).slice(-1),
    ...new Set(options.filter((option) => !isPassedOn(option) && !isDropped(option))),
    ...options.filter(isPassedOn),
    ...[...user.values()].flatMap(suitedToGhci),
  ];
}

export function suitedToGhci(options: readonly string[]): string[] {
  return options.filter((option, index) =>
    !NOT_FOR_GHCI.test(option) && options[index - 1] !== "-with-rtsopts"
  );
}

class AbsoluteSite extends Site {
  override show(path: string): string {
    return path;
  }
}
