/** Builds what interpreted components need, and generates their sources. */

import { execute, stateFor } from "../../driver/execute.ts";
import { all } from "../../platform/async/all.ts";
import { CairnError } from "../../platform/error.ts";
import type { Context } from "../../project/context.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import type { PlannedProject } from "../../project/planning.ts";
import { type Build, WouldRun } from "../../rules/build.ts";
import {
  compiledPrerequisites,
  type Interpreted,
  interpretedTask,
  withLibrariesBetween,
} from "../../rules/component/interpreted.ts";
import type { Placed } from "../../rules/component/prepare.ts";
import { compileForeign, generateSources } from "../../rules/component/rules.ts";
import type { Task } from "../../rules/component/task.ts";
import { install } from "../../rules/install.ts";
import { place } from "../../rules/placement.ts";
import { needsSetupOutputs, withSetupOutputs } from "./setup_outputs.ts";

/** A component that GHCi can read. */
export interface Loadable {
  readonly task: Task;
  /** With its own libraries, where the task has those that are compiled. */
  readonly planned: PlannedComponent;
  /** Of its C and other foreign sources. */
  readonly objects: readonly string[];
}

/**
 * `extras` are built for their own sake. A library of the project that cannot be had compiled is
 * interpreted too, so GHCi starts on broken code and is never given an out-of-date library.
 */
export async function prepareComponents(
  context: Context,
  project: PlannedProject,
  request: BuildRequest,
  wanted: readonly PlannedComponent[],
  extras: readonly PlannedComponent[],
): Promise<Loadable[]> {
  const { components } = project.plan;
  const interpreted = withLibrariesBetween(components, wanted);
  const needed = compiledPrerequisites(components, interpreted, extras);
  const state = stateFor(context, { ...project, plan: { components: needed } });
  const { build, built, failures } = await execute(context, state, request, true);
  const broken = [...failures.keys()].filter((component) =>
    component.package.role === "project" && component.description.kind === "library" &&
    !interpreted.has(component) && !extras.includes(component)
  );
  if (broken.length > 0 && [...failures.values()].every(isExpected)) {
    const fault = request.dryRun ? "is not built" : "cannot be built";
    for (const { name } of broken) warn(context, `\`${name}\` ${fault}, so GHCi loads its sources`);
    return await prepareComponents(context, project, request, [...wanted, ...broken], extras);
  }
  for (const failure of failures.values()) throw explained(failure);
  if (!request.dryRun) await install({ build, built });
  const placed: Placed[] = [];
  for (const component of interpreted) {
    const plain = placeLocal(build, component);
    placed.push(
      needsSetupOutputs(plain) ? await withSetupOutputs(build, project, request, plain) : plain,
    );
  }
  return await all(placed.map((each) => prepare(build, each, interpreted)));
}

function placeLocal(build: Build, planned: PlannedComponent): Placed {
  const { source } = planned.package;
  if (source.kind !== "directory") {
    throw new CairnError(
      "C-4001",
      `Cannot start GHCi: \`${planned.name}\` lies between targets, and is not a local package`,
      { hint: "Load the packages that it needs and those that need it in separate sessions." },
    );
  }
  return place(build, planned, source.directory);
}

async function prepare(
  build: Build,
  placed: Placed,
  interpreted: Interpreted,
): Promise<Loadable> {
  const task = await interpretedTask(build, placed, interpreted);
  const { planned } = placed;
  // GHCi cannot do without generated sources, even when nothing is to be built.
  const engine = { ...build.engine, planned: undefined, store: undefined };
  try {
    // The macros are those of all the component's libraries, interpreted or not.
    await generateSources(engine, { ...task, planned });
    const way = task.toolchain.isDynamic ? "shared" : "static";
    return { task, planned, objects: (await compileForeign(engine, task, [way]))(way) };
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    warn(build.context, `${error.message}. GHCi starts all the same`);
    return { task, planned, objects: [] };
  }
}

function isExpected(failure: unknown): boolean {
  return failure instanceof CairnError || failure instanceof WouldRun;
}

function explained(failure: unknown): unknown {
  if (!(failure instanceof WouldRun)) return failure;
  const { step: { subject }, reason } = failure;
  return new CairnError(
    "C-4002",
    `Cannot start GHCi: \`${subject}\` needs building, because ${reason}`,
    { hint: "Leave out `--no-build`." },
  );
}

export function warn({ emit }: Context, text: string, hint?: string): void {
  emit({ kind: "message", level: "warning", text, hint });
}
