/** Runs Haddock on a component that Cairn compiles itself. The options follow Cabal's. */

import { expandGlob } from "../../haskell/cabal/glob.ts";
import { parseLayout } from "../../haskell/cabal/layout.ts";
import { showVersion } from "../../haskell/cabal/version.ts";
import { once } from "../../platform/async/once.ts";
import {
  copyAtomically,
  exists,
  makeDirectory,
  remove,
  writeAtomically,
} from "../../platform/files/files.ts";
import { basename, join } from "../../platform/files/path.ts";
import { capture } from "../../platform/process/process.ts";
import { packageId } from "../../project/plan/names.ts";
import { packageOptions, sourceOptions, userOptions } from "../direct/ghc_options.ts";
import { separateRuntimeOptions } from "../direct/platform_rules.ts";
import { haskellFile } from "../direct/preprocess.ts";
import { invoke, type Task } from "../direct/task.ts";
import { describeUnit } from "../direct/unit.ts";
import type { Job } from "../steps/job.ts";
import { type Commission, interfaceFileOf, linkOption } from "./manual.ts";

export function haddockOptions(task: Task, commission: Commission): string[] {
  const { owner, component, planned, survey, site } = task;
  const { style, links, directory } = commission;
  const isLibrary = component.kind === "library";
  const id = packageId(owner);
  const ghcOptions = [
    ...isLibrary ? ["-this-unit-id", planned.unitId] : [],
    ...["-outputdir", site.show(scratchOf(task))],
    ...packageOptions(task),
    ...sourceOptions(task),
    ...suitedToHaddock(userOptions(task)),
    ...repeatsWarnings(task) ? [] : ["-w"],
  ];
  // Given by file, since a module's name alone would not be looked for among generated sources.
  const files = survey.listed.map((name) => {
    const module = survey.modules.get(name);
    return module ? haskellFile(task, module) : join(site.autogen, `${name}.hs`);
  });
  return [
    ...["--html", "--hoogle", "--quickjump", "--since-qual=external"],
    `--odir=${directory}`,
    `--dump-interface=${interfaceFileOf(commission)}`,
    ...[`--package-name=${owner.name}`, `--package-version=${showVersion(owner.version)}`],
    `--title=${owner.synopsis ? `${id}: ${owner.synopsis}` : id}`,
    ...style.linksSource ? ["--hyperlinked-source"] : [],
    ...style.forHackage ? [`--use-contents=/package/${id}`] : [],
    ...isLibrary && !style.showsInternal
      ? component.otherModules.map((name) => `--hide=${name}`)
      : [],
    ...style.showsInternal ? ["--ignore-all-exports"] : [],
    ...describeUnit(task).exposedModules.flatMap(({ origin }) =>
      origin ? [`--reexport=${origin}`] : []
    ),
    ...links.map(linkOption),
    ...ghcOptions.map((option) => `--optghc=${option}`),
    ...style.extraOptions,
    ...[...files, ...survey.main ? [haskellFile(task, survey.main)] : []]
      .map((file) => site.show(file)),
  ];
}

/** The package's files that shape the manual without being compiled. */
export function otherInputs(task: Task): string[] {
  return [task.owner.file, ...illustrations(task)];
}

export async function runHaddock(task: Task, commission: Commission, job: Job): Promise<void> {
  const { haddock } = task.toolchain.programs;
  const { directory } = commission;
  const scratch = scratchOf(task);
  for (const folder of [directory, scratch]) {
    remove(folder);
    makeDirectory(folder);
  }
  const prologue = join(scratch, "prologue.txt");
  writeAtomically(prologue, descriptionOf(task));
  const words = [
    `--prologue=${prologue}`,
    `--optghc=-D__HADDOCK_VERSION__=${await versionNumber(haddock)}`,
    ...haddockOptions(task, commission),
  ];
  const isChatty = task.planned.package.role !== "project";
  await job.run(invoke(task, haddock, words), { isChatty });
  remove(scratch);
  for (const file of illustrations(task).filter(exists)) {
    copyAtomically(file, join(directory, basename(file)));
  }
}

/** Haddock compiles the modules that splices run. Those objects must not replace the build's. */
function scratchOf({ site }: Task): string {
  return join(site.directory, "haddock-objects");
}

/** Leaves out the options for GHC's own runtime, and those that make it write other files. */
function suitedToHaddock(options: readonly string[]): string[] {
  return separateRuntimeOptions(options).own
    .filter((option) => !/^-(fhpc|O\d*|j\d*|ddump-.*)$/.test(option));
}

/** The build has shown GHC's warnings, apart from those that only arise under Haddock. */
function repeatsWarnings(task: Task): boolean {
  return task.planned.package.source.kind !== "pinned" &&
    userOptions(task).some((option) =>
      /^-W(error|everything|(warn=)?invalid-haddock)/.test(option)
    );
}

function illustrations({ owner, site, tracker }: Task): string[] {
  return owner.extraDocFiles
    .flatMap((glob) => expandGlob(tracker.inputs, site.source, glob, owner.formatVersion))
    .map((name) => join(site.source, name));
}

/** The `description` field with its layout, which means something to Haddock. */
function descriptionOf({ owner, tracker }: Task): string {
  const field = parseLayout(tracker.inputs.readText(owner.file) ?? "", owner.file)
    .find(({ name }) => name === "description");
  if (field?.kind !== "field") return owner.synopsis;
  const margin = Math.min(
    ...field.value.filter(({ line }) => line > field.line).map(({ column }) => column),
  );
  return field.value.map(({ text, line, column }, index) => {
    const gap = line - (field.value[index - 1]?.line ?? line) > 1 && owner.formatVersion[0]! >= 3;
    const indent = " ".repeat(line > field.line ? column - margin : 0);
    return `${gap ? "\n" : ""}${text === "." ? "" : indent + text}\n`;
  }).join("");
}

/** As Cabal writes it: 2.25.1 is 2251. */
const versionNumber = once(async (program: string): Promise<number> => {
  const text = await capture("ask Haddock for its version", { program, arguments: ["--version"] });
  const [major = 0, minor = 0, patch = 0] = /\d+(\.\d+)+/.exec(text)?.[0].split(".").map(Number) ??
    [];
  return major * 1000 + minor * 10 + patch;
});
