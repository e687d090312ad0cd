/** Builds what interpreted components need, and generates their sources. */

import { generateSources } from "../../build/direct/component.ts";
import { compileForeign } from "../../build/direct/foreign.ts";
import {
  compiledPrerequisites,
  type Interpreted,
  interpretedTask,
  withLibrariesBetween,
} from "../../build/direct/interpreted.ts";
import type { Placed } from "../../build/direct/prepare.ts";
import type { Task } from "../../build/direct/task.ts";
import { execute } from "../../build/execute.ts";
import { install } from "../../build/install.ts";
import { place } from "../../build/placement.ts";
import { all } from "../../build/steps/recorded_step.ts";
import { Runner, WouldRun } from "../../build/steps/runner.ts";
import type { Workshop } from "../../build/workshop.ts";
import { CairnError } from "../../platform/error.ts";
import type { Context } from "../../project/context.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import type { PlannedProject } from "../../project/planning.ts";
import { needsSetupOutputs, withSetupOutputs } from "./setup_outputs.ts";

/** A component that GHCi can read. */
export interface Loadable {
  readonly task: Task;
  /** Of its C and other foreign sources. */
  readonly objects: readonly string[];
}

/**
 * `extras` are built for their own sake. A library of the project that cannot be had compiled is
 * interpreted too, so GHCi starts on broken code and is never given an out-of-date library.
 */
export async function layGroundwork(
  context: Context,
  project: PlannedProject,
  request: BuildRequest,
  wanted: readonly PlannedComponent[],
  extras: readonly PlannedComponent[],
): Promise<Loadable[]> {
  const { components } = project.plan;
  const interpreted = withLibrariesBetween(components, wanted);
  const needed = compiledPrerequisites(components, interpreted, extras);
  const { workshop, built, failures } = await execute(
    context,
    { ...project, plan: { components: needed } },
    request,
    true,
  );
  const broken = [...failures.keys()].filter((component) =>
    component.package.role === "project" && component.description.kind === "library" &&
    !interpreted.has(component) && !extras.includes(component)
  );
  if (broken.length > 0 && [...failures.values()].every(isExpected)) {
    const state = request.dryRun ? "is not built" : "cannot be built";
    for (const { name } of broken) warn(context, `\`${name}\` ${state}, so GHCi loads its sources`);
    return await layGroundwork(context, project, request, [...wanted, ...broken], extras);
  }
  for (const failure of failures.values()) throw explained(failure);
  if (!request.dryRun) await install(workshop, built, request);
  const placed: Placed[] = [];
  for (const component of interpreted) {
    const plain = placeLocal(workshop, component);
    placed.push(
      needsSetupOutputs(plain) ? await withSetupOutputs(workshop, project, request, plain) : plain,
    );
  }
  return await all(placed.map((each) => prepare(workshop, each, interpreted)));
}

function placeLocal(workshop: Workshop, planned: PlannedComponent): Placed {
  const { source } = planned.package;
  if (source.kind !== "directory") {
    throw new CairnError(
      "C-4001",
      `Cannot start GHCi: \`${planned.name}\` lies between targets, and is not a local package`,
      { hint: "Load the packages that it needs and those that need it in separate sessions." },
    );
  }
  return place(workshop, planned, source.directory);
}

async function prepare(
  workshop: Workshop,
  placed: Placed,
  interpreted: Interpreted,
): Promise<Loadable> {
  const prepared = await interpretedTask(workshop, placed, interpreted);
  // GHCi cannot do without generated sources, even when nothing is to be built.
  const runner = new Runner({ ...prepared.runner.options, dryRun: false, priority: 0 });
  const task = { ...prepared, runner };
  try {
    // The macros are those of all the component's libraries, interpreted or not.
    const generated = await generateSources({ ...task, planned: placed.planned });
    const way = task.toolchain.isDynamic ? "shared" : "static";
    return { task, objects: (await compileForeign(task, [way], generated))(way) };
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    warn(workshop.context, `${error.message}. GHCi starts all the same`);
    return { task, objects: [] };
  } finally {
    task.survey.finish();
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
    {
      hint: "Leave out `--no-build`.",
    },
  );
}

export function warn({ emit }: Context, text: string, hint?: string): void {
  emit({ kind: "message", level: "warning", text, hint });
}
