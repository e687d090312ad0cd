/**
 * Starts GHCi on a group, each component with the options of its build.
 *
 * GHCi wants every library in the shared way, and loads them all as it starts. A build makes that
 * way only for components that run code. For any other, GHCi is told that the libraries have no
 * code, and to read the static way's interfaces. A single component can then also start from the
 * interfaces that the build wrote for it, and so nothing is checked twice.
 *
 * A component that runs code is loaded as bytecode. With `-fno-code`, GHCi never unloads a module,
 * and splices go on running the first version that it saw.
 */

import { LocalExecutor } from "../../driver/executor/local.ts";
import { haskellString } from "../../haskell/cabal/paths_module.ts";
import { compareVersions } from "../../haskell/cabal/version.ts";
import type { Digests } from "../../platform/files/digests.ts";
import {
  copyAtomically,
  makeDirectory,
  remove,
  writeAtomically,
} from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { type Invocation, responseFile } from "../../platform/process/process.ts";
import { closureOf } from "../../rules/built.ts";
import { outputOf } from "../../rules/component/modules.ts";
import { targetsOf } from "../../rules/component/targets.ts";
import { command, type Task } from "../../rules/component/task.ts";
import { WAY_PREFIX } from "../../rules/component/ways.ts";
import { databaseAction } from "../../rules/database.ts";
import {
  CHECKER_OUTPUT,
  checkerOptions,
  unitOptions,
  withAbsolutePaths,
} from "../../rules/ghc_arguments.ts";
import type { CheckedComponent } from "./checked_component.ts";
import type { Group } from "./group.ts";

interface Launch {
  readonly invocation: Invocation;
  /** The files of options that the invocation names, each with its words. */
  readonly units: readonly (readonly [path: string, words: readonly string[]])[];
  readonly commands: readonly string[];
}

/** The nursery is small, since a dozen sessions may be kept. */
const INTERACTIVE = ["--interactive", "-ignore-dot-ghci", "+RTS", "-A16m", "-RTS"];
/** GHCi picks its way after it has read its command line. */
const STATIC = ["-static", "-fno-PIC"];

function isDynamic(group: Group, task: Task): boolean {
  return group.runsCode || task.isDevelopment;
}

/** The ending that the build gives such a file, in the way that GHCi is told to read. */
function ending(task: Task, kind: string): string {
  return WAY_PREFIX[task.isDevelopment ? "shared" : "static"] + kind;
}

/** All that GHCi writes goes to `scratch`. This only describes; see `prepareScratch`. */
export function launchOf(group: Group, scratch: string): Launch {
  const tasks = group.members.map(({ task }) => task);
  const task = tasks[0]!;
  const ghci = (words: readonly string[]): Invocation => {
    const ghc = command(task, task.toolchain.programs.ghc, [...INTERACTIVE, ...words]);
    return { ...ghc, variables: { ...task.environment, ...ghc.variables } };
  };
  // From 9.14, `:load` fills a unit of GHCi's own, which does not have the component's options.
  if (!group.isJoint && compareVersions(task.toolchain.version, [9, 14]) < 0) {
    const targets = targetsOf(task).map((target) => haskellString(task.paths.show(target)));
    return {
      invocation: ghci(optionsOf(group, task, scratch)),
      units: [],
      commands: [
        ...isDynamic(group, task) ? [] : [`:set ${STATIC.join(" ")}`],
        `:load ${targets.join(" ")}`,
      ],
    };
  }
  const units = tasks.map((task) => group.isJoint ? withAbsolutePaths(task) : task).map((task) =>
    [`${folderOf(task, scratch)}.unit`, [
      ...optionsOf(group, task, scratch),
      ...isDynamic(group, task) ? [] : STATIC,
      ...unitOptions(task),
      ...targetsOf(task),
    ]] as const
  );
  const invocation = ghci([...CHECKER_OUTPUT, ...units.flatMap(([path]) => ["-unit", `@${path}`])]);
  return { invocation, units, commands: [] };
}

export async function prepareScratch(
  group: Group,
  { units }: Launch,
  scratch: string,
  digests: Digests,
): Promise<void> {
  const [first] = group.members;
  for (const { task } of group.members) makeDirectory(folderOf(task, scratch));
  for (const [path, words] of units) writeAtomically(path, responseFile(words));
  if (group.runsCode) return;
  if (!group.isJoint) copyInterfaces(first!, scratch, digests);
  const libraries = closureOf(group.members.flatMap(({ task }) => task.libraries))
    .filter(({ database, unit }) => database && !group.hasUnit(unit.id))
    .map(({ unit }) => ({
      ...unit,
      haskellLibraries: [],
      extraLibraries: [],
      extraGhciLibraries: [],
      ldOptions: [],
      frameworks: [],
    }));
  if (libraries.length === 0) return;
  const { toolchain, disk } = first!.task;
  await new LocalExecutor(toolchain, disk)
    .runOnce(databaseAction(toolchain, databaseIn(scratch), libraries));
}

/** Before 9.4, GHC takes an output for current if it is newer than the source. */
export function forgetModule(task: Task, scratch: string, name: string): void {
  for (const extension of ["hi", "o"]) remove(scratchFile(task, scratch, name, extension));
}

function optionsOf(group: Group, task: Task, scratch: string): string[] {
  const closure = task.closure.filter(({ unit }) => !group.hasUnit(unit.id))
    .map((each) =>
      each.database && !group.runsCode ? { ...each, database: databaseIn(scratch) } : each
    );
  return checkerOptions({ ...task, closure }, folderOf(task, scratch), group.runsCode);
}

/** Copies the interfaces that were made from the files as they are now. */
function copyInterfaces(
  { task, modules }: CheckedComponent,
  scratch: string,
  digests: Digests,
): void {
  for (const [name, { inputs, outputs }] of modules) {
    const original = outputOf(task, name, ending(task, "hi"));
    const isIntact = () => outputs[original] === digests.ofOutput(original);
    const isCurrent = Object.entries(inputs)
      .every(([path, digest]) => digests.sight(path).digest === digest);
    if (!isCurrent || !isIntact()) continue;
    copyAtomically(original, scratchFile(task, scratch, name, "hi"));
    if (!isIntact()) forgetModule(task, scratch, name);
  }
}

function folderOf({ planned, component }: Task, scratch: string): string {
  return join(scratch, `${planned.unitId}-${component.kind}`);
}

function scratchFile(task: Task, scratch: string, name: string, kind: string): string {
  return `${join(folderOf(task, scratch), ...name.split("."))}.${ending(task, kind)}`;
}

function databaseIn(scratch: string): string {
  return join(scratch, "package.db");
}
