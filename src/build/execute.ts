/** Builds every component of a plan, each as soon as what it needs is there. */

import { once } from "../platform/async/once.ts";
import { dirname } from "../platform/files/path.ts";
import { sharedDirectory } from "../platform/files/state_folders.ts";
import type { Context } from "../project/context.ts";
import { toolSearchPath } from "../project/environment.ts";
import { layoutOf } from "../project/layout.ts";
import {
  outsidePrerequisites,
  type PlannedComponent,
  prerequisites,
} from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import type { PlannedProject } from "../project/planning.ts";
import type { BuildEvent, Emit, PackageOutline } from "../report/events.ts";
import { Store } from "../store/store.ts";
import { registerUser } from "../store/use.ts";
import { type Built, installedLibraries } from "./built.ts";
import { dispatcher } from "./dispatch.ts";
import { Budget } from "./steps/budget.ts";
import { Runner } from "./steps/runner.ts";
import { Tracker } from "./steps/tracker.ts";
import { openCache } from "./stored/cache.ts";
import { discardIfDamaged } from "./stored/stored_package.ts";
import type { Workshop } from "./workshop.ts";

export interface Execution {
  readonly workshop: Workshop;
  /** The components that were finished, in the plan's order. */
  readonly built: ReadonlyMap<PlannedComponent, Built>;
  /** Why each of the others was not, unless it was only stopped. Dependants share the cause. */
  readonly failures: ReadonlyMap<PlannedComponent, unknown>;
}

/** Returns when no step is running any more. Without `keepGoing`, a failure stops all the rest. */
export async function execute(
  context: Context,
  project: PlannedProject,
  request: BuildRequest,
  keepGoing: boolean,
): Promise<Execution> {
  const first = await attempt(context, project, request, keepGoing);
  const isMended = first.failures.size > 0 && !request.dryRun && await discardDamaged(first);
  return isMended ? await attempt(context, project, request, keepGoing) : first;
}

/** A failure is worth a closer look at the store than every build can afford. */
async function discardDamaged({ workshop, built }: Execution): Promise<boolean> {
  const entries = new Map(
    [...built].flatMap(([{ package: owner }, { library }]) =>
      owner.storeKey && library ? [[owner, dirname(library.database!)] as const] : []
    ),
  );
  const going = { ...workshop, signal: workshop.context.signal };
  let isAny = false;
  for (const [planned, entry] of entries) {
    isAny = await discardIfDamaged(going, planned, entry) || isAny;
  }
  return isAny;
}

async function attempt(
  context: Context,
  project: PlannedProject,
  request: BuildRequest,
  keepGoing: boolean,
): Promise<Execution> {
  const { components } = project.plan;
  const stop = new AbortController();
  const signal = AbortSignal.any([context.signal, stop.signal]);
  const workshop = {
    ...openWorkshop(context, project, signal, request, (each) => build(each)),
    cache: request.dryRun ? undefined : await openCache(context, project),
  };
  const { configuration } = context;
  if (!request.dryRun) registerUser(configuration, "projects", configuration.workDirectory);
  const build: Workshop["build"] = await dispatcher(workshop, request);

  const packages = outlines(components);
  const namesOf = (some: readonly PlannedComponent[]) => some.map(({ name }) => name);
  context.emit({
    kind: "planned",
    subjects: namesOf(components),
    packages,
    prerequisites: Object.fromEntries(
      components.map((each) => [each.name, namesOf(prerequisites(each))]),
    ),
  });
  const outcomes = await Promise.allSettled(components.map(async (component) => {
    try {
      const built = await workshop.build(component);
      await built.library?.codeDigest;
      context.emit({ kind: "subject-finished", subject: component.name });
      return built;
    } catch (error) {
      if (!keepGoing) stop.abort();
      throw error;
    }
  }));
  await workshop.cache?.finish();
  context.signal.throwIfAborted();

  const built = new Map<PlannedComponent, Built>();
  const failures = new Map<PlannedComponent, unknown>();
  outcomes.forEach((outcome, index) => {
    if (outcome.status === "fulfilled") built.set(components[index]!, outcome.value);
    else if (outcome.reason !== signal.reason) failures.set(components[index]!, outcome.reason);
  });
  return { workshop, built, failures };
}

function openWorkshop(
  context: Context,
  project: PlannedProject,
  signal: AbortSignal,
  { dryRun, checking = false }: BuildRequest,
  build: Workshop["build"],
): Workshop {
  const { configuration, inputs, emit } = context;
  const layout = layoutOf(configuration, project.toolchain);
  const budget = new Budget(configuration.get("jobs"));
  const priorities = prioritiesOf(project.plan.components);
  const installed = installedLibraries(project.installed);
  const ownDirectories = [layout.state, sharedDirectory(configuration)];
  return {
    context,
    project,
    layout,
    searchPath: toolSearchPath(context, project.toolchain),
    store: new Store(configuration),
    signal,
    dryRun,
    checking,
    tasks: new Map(),
    sourceOf: once(({ source }) =>
      source.kind === "pinned" ? source.obtain() : Promise.resolve(source.directory)
    ),
    tracker: new Tracker(inputs, ownDirectories, configuration.projectRoot),
    runnerFor: (component, subject = component.name) =>
      new Runner({
        budget,
        emit: component.package.source.kind === "pinned" ? quietly(context) : emit,
        signal,
        dryRun,
        subject,
        priority: priorities.get(component)!,
      }),
    build,
    installed: (id) => installed(id)!,
  };
}

/** Nobody can act on what a package that cannot be edited has to say, unless it fails. */
function quietly({ configuration, emit }: Context): Emit {
  const isAskedFor = configuration.get("build.cabal-verbose") ||
    configuration.get("build.cabal-verbosity") !== "normal" ||
    configuration.get("dump-logs") === "all";
  const held: BuildEvent[] = [];
  return (event) => {
    if (event.kind === "step-finished" && event.outcome === "failure") held.splice(0).forEach(emit);
    if (event.kind === "output" && !isAskedFor) held.push(event);
    else if (event.kind !== "diagnostic" || event.diagnostic.severity === "error") emit(event);
  };
}

/** One for each package, even if it is built in several parts. */
function outlines(components: readonly PlannedComponent[]): PackageOutline[] {
  const parts = new Set(
    components.filter(({ instance }) => !instance).map(({ package: it }) => it.partOf ?? it),
  );
  return [...Map.groupBy(parts, ({ description }) => description.name)].map(([name, parts]) => {
    const { source, storeKey } = parts[0]!;
    const needs = parts.flatMap(outsidePrerequisites).map((each) => each.package.description.name);
    const directory = source.kind === "directory" ? source.directory : undefined;
    return { name, needs: needs.filter((each) => each !== name), directory, storeKey };
  });
}

/** The number of modules on the longest chain that waits for each component, itself included. */
function prioritiesOf(components: readonly PlannedComponent[]): Map<PlannedComponent, number> {
  const priorities = new Map<PlannedComponent, number>();
  for (const component of components.toReversed()) {
    const { exposedModules, otherModules } = component.description;
    const own = (priorities.get(component) ?? 0) + exposedModules.length + otherModules.length + 1;
    priorities.set(component, own);
    for (const before of prerequisites(component)) {
      priorities.set(before, Math.max(priorities.get(before) ?? 0, own));
    }
  }
  return priorities;
}
