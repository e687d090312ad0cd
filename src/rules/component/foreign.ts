/** Compiles a component's C, C++, assembler and Cmm. It comes after Haskell, for `_stub.h` files. */

import type { Action } from "../../engine/action.ts";
import { CairnError } from "../../platform/error.ts";
import { basename, extname, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { foreignArguments, foreignUserOptions, preprocessorOptions } from "../ghc_arguments.ts";
import { cppValues } from "./effects.ts";
import { headersOf, headerValues } from "./headers.ts";
import { namedFiles, withoutLinking } from "./named_files.ts";
import { command, isReusable, stepOf, type Task } from "./task.ts";
import { type Way, WAY_PREFIX } from "./ways.ts";

interface ForeignSource {
  readonly file: string;
  readonly options: readonly string[];
  /** GHC's option for passing a word to the program that reads the file's includes. */
  readonly pass: string;
}

/** The actions for some ways, and each way's objects. `generated` is C that preprocessors wrote. */
export function foreignActions(
  task: Task,
  ways: readonly Way[],
  generated: readonly string[],
): { actions: Action[]; objects: (way: Way) => string[] } {
  const sources = foreignSources(task, generated);
  // Position-independent C serves the static and the shared way alike. Cmm differs between them.
  const wayOf = ({ file }: ForeignSource, way: Way) =>
    way === "shared" && extname(file) !== ".cmm" ? "static" : way;
  return {
    actions: sources.flatMap((source) =>
      [...new Set(ways.map((way) => wayOf(source, way)))].map((way) => action(task, source, way))
    ),
    objects: (way) => sources.map((source) => objectOf(task, source, wayOf(source, way))),
  };
}

export function foreignSources(task: Task, generated: readonly string[] = []): ForeignSource[] {
  const { component, paths, sources } = task;
  const group = (files: readonly string[], pass: string, options: readonly string[]) =>
    files.map((file) => ({ file: paths.locate(file), pass, options }));
  const main = sources.foreignMain ? [sources.foreignMain] : [];
  const [cMain, cxxMain] = main[0]?.endsWith(".c") ? [main, []] : [[], main];
  const optimised = (pass: string, options: readonly string[]) =>
    ["-O2", ...options].map((option) => pass + option);
  return [
    ...group(
      [...component.cSources, ...generated, ...cMain],
      "-optc",
      optimised("-optc", component.ccOptions),
    ).map((source) => /\.[sS]$/.test(source.file) ? { ...source, pass: "-opta" } : source),
    ...group(
      [...component.cxxSources, ...cxxMain],
      "-optcxx",
      optimised("-optcxx", component.cxxOptions),
    ),
    ...group(component.asmSources, "-opta", optimised("-opta", component.asmOptions)),
    ...group(component.cmmSources, "-optP", [
      "-O",
      ...preprocessorOptions(task),
      ...component.cmmOptions,
    ]),
  ].map((source) =>
    /\.(cc|cpp|cxx|c\+\+)$/.test(source.file) ? { ...source, pass: "-optcxx" } : source
  );
}

function objectOf({ paths }: Task, { file }: Pick<ForeignSource, "file">, way: Way): string {
  const unique = fingerprint(paths.show(file)).slice(0, 8);
  return join(paths.foreign, `${basename(file, extname(file))}-${unique}.${WAY_PREFIX[way]}o`);
}

function action(task: Task, { file, options, pass }: ForeignSource, way: Way): Action {
  const { paths, toolchain, disk, planned, component } = task;
  const object = objectOf(task, { file }, way);
  if (!disk.isOutput(file) && !disk.inputs.isFile(file)) {
    const cause = `\`${paths.show(file)}\` does not exist`;
    throw new CairnError("C-3004", `Cannot build \`${planned.name}\`: ${cause}`, {
      place: component.place,
    });
  }
  const traced = ["-MD", `-MF${paths.show(object)}.d`].map((option) => pass + option);
  const words = foreignArguments(task, way, file, object, [...options, ...traced]);
  const user = withoutLinking(foreignUserOptions(task), /^-(opt|pgm)[FL]/);
  const detail = disk.show(file) + (way === "static" ? "" : ` (${way})`);
  return {
    ...stepOf(task, basename(object), "compile", detail),
    isReusable: isReusable(task),
    values: { ...headerValues(task), ...cppValues(task, file, [...options, ...user]) },
    inputs: [file, ...headersOf(task, file), ...namedFiles(task, [...options, ...user])],
    outputs: [object],
    trace: { format: "make", path: `${object}.d`, directory: paths.source },
    operations: [command(task, toolchain.programs.ghc, words)],
  };
}
