/** Builds every component of a plan, each as soon as what it needs is there. */

import type { Engine } from "../engine/engine.ts";
import { Graph, type Round, type Scope, type View } from "../engine/graph.ts";
import { Log } from "../engine/log.ts";
import type { ContentStore } from "../engine/reuse.ts";
import { Roots } from "../engine/roots.ts";
import { TrackedDisk } from "../engine/tracked_disk.ts";
import { once } from "../platform/async/once.ts";
import { Inputs } from "../platform/files/inputs.ts";
import { dirname, join } from "../platform/files/path.ts";
import { sharedDirectory } from "../platform/files/state_folders.ts";
import { preloadHashes } from "../platform/hash.ts";
import type { Configuration } from "../project/config/configuration.ts";
import type { Context } from "../project/context.ts";
import { toolSearchPath } from "../project/environment.ts";
import { checkoutOf, layoutOf } from "../project/layout.ts";
import {
  outsidePrerequisites,
  type PlannedComponent,
  type PlannedPackage,
  prerequisites,
} from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import type { PlannedProject } from "../project/planning.ts";
import type { Toolchain } from "../project/toolchain/toolchain.ts";
import type { BuildEvent, Emit, PackageOutline } from "../report/events.ts";
import { type Build, type Products, WouldRun } from "../rules/build.ts";
import { type Built, installedLibraries } from "../rules/built.ts";
import type { Task } from "../rules/component/task.ts";
import { componentOf, taskOf } from "../rules/components.ts";
import { describeForTeam } from "../rules/outline.ts";
import { isBuiltWhole } from "../rules/placement.ts";
import { sharedLibraries } from "../rules/shared_ways.ts";
import { discardIfDamaged } from "../rules/stored/stored_package.ts";
import { openCache } from "../store/cache/open.ts";
import type { TeamProducts } from "../store/cache/team_products.ts";
import { ProductStore } from "../store/products.ts";
import { Store } from "../store/store.ts";
import { registerUser } from "../store/use.ts";
import { type Executors, openExecutors } from "./executor/open.ts";
import { warnAboutPlan } from "./warnings.ts";

/** What lasts for as long as a plan does. */
export interface BuildState
  extends
    Pick<Build, "project" | "layout" | "installed" | "priorities">,
    Pick<Engine, "roots" | "log"> {
  readonly graph: Graph;
  readonly planned: BuildEvent;
}

export interface Execution extends Products {
  /** Why each of the others was not finished, unless it was only stopped. Dependants share a cause. */
  readonly failures: ReadonlyMap<PlannedComponent, unknown>;
  /** Of the components that are compiled in the work directory, and that have all that they need. */
  readonly tasks: ReadonlyMap<PlannedComponent, Task>;
  readonly round: Pick<Round<Build>, "finish" | "outputs">;
}

export function stateFor({ configuration }: Context, project: PlannedProject): BuildState {
  const { toolchain, plan: { components } } = project;
  const layout = layoutOf(configuration, toolchain);
  const installed = installedLibraries(project.installed);
  const roots = rootsOf(configuration, toolchain);
  const namesOf = (some: readonly PlannedComponent[]) => some.map(({ name }) => name);
  return {
    project,
    layout,
    installed: (id) => installed(id)!,
    priorities: prioritiesOf(components),
    roots,
    log: new Log(join(layout.state, "log"), roots, new TrackedDisk(new Inputs(), [], layout.state)),
    graph: new Graph(),
    planned: {
      kind: "planned",
      subjects: namesOf(components),
      packages: outlines(components),
      prerequisites: Object.fromEntries(
        components.map((each) => [each.name, namesOf(prerequisites(each))]),
      ),
    },
  };
}

export function rootsOf(configuration: Configuration, { info, programs }: Toolchain): Roots {
  const [project, store] = [checkoutOf(configuration), sharedDirectory(configuration)];
  return new Roots({ project, store, toolchain: info.LibDir! }, { ...programs });
}

/** Returns when no action is running any more. Without `keepGoing`, a failure stops all the rest. */
export async function execute(
  context: Context,
  state: BuildState,
  request: BuildRequest,
  keepGoing: boolean,
  current?: View,
): Promise<Execution> {
  warnAboutPlan(context.emit, state.project);
  const first = await attempt(context, state, request, keepGoing, current);
  const isMended = first.failures.size > 0 && !request.dryRun &&
    await discardDamaged(context, first);
  return isMended ? await attempt(context, state, request, keepGoing) : first;
}

/** A failure is worth a closer look at the store than every build can afford. */
async function discardDamaged(context: Context, { build, built }: Execution): Promise<boolean> {
  const entries = new Map(
    [...built].flatMap(([{ package: owner }, { library }]) =>
      owner.storeKey && library ? [[owner, dirname(library.database!)] as const] : []
    ),
  );
  let isAny = false;
  for (const [planned, entry] of entries) {
    isAny = await discardIfDamaged({ ...build, context }, planned, entry) || isAny;
  }
  return isAny;
}

async function attempt(
  outer: Context,
  state: BuildState,
  request: BuildRequest,
  keepGoing: boolean,
  current?: View,
): Promise<Execution> {
  const { configuration } = outer;
  const { components } = state.project.plan;
  const stop = new AbortController();
  const firstSteps = new Map<string, WouldRun>();
  let idle: ReturnType<typeof setTimeout> | undefined;
  const emit: Emit = (event) => {
    // What a tool makes has to be hashed, and there is time to get ready while it works.
    if (event.kind === "step-started") idle ??= setTimeout(preloadHashes, 20);
    if (event.kind === "action-planned" && !firstSteps.has(event.step.subject)) {
      firstSteps.set(event.step.subject, new WouldRun(event.step, event.reason));
    }
    outer.emit(event);
  };
  const context = { ...outer, emit, signal: AbortSignal.any([outer.signal, stop.signal]) };
  const cache = request.dryRun ? undefined : await openCache(outer, state.project);
  const { roots, project: { toolchain } } = state;
  const products = new ProductStore(configuration, roots, toolchain);
  const team: TeamProducts | undefined = cache &&
    new (await import("../store/cache/team_products.ts")).TeamProducts(context, cache.connection, {
      components,
      roots,
      products,
      describe: (component) => describeForTeam(build, component),
    });
  const disk = diskOf(context, state, context.inputs);
  const executors = await openExecutors(context, state.project.toolchain, state.roots, disk);
  const buildFor = buildsOf(context, state, request, executors, products, { cache, team });
  const round = state.graph.begin({ ...context, current, contextOf: buildFor });
  const build: Build = buildFor(round.scope);
  if (!request.dryRun) registerUser(configuration, "projects", configuration.workDirectory);

  await sharedLibraries(build, null);
  emit(state.planned);
  const outcomes = await Promise.allSettled(components.map(async (component) => {
    try {
      const built = await componentOf(build, component);
      await built.library?.code(build);
      emit({ kind: "subject-finished", subject: component.name });
      await team?.offer(component);
      return built;
    } catch (error) {
      if (!keepGoing) stop.abort();
      throw error;
    }
  }));
  clearTimeout(idle);
  await team?.finish();
  await round.finish();
  executors.finish();
  await products.finish();
  await cache?.finish();
  outer.signal.throwIfAborted();

  const built = new Map<PlannedComponent, Built>();
  const failures = new Map<PlannedComponent, unknown>();
  const tasks = new Map<PlannedComponent, Task>();
  for (const [index, component] of components.entries()) {
    const outcome = outcomes[index]!;
    const cause = outcome.status === "rejected" ? outcome.reason : firstSteps.get(component.name);
    // A dry run cannot know whether an action of a prerequisite will change anything.
    const before = cause instanceof WouldRun &&
      prerequisites(component).map((each) => failures.get(each)).find(Boolean);
    if (outcome.status === "fulfilled" && !cause) built.set(component, outcome.value);
    else if (cause !== context.signal.reason) failures.set(component, before || cause);
    if (isBuiltWhole(component.package)) continue;
    await taskOf(build, component).then((task) => tasks.set(component, task), () => {});
  }
  return { build, built, failures, tasks, round };
}

/** Gives the build of one round, as each node of the graph sees it. */
function buildsOf(
  context: Context,
  state: BuildState,
  request: BuildRequest,
  { executor, scheduler }: Executors,
  products: ContentStore,
  caches: Pick<Build, "cache" | "team">,
): (scope: Scope) => Build {
  const { configuration, signal } = context;
  const { project: { toolchain }, roots } = state;
  const common = {
    ...state,
    request,
    ...caches,
    searchPath: toolSearchPath(context, toolchain),
    store: new Store(configuration),
    sourceOf: once(({ source }: PlannedPackage) =>
      source.kind === "pinned" ? source.obtain() : Promise.resolve(source.directory)
    ),
    component: componentOf,
  };
  const engine = {
    roots,
    log: state.log.open(),
    executor,
    scheduler,
    store: products,
    signal,
    priority: 0,
    planned: request.dryRun ? new Set<string>() : undefined,
  };
  return ({ inputs, emit, need, keep }) => {
    const disk = diskOf(context, state, inputs);
    const own = { context: { ...context, inputs, emit }, engine: { ...engine, disk, emit, keep } };
    return { ...common, ...own, need, keep, disk };
  };
}

function diskOf(context: Context, { layout }: BuildState, inputs: Inputs): TrackedDisk {
  const { configuration } = context;
  const outputs = [layout.state, sharedDirectory(configuration)];
  return new TrackedDisk(inputs, outputs, configuration.projectRoot, context.inputs);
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
