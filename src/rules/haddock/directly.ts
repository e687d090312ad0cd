/** Runs Haddock on a component that Cairn compiles itself. The options follow Cabal's. */

import { clearing, type Operation } from "../../engine/action.ts";
import { expandGlob } from "../../haskell/cabal/glob.ts";
import { parseLayout } from "../../haskell/cabal/layout.ts";
import { showVersion } from "../../haskell/cabal/version.ts";
import { once } from "../../platform/async/once.ts";
import { exists } from "../../platform/files/files.ts";
import { basename, join } from "../../platform/files/path.ts";
import { capture } from "../../platform/process/tool.ts";
import { packageId } from "../../project/plan/names.ts";
import { haskellFile } from "../component/targets.ts";
import { command, type Task } from "../component/task.ts";
import { describeUnit } from "../component/unit.ts";
import { haddockGhcOptions } from "../ghc_arguments.ts";
import { interfaceFileOf, linkOption, type ManualRequest } from "./manual.ts";

function haddockOptions(task: Task, request: ManualRequest): string[] {
  const { owner, component, sources, paths } = task;
  const { style, links, directory } = request;
  const isLibrary = component.kind === "library";
  const id = packageId(owner);
  // Given by file, since a module's name alone would not be looked for among generated sources.
  const files = sources.listed.map((name) => {
    const module = sources.modules.get(name);
    return module ? haskellFile(task, module) : join(paths.autogen, `${name}.hs`);
  });
  return [
    ...["--html", "--hoogle", "--quickjump", "--since-qual=external"],
    `--odir=${directory}`,
    `--dump-interface=${interfaceFileOf(request)}`,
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
    ...haddockGhcOptions(task, scratchOf(task)).map((option) => `--optghc=${option}`),
    ...style.extraOptions,
    ...[...files, ...sources.main ? [haskellFile(task, sources.main)] : []]
      .map((file) => paths.show(file)),
  ];
}

/** The package's files that shape the manual without being compiled. */
export function otherInputs(task: Task): string[] {
  return [task.owner.file, ...illustrations(task)];
}

export async function haddockOperations(task: Task, request: ManualRequest): Promise<Operation[]> {
  const { haddock } = task.toolchain.programs;
  const { directory } = request;
  const scratch = scratchOf(task);
  const prologue = join(scratch, "prologue.txt");
  const words = [
    `--prologue=${prologue}`,
    `--optghc=-D__HADDOCK_VERSION__=${await versionNumber(haddock)}`,
    ...haddockOptions(task, request),
  ];
  return [
    ...[directory, scratch].flatMap(clearing),
    { kind: "write", path: prologue, text: descriptionOf(task) },
    { ...command(task, haddock, words), isChatty: task.planned.package.role !== "project" },
    { kind: "remove", path: scratch },
    ...illustrations(task).filter(exists)
      .map((from) => ({ kind: "copy", from, path: join(directory, basename(from)) } as const)),
  ];
}

/** Haddock compiles the modules that splices run. Those objects must not replace the build's. */
function scratchOf({ paths }: Task): string {
  return join(paths.directory, "haddock-objects");
}

function illustrations({ owner, paths, disk }: Task): string[] {
  return owner.extraDocFiles
    .flatMap((glob) => expandGlob(disk.inputs, paths.source, glob, owner.formatVersion))
    .map((name) => join(paths.source, name));
}

/** The `description` field with its layout, which means something to Haddock. */
function descriptionOf({ owner, disk }: Task): string {
  const field = parseLayout(disk.inputs.readText(owner.file) ?? "", owner.file)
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
