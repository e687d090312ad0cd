/** The manuals of packages that are built in the work directory. They are kept beside the objects. */

import type { Action } from "../../engine/action.ts";
import { digestOfRun } from "../../engine/engine.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { type Build, engineFor, performOrStop } from "../build.ts";
import { compileId } from "../component/compile.ts";
import { stepOf, type Task, taskIn } from "../component/task.ts";
import { taskOf } from "../components.ts";
import { editableFolder } from "../placement.ts";
import { setupDirectory } from "../setup/directories.ts";
import { editableInputs } from "../setup/editable_inputs.ts";
import { editableSetup } from "../setup/editable_package.ts";
import { setupHaddock } from "./by_setup.ts";
import { haddockOperations, otherInputs } from "./directly.ts";
import { interfaceFileOf, type Manual, manualName, type ManualRequest } from "./manual.ts";

type Wanted = Omit<ManualRequest, "directory">;

interface Documenting extends Pick<Action, "step" | "environment" | "inputs" | "operations"> {
  readonly request: ManualRequest;
  /** The action that compiled it, whose entries change with all that the compiler read. */
  readonly compiledBy: string;
}

export async function editableManual(build: Build, wanted: Wanted): Promise<Manual> {
  const { disk, project: { toolchain } } = build;
  const { planned, links } = wanted;
  const { request, compiledBy, inputs, ...rest } = planned.package.fallback
    ? await bySetup(build, wanted)
    : await directly(taskIn(build, await taskOf(build, planned)), wanted);
  const { directory } = request;
  const interfaceFile = interfaceFileOf(request);
  const engine = engineFor(build, planned);
  await performOrStop(engine, {
    ...rest,
    id: directory,
    values: {
      "Haddock": disk.inputs.stamp(toolchain.programs.haddock),
      "its compiled code": digestOfRun(engine, compiledBy),
    },
    inputs: [...inputs, ...links.map((link) => link.interfaceFile)],
    outputs: [interfaceFile, join(directory, "index.html")],
  });
  const digest = digestOfRun(engine, directory);
  return { name: manualName(planned), directory, interfaceFile, digest };
}

async function directly(task: Task, wanted: Wanted): Promise<Documenting> {
  const request = placeIn(task.paths.directory, wanted);
  const modules = [...task.sources.modules.values()];
  return {
    ...stepOf(task, "document", "document"),
    request,
    compiledBy: compileId(task, task.passes[0]!),
    inputs: [
      ...modules.flatMap(({ file, otherFiles }) => [file, ...otherFiles]),
      ...otherInputs(task),
    ],
    operations: await haddockOperations(task, request),
  };
}

async function bySetup(build: Build, wanted: Wanted): Promise<Documenting> {
  const planned = wanted.planned.package;
  const source = await editableFolder(build, planned);
  const { setup } = await editableSetup(build, planned, source);
  const request = placeIn(setupDirectory(build, planned), wanted);
  const { modules, others } = editableInputs(build, planned, source);
  return {
    ...setup.step("document"),
    request,
    compiledBy: setup.step("build").id,
    inputs: [...modules.map(({ file }) => file), ...others],
    operations: setupHaddock(setup, request),
  };
}

/** Each style has its own folder, so going back to an earlier one costs nothing. */
function placeIn(parent: string, wanted: Wanted): ManualRequest {
  const style = fingerprint([wanted.style, wanted.links.map(({ location }) => location)]);
  return { ...wanted, directory: join(parent, "documentation", style.slice(0, 8)) };
}
