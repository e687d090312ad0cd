/**
 * Starts GHCi on one component, with the options of its build.
 *
 * GHCi wants every library in the shared way, and loads them all as it starts. A build makes that
 * way only for components that run code. For any other, GHCi is told that the libraries have no
 * code, and to read the static way's interfaces. It can then also start from the interfaces that
 * the build wrote for the component itself, and so checks nothing twice.
 *
 * A component that runs code is loaded as bytecode. With `-fno-code`, GHCi never unloads a module,
 * and splices go on running the first version that it saw.
 */

import { compileOptions } from "../build/direct/compile.ts";
import { packageOptions } from "../build/direct/ghc_options.ts";
import { outputOf } from "../build/direct/module_records.ts";
import { haskellString } from "../build/direct/paths_module.ts";
import { haskellFile } from "../build/direct/preprocess.ts";
import { invoke, type Task } from "../build/direct/task.ts";
import type { Digests } from "../system/digests.ts";
import { copyAtomically, remove } from "../system/files.ts";
import { join } from "../system/path.ts";
import type { Invocation } from "../system/process.ts";
import { writeDatabase } from "../toolchain/database.ts";
import type { Subject } from "./subject.ts";

export interface Launch {
  readonly invocation: Invocation;
  readonly commands: readonly string[];
}

/** A small nursery, since a dozen sessions may be kept. */
const RUNTIME_OPTIONS = ["+RTS", "-A16m", "-RTS"];

/** All that GHCi writes goes to `scratch`. This only describes; see `prepareScratch`. */
export function launchOf(task: Task, scratch: string): Launch {
  const { survey, site, toolchain } = task;
  const closure = survey.runsCode
    ? task.closure
    : task.closure.map((each) => each.database ? { ...each, database: databaseIn(scratch) } : each);
  const folders = ["-odir", "-hidir", "-dumpdir", "-tmpdir"];
  // The folder of stubs is among the options that an interface must agree with. Only code has stubs.
  if (survey.runsCode) folders.push("-stubdir");
  const words = [
    ...["--interactive", "-ignore-dot-ghci", ...RUNTIME_OPTIONS],
    ...packageOptions({ ...task, closure }),
    ...compileOptions({ ...task, checking: undefined }, ["static"]),
    ...folders.flatMap((option) => [option, scratch]),
    ...["-O0", "-fno-hpc", "-fno-write-ide-info", "-j1"],
    ...survey.runsCode ? [] : ["-fno-code", "-fwrite-interface"],
    // Without `-v1` there is no prompt.
    ...["-v1", "-fhide-source-paths", "-fdiagnostics-color=never"],
  ];
  const targets = [
    ...survey.listed,
    ...survey.main ? [site.show(haskellFile(task, survey.main))] : [],
  ];
  return {
    invocation: invoke(task, toolchain.programs.ghc, words),
    commands: [
      ...survey.runsCode ? [] : [":set -static -fno-PIC"],
      `:load ${targets.map(haskellString).join(" ")}`,
    ],
  };
}

export async function prepareScratch(
  subject: Subject,
  scratch: string,
  digests: Digests,
): Promise<void> {
  const { survey, closure, toolchain, passes } = subject.task;
  if (survey.runsCode) return;
  if (passes[0]![0] === "static") copyInterfaces(subject, scratch, digests);
  const units = closure.filter(({ database }) => database).map(({ unit }) => ({
    ...unit,
    haskellLibraries: [],
    extraLibraries: [],
    extraGhciLibraries: [],
    ldOptions: [],
    frameworks: [],
  }));
  if (units.length > 0) await writeDatabase(toolchain, databaseIn(scratch), units);
}

/** Before 9.4, GHC takes an output for current if it is newer than the source. */
export function forgetModule(scratch: string, name: string): void {
  for (const extension of ["hi", "o"]) remove(scratchFile(scratch, name, extension));
}

/** Copies the interfaces that were made from the files as they are now. */
function copyInterfaces({ task, records }: Subject, scratch: string, digests: Digests): void {
  for (const [name, { files, outputs }] of Object.entries(records)) {
    const original = outputOf(task, name, "hi");
    const isIntact = () => outputs?.[original] === digests.ofOutput(original);
    const isCurrent = Object.keys(files).every((path) =>
      digests.sight(path).digest === files[path]
    );
    if (!isCurrent || !isIntact()) continue;
    copyAtomically(original, scratchFile(scratch, name, "hi"));
    if (!isIntact()) forgetModule(scratch, name);
  }
}

function scratchFile(scratch: string, name: string, extension: string): string {
  return `${join(scratch, ...name.split("."))}.${extension}`;
}

function databaseIn(scratch: string): string {
  return join(scratch, "package.db");
}
