/** Makes libraries and programs from objects. */

import { showVersion } from "../../haskell/cabal/version.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { executableName, sharedLibraryExtension } from "../../platform/platform.ts";
import { codeSettings } from "../built.ts";
import { ensure } from "../steps/recorded_step.ts";
import { archive } from "./archive.ts";
import { linkQuickly } from "./fast_linker.ts";
import { packageOptions, systemLibraryOptions, userOptions } from "./ghc_options.ts";
import { namedFiles, systemLibraryFiles } from "./named_files.ts";
import { runPathOptions } from "./platform_rules.ts";
import { FOR_LINKING } from "./runtime_options.ts";
import { invoke, type Task } from "./task.ts";
import { linkOptions, type Way } from "./ways.ts";

export function libraryFile({ site, planned, toolchain }: Task, way: Way): string {
  const ending = {
    static: ".a",
    profiled: "_p.a",
    shared: `-ghc${showVersion(toolchain.version)}.${sharedLibraryExtension(toolchain.platform)}`,
  };
  return join(site.libraries, `libHS${planned.unitId}${ending[way]}`);
}

export function programFile({ site, component, toolchain }: Task): string {
  return join(site.programs, executableName(component.name, toolchain.platform));
}

export function linkLibrary(task: Task, way: Way, objects: readonly string[]): Promise<void> {
  return way === "shared"
    ? linkShared(task, objects)
    : archive(task, way, objects, libraryFile(task, way));
}

/**
 * A shared library gets no search path for the Haskell libraries that it needs, so that it can be
 * moved. GHC loads those first, and names them all when it links a program.
 */
async function linkShared(task: Task, objects: readonly string[]): Promise<void> {
  const { site, planned, component, closure } = task;
  const output = libraryFile(task, "shared");
  const systemFolders = component.extraLibraryDirectories.map((each) => site.locate(each));
  // Their files must exist, but what is in them leaves no mark on a shared library.
  await codeSettings(closure);
  await link(task, "shared", output, objects, {}, [
    ...["-shared", "-dynamic", "-dynload", "deploy", "-no-auto-link-packages"],
    ...["-this-unit-id", planned.unitId],
    ...runPathOptions(task.toolchain.platform, systemFolders).map((option) => `-optl${option}`),
    ...component.ghcSharedOptions,
  ]);
}

export async function linkProgram(task: Task, way: Way, objects: readonly string[]): Promise<void> {
  const options = [...linkOptions(way), ...task.survey.foreignMain ? ["-no-hs-main"] : []];
  const code = await codeSettings(task.closure);
  await link(task, undefined, programFile(task), objects, code, options);
}

/** What a link of the component reads besides Haskell's objects and libraries. */
export function linkInputs(task: Task, more: readonly string[] = []): string[] {
  const options = [
    ...more,
    ...systemLibraryOptions(task),
    ...withoutPlugins(userOptions(task)),
    ...task.closure.flatMap(({ unit, database }) => database ? unit.ldOptions : []),
  ];
  return [...namedFiles(task, options), ...systemLibraryFiles(task, options)];
}

function link(
  task: Task,
  detail: string | undefined,
  output: string,
  objects: readonly string[],
  settings: Readonly<Record<string, string>>,
  options: readonly string[],
): Promise<void> {
  const { site, toolchain } = task;
  const words = [
    ...["-o", site.show(output), ...objects.map((object) => site.show(object))],
    ...["-fdiagnostics-color=never", ...options],
    ...packageOptions(task),
    ...systemLibraryOptions(task),
    ...withoutPlugins(userOptions(task)),
  ];
  return ensure(task, {
    action: "link",
    detail,
    record: site.record(`link-${detail ?? "program"}`),
    settings: { ...settings, "its command": fingerprint(words) },
    files: [...objects, ...linkInputs(task, options)],
    outputs: [output],
    async run(job) {
      const command = [...FOR_LINKING, ...words];
      if (await linkQuickly(task, command, job)) return;
      await job.run(invoke(task, toolchain.programs.ghc, command));
    },
  });
}

/** To load a plugin, newer GHCs first load the objects on the command line, which need not be PIC. */
function withoutPlugins(options: readonly string[]): string[] {
  const isValue = (index: number) => /^-fplugin(-opt|-library)?$/.test(options[index - 1] ?? "");
  return options.filter((option, index) => !option.startsWith("-fplugin") && !isValue(index));
}
