/**
 * What a rule works with. A rule reads the user's files only through `disk` and `context.inputs`,
 * and changes the project's outputs only by handing an action to the engine.
 */

import type { Action } from "../engine/action.ts";
import { type Engine, perform } from "../engine/engine.ts";
import type { Rule, Scope } from "../engine/graph.ts";
import { Log } from "../engine/log.ts";
import type { TrackedDisk } from "../engine/tracked_disk.ts";
import { join } from "../platform/files/path.ts";
import type { Context } from "../project/context.ts";
import type { Layout } from "../project/layout.ts";
import type { PlannedComponent, PlannedPackage } from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import type { PlannedProject } from "../project/planning.ts";
import type { BuildEvent, Emit, Step } from "../report/events.ts";
import type { TeamCache } from "../store/cache/team_cache.ts";
import type { TeamProducts } from "../store/cache/team_products.ts";
import type { Store } from "../store/store.ts";
import type { Built, BuiltLibrary } from "./built.ts";

export interface Build extends Pick<Scope, "need" | "keep"> {
  /** Its signal is also aborted when one failure stops the rest of the build. */
  readonly context: Context;
  readonly request: BuildRequest;
  readonly project: PlannedProject;
  readonly layout: Layout;
  /** Where tools are looked for, after those that the build makes. */
  readonly searchPath: readonly string[];
  readonly store: Store;
  readonly cache?: TeamCache;
  readonly team?: TeamProducts;
  readonly disk: TrackedDisk;
  readonly engine: Engine;
  /** The folder of a package's files, downloaded if need be. */
  readonly sourceOf: (planned: PlannedPackage) => Promise<string>;
  readonly installed: (id: string) => BuiltLibrary;
  readonly priorities: ReadonlyMap<PlannedComponent, number>;
  /** Builds a component, once however often it is asked. */
  readonly component: (build: Build, planned: PlannedComponent) => Promise<Built>;
}

/** The components that a build finished, in the plan's order. */
export interface Products {
  readonly build: Build;
  readonly built: ReadonlyMap<PlannedComponent, Built>;
}

/** Makes a function into nodes of the graph: it runs once for each key, until an input changes. */
export function rule<Key, Value>(
  run: Rule<Build, Key, Value>["run"],
  isSame?: Rule<Build, Key, Value>["isSame"],
): (build: Build, key: Key) => Promise<Value> {
  const definition = { run, isSame };
  return (build, key) => build.need(definition, key);
}

/** For work in a folder that projects share. It has its own lock, and so its own log. */
export function inSharedFolder(
  build: Build,
  folder: string,
  disk: TrackedDisk = build.disk,
): Build {
  const log = new Log(join(folder, "log"), build.engine.roots, disk).open();
  return { ...build, disk, engine: { ...build.engine, disk, log } };
}

/** The engine for the actions of one component. */
export function engineFor(
  { engine, context, priorities, team }: Build,
  planned: PlannedComponent,
): Engine {
  const isEditable = planned.package.source.kind === "directory";
  const isForced = isEditable && context.configuration.get("build.force-dirty");
  return {
    ...engine,
    sharing: team?.sharingOf(planned),
    priority: priorities.get(planned) ?? 0,
    emit: isEditable ? engine.emit : quietly(context),
    forced: isForced ? "`--force-dirty` was given" : undefined,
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

/** Ends a dry run's rule where what comes next can be known only after this step has run. */
export class WouldRun extends Error {
  constructor(readonly step: Step, readonly reason: string) {
    super(`${step.subject}: ${step.action}, because ${reason}`);
  }
}

/** For a step whose outputs the rule goes on to read. */
export async function performOrStop(engine: Engine, action: Action): Promise<void> {
  const { reason } = await perform(engine, action);
  if (engine.planned && reason) throw new WouldRun(action.step!, reason);
}

/** For a step whose very command is not known until its sources have been fetched. */
export function stopDryRun({ engine: { emit, roots } }: Build, step: Step, reason: string): never {
  const unknown = { operations: [], inputs: [], outputs: [] };
  emit({ kind: "action-planned", step, reason, ...unknown, roots: roots.folders });
  throw new WouldRun(step, reason);
}
