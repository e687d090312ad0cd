/** Compiles a component's C, C++, assembler and Cmm. It comes after Haskell, for `_stub.h` files. */

import { compareVersions } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { basename, extname, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { all, ensure } from "../steps/recorded_step.ts";
import { takeDependencyFile } from "./dependency_file.ts";
import { includeOptions, packageOptions, preprocessorOptions, userOptions } from "./ghc_options.ts";
import { headerSettings, headersOf } from "./headers.ts";
import { namedFiles, withoutLinking } from "./named_files.ts";
import { invoke, type Task } from "./task.ts";
import { linkOptions, type Way, WAY_PREFIX } from "./ways.ts";

interface ForeignSource {
  readonly file: string;
  readonly options: readonly string[];
  /** GHC's option for passing a word to the program that reads the file's includes. */
  readonly pass: string;
}

/** Gives each way's objects. `generated` is C that preprocessors wrote. */
export async function compileForeign(
  task: Task,
  ways: readonly Way[],
  generated: readonly string[],
): Promise<(way: Way) => string[]> {
  const sources = foreignSources(task, generated);
  // Position-independent C serves the static and the shared way alike. Cmm differs between them.
  const wayOf = ({ file }: ForeignSource, way: Way) =>
    way === "shared" && extname(file) !== ".cmm" ? "static" : way;
  await all(
    sources.flatMap((source) =>
      [...new Set(ways.map((way) => wayOf(source, way)))].map((way) => compile(task, source, way))
    ),
  );
  return (way) => sources.map((source) => objectOf(task, source, wayOf(source, way)));
}

export function foreignSources(task: Task, generated: readonly string[] = []): ForeignSource[] {
  const { component, site, survey } = task;
  const group = (files: readonly string[], pass: string, options: readonly string[]) =>
    files.map((file) => ({ file: site.locate(file), pass, options }));
  const main = survey.foreignMain ? [survey.foreignMain] : [];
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

function objectOf({ site }: Task, { file }: ForeignSource, way: Way): string {
  const unique = fingerprint(site.show(file)).slice(0, 8);
  return join(site.foreign, `${basename(file, extname(file))}-${unique}.${WAY_PREFIX[way]}o`);
}

function compile(task: Task, source: ForeignSource, way: Way): Promise<void> {
  const { site, toolchain, tracker, planned, component } = task;
  const object = objectOf(task, source, way);
  // The Cabal that comes with GHC 9.4 was the first to pass these on.
  const user = compareVersions(toolchain.version, [9, 4]) >= 0 ? userOptions(task) : [];
  const named = namedFiles(task, [...source.options, ...withoutLinking(user, /^-(opt|pgm)[FL]/)]);
  const words = [
    ...["-c", "-fPIC", ...linkOptions(way), "-this-unit-id", planned.unitId],
    ...["-pgmc", toolchain.programs.cc],
    ...includeOptions(task),
    ...packageOptions(task),
    ...source.options,
    ...["-MD", `-MF${site.show(object)}.d`].map((option) => source.pass + option),
    ...user,
    ...[site.show(source.file), "-o", site.show(object)],
  ];
  return ensure(task, {
    action: "compile",
    detail: tracker.show(source.file) + (way === "static" ? "" : ` (${way})`),
    record: site.record(basename(object)),
    settings: { "its command": fingerprint(words), ...headerSettings(task) },
    files: [source.file, ...headersOf(task, source.file), ...named],
    outputs: [object],
    async run(job) {
      if (!tracker.isOwn(source.file) && !tracker.inputs.isFile(source.file)) {
        const cause = `\`${site.show(source.file)}\` does not exist`;
        throw new CairnError("C-3004", `Cannot build \`${planned.name}\`: ${cause}`, {
          place: component.place,
        });
      }
      await job.run(invoke(task, toolchain.programs.ghc, words));
      return takeDependencyFile(`${object}.d`, site.source);
    },
  });
}
