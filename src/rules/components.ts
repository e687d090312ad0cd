/** Chooses how each component is built: from the store, through a Setup program, or directly. */

import type { Rule } from "../engine/graph.ts";
import type { PlannedComponent, PlannedPackage } from "../project/plan/plan.ts";
import { type Build, rule } from "./build.ts";
import { type Built, isSameBuilt, type LibraryCode } from "./built.ts";
import { prepareTask } from "./component/prepare.ts";
import { builtLibrary, compileComponent, linkLibrary, linkProgram } from "./component/rules.ts";
import { type Task, taskIn } from "./component/task.ts";
import { componentsWithCode } from "./needed_code.ts";
import { editableFolder, isBuiltWhole, placedOf } from "./placement.ts";
import { sharedLibraries } from "./shared_ways.ts";
import { editionFor } from "./stored/editions.ts";
import { storedPackage } from "./stored/stored_package.ts";

export const componentOf: Build["component"] = rule(
  async (build, planned: PlannedComponent): Promise<Built> => {
    if (isBuiltWhole(planned.package)) return (await wholePackage(build, planned.package))(planned);
    const compiled = await compiledOf(build, planned);
    if (planned.description.kind !== "library") return await linkProgram(build, compiled);
    const library = builtLibrary(compiled, ({ need }) => need(code, planned));
    return {
      library: compiled.task.isDevelopment
        ? { ...library, linkage: ({ need }) => need(linkage, planned) }
        : library,
    };
  },
  isSameBuilt,
);

/** For a component that Cairn compiles itself in the work directory. */
export const taskOf = rule(async (build, planned: PlannedComponent): Promise<Task> => {
  const placed = await placedOf(build, planned);
  const task = await prepareTask(build, placed, (await sharedLibraries(build, null)).has(planned));
  if (!build.request.checking) return task;
  return (await componentsWithCode(build, null)).has(planned)
    ? { ...task, checking: "code" }
    : { ...task, checking: "types", passes: [["static"]] };
});

const compiledOf = rule(async (build, planned: PlannedComponent) =>
  compileComponent(build, taskIn(build, await taskOf(build, planned)))
);

const code: Rule<Build, PlannedComponent, LibraryCode> = {
  run: async (build, planned) => linkLibrary(build, await compiledOf(build, planned)),
};

const linkage: Rule<Build, PlannedComponent, string> = {
  run: async ({ need }, planned) => (await need(code, planned)).linkage!,
};

const wholePackage = rule(async (build, planned: PlannedPackage) => {
  if (planned.storeKey) {
    return await storedPackage(build, planned, await editionFor(build, planned));
  }
  const { editablePackage } = await import("./setup/editable_package.ts");
  return await editablePackage(build, planned, await editableFolder(build, planned));
});
