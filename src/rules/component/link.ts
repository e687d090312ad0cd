/** Makes libraries and programs from objects. */

import type { Action, Binding, Values } from "../../engine/action.ts";
import { join } from "../../platform/files/path.ts";
import { executableName } from "../../platform/platform.ts";
import {
  linkArguments,
  linkOptions,
  searchPathOptions,
  sharedLibraryOptions,
  systemLibraryOptions,
  userOptions,
  withoutPlugins,
} from "../ghc_arguments.ts";
import { archiveAction } from "./archive.ts";
import { variableValues } from "./effects.ts";
import { namedFiles, systemLibraryFiles, systemLibraryNames } from "./named_files.ts";
import { sharedLibraryName } from "./platform_rules.ts";
import { command, stepOf, type Task } from "./task.ts";
import type { Way } from "./ways.ts";

export function libraryFile({ paths, planned, toolchain }: Task, way: Way): string {
  const name = `HS${planned.unitId}`;
  const files = {
    static: `lib${name}.a`,
    profiled: `lib${name}_p.a`,
    shared: sharedLibraryName(name, toolchain),
  };
  return join(paths.libraries, files[way]);
}

export function programFile({ paths, component, toolchain }: Task): string {
  return join(paths.programs, executableName(component.name, toolchain.platform));
}

export function libraryAction(
  task: Task,
  way: Way,
  objects: readonly string[],
  system: Values,
): Action {
  const output = libraryFile(task, way);
  return way === "shared"
    ? linkAction(task, "shared", output, objects, sharedLibraryOptions(task), system)
    : archiveAction(task, way, objects, output);
}

/** `code` is that of the libraries, and of those that it takes from the system. */
export function programAction(
  task: Task,
  way: Way,
  objects: readonly string[],
  code: Values,
  binding?: Binding,
): Action {
  const options = [
    ...linkOptions(way),
    ...task.sources.foreignMain ? ["-no-hs-main"] : [],
    ...binding ? searchPathOptions(task, binding.blank) : [],
  ];
  return linkAction(task, undefined, binding?.from ?? programFile(task), objects, options, code);
}

/** What a link of the component reads besides Haskell's objects and libraries. */
export function linkInputs(task: Task, more: readonly string[] = []): string[] {
  const options = [...more, ...ownOptions(task)];
  return [...namedFiles(task, options), ...systemLibraryFiles(task, options)];
}

/** The libraries that a link of the component takes from the system. */
export function linkedNames(task: Task): string[] {
  return systemLibraryNames(task, ownOptions(task));
}

function ownOptions(task: Task): string[] {
  return [
    ...systemLibraryOptions(task),
    ...withoutPlugins(userOptions(task)),
    ...task.closure.flatMap(({ unit, database }) => database ? unit.ldOptions : []),
  ];
}

function linkAction(
  task: Task,
  detail: string | undefined,
  output: string,
  objects: readonly string[],
  options: readonly string[],
  values: Values,
): Action {
  const words = linkArguments(task, output, objects, options);
  const linker = task.linker === "auto" ? "fast" : task.linker;
  // A stored package is linked once, and its key does not say which linker made it.
  const tuning = task.planned.package.storeKey
    ? "link"
    : `${task.isDevelopment && detail === "shared" ? "lean-" : ""}${linker}-link`;
  return {
    ...stepOf(task, `link-${detail ?? "program"}`, "link", detail),
    // A map or an import library would not come back with the program.
    isReusable: !words.some((word) =>
      /-Map\b|--(out-implib|output-def|dependency-file)/.test(word)
    ),
    values: { ...values, ...variableValues(task) },
    inputs: [...objects, ...linkInputs(task, options)],
    outputs: [output],
    operations: [{ ...command(task, task.toolchain.programs.ghc, words), tuning }],
  };
}
