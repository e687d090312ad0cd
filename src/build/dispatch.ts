/** Chooses how each component is built: from the store, through a Setup program, or directly. */

import { once } from "../platform/async/once.ts";
import { join } from "../platform/files/path.ts";
import type { PlannedComponent, PlannedPackage } from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import type { Built } from "./built.ts";
import { buildComponent } from "./direct/component.ts";
import { type Placed, prepareTask } from "./direct/prepare.ts";
import { componentsWithCode } from "./needed_code.ts";
import { warnAboutPlan } from "./notices.ts";
import { place, variantDirectory } from "./placement.ts";
import { librariesToShare } from "./shared_ways.ts";
import { editions } from "./stored/editions.ts";
import { writableSource } from "./stored/source.ts";
import { storedPackage } from "./stored/stored_package.ts";
import type { Workshop } from "./workshop.ts";

export async function dispatcher(
  workshop: Workshop,
  request: BuildRequest,
): Promise<Workshop["build"]> {
  warnAboutPlan(workshop.context.emit, workshop.project);
  const folderOf = once((planned: PlannedPackage) => editableFolder(workshop, planned));
  const placed = new Map<PlannedComponent, Placed>();
  const unplaced = new Map<PlannedComponent, unknown>();
  for (const component of workshop.project.plan.components) {
    if (isBuiltWhole(component.package)) continue;
    try {
      placed.set(component, place(workshop, component, await folderOf(component.package)));
    } catch (error) {
      unplaced.set(component, error);
    }
  }
  const shared = librariesToShare(workshop, placed, request.shared ?? false);
  const editionOf = editions(workshop, request, shared);
  const withCode = workshop.checking && componentsWithCode(workshop.project.plan, placed);

  const whole = once(async (planned: PlannedPackage) => {
    if (planned.storeKey) return await storedPackage(workshop, planned, await editionOf(planned));
    const { editablePackage } = await import("./setup/editable_package.ts");
    return await editablePackage(workshop, planned, await folderOf(planned));
  });
  return once(async (component: PlannedComponent): Promise<Built> => {
    if (isBuiltWhole(component.package)) return (await whole(component.package))(component);
    const place = placed.get(component);
    if (!place) throw unplaced.get(component);
    const runner = workshop.runnerFor(component);
    let task = await prepareTask(workshop, place, runner, shared.has(component));
    if (withCode) {
      task = withCode.has(component)
        ? { ...task, checking: "code" }
        : { ...task, checking: "types", passes: [["static"]] };
    }
    workshop.tasks.set(component, task);
    return buildComponent(task);
  });
}

function isBuiltWhole({ storeKey, fallback }: PlannedPackage): boolean {
  return storeKey !== undefined || fallback !== undefined;
}

/** A pinned package that needs an editable one is built in the work directory, from a copy. */
export function editableFolder(workshop: Workshop, planned: PlannedPackage): Promise<string> {
  const { source } = planned;
  if (source.kind === "directory") return Promise.resolve(source.directory);
  return writableSource(workshop, planned, join(variantDirectory(workshop, planned), "source"));
}
