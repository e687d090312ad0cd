/** The manuals of packages that are built in the work directory. They are kept beside the objects. */

import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { compileRecordName } from "../direct/compile.ts";
import type { Task } from "../direct/task.ts";
import { editableFolder } from "../dispatch.ts";
import { needsOf } from "../installed_package.ts";
import { installDirectory, setupDirectory, setupRecord } from "../setup/directories.ts";
import { editableInputs } from "../setup/editable_inputs.ts";
import { SetupBuild } from "../setup/setup_build.ts";
import type { Job } from "../steps/job.ts";
import { ensure } from "../steps/recorded_step.ts";
import type { Runner } from "../steps/runner.ts";
import type { Workshop } from "../workshop.ts";
import { runSetupHaddock, setupOptions } from "./by_setup.ts";
import { haddockOptions, otherInputs, runHaddock } from "./directly.ts";
import { type Commission, interfaceFileOf, type Manual, manualName } from "./manual.ts";

type Order = Omit<Commission, "directory">;

interface Work {
  readonly commission: Commission;
  readonly runner: Runner;
  readonly options: readonly string[];
  /** Among them is the build's own record, which changes with all that the compiler read. */
  readonly files: readonly string[];
  readonly run: (job: Job) => Promise<void>;
}

export async function editableManual(workshop: Workshop, order: Order): Promise<Manual> {
  const { tracker, project: { toolchain } } = workshop;
  const { commission, runner, options, files, run } = order.planned.package.fallback
    ? await workOfSetup(workshop, order)
    : directWork(workshop.tasks.get(order.planned)!, order);
  const { directory, planned, links } = commission;
  const interfaceFile = interfaceFileOf(commission);
  const record = `${directory}.json`;
  await ensure({ runner, tracker }, {
    action: "document",
    record,
    settings: {
      "its command": fingerprint(options),
      "Haddock": tracker.inputs.stamp(toolchain.programs.haddock),
    },
    files: [...files, ...links.map((link) => link.interfaceFile)],
    outputs: [interfaceFile, join(directory, "index.html")],
    run,
  });
  return { name: manualName(planned), directory, interfaceFile, digest: tracker.digest(record) };
}

function directWork(task: Task, order: Order): Work {
  const commission = placeIn(task.site.directory, order);
  return {
    commission,
    runner: task.runner,
    options: haddockOptions(task, commission),
    files: [
      ...[...task.survey.modules.values()].flatMap(({ file, otherFiles }) => [file, ...otherFiles]),
      ...otherInputs(task),
      task.site.record(compileRecordName(task.passes[0]!)),
    ],
    run: (job) => runHaddock(task, commission, job),
  };
}

async function workOfSetup(workshop: Workshop, order: Order): Promise<Work> {
  const planned = order.planned.package;
  const source = await editableFolder(workshop, planned);
  const directory = setupDirectory(workshop, planned);
  const needs = await needsOf(workshop, planned);
  const prefix = installDirectory(workshop, planned);
  const setup = new SetupBuild(workshop, { planned, needs, source, directory, prefix });
  await setup.prepare();
  const commission = placeIn(directory, order);
  const { modules, others } = editableInputs(workshop, planned, source);
  return {
    commission,
    runner: setup.runner,
    options: setupOptions(commission),
    files: [...modules.map(({ file }) => file), ...others, setupRecord(directory)],
    run: (job) => runSetupHaddock(setup, commission, job),
  };
}

/** Each style has its own folder, so going back to an earlier one costs nothing. */
function placeIn(parent: string, order: Order): Commission {
  const style = fingerprint([order.style, order.links.map(({ location }) => location)]);
  return { ...order, directory: join(parent, "documentation", style.slice(0, 8)) };
}
