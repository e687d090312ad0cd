/** Copies what a build made to folders of the user's: executables, and GHC's dump files. */

import { CairnError } from "../platform/error.ts";
import { stampOf } from "../platform/files/digests.ts";
import {
  copyAtomically,
  readState,
  remove,
  replaceFile,
  stat,
  temporaryName,
  walk,
  writeState,
} from "../platform/files/files.ts";
import { basename, dirname, join, resolve } from "../platform/files/path.ts";
import { fingerprint } from "../platform/hash.ts";
import { keptProgram } from "../platform/process/kept_programs.ts";
import type { PlannedComponent } from "../project/plan/plan.ts";
import { programOptions } from "../project/plan/program_options.ts";
import { registerUser } from "../store/use.ts";
import type { BuiltProgram } from "./built.ts";
import { toolEnvironment } from "./direct/prepare.ts";
import type { Execution } from "./execute.ts";
import { variantDirectory } from "./placement.ts";
import { all } from "./steps/recorded_step.ts";
import type { Workshop } from "./workshop.ts";

interface Executable {
  readonly planned: PlannedComponent;
  readonly program: BuiltProgram;
}

/** Gives the copies. */
export async function copyExecutables({ workshop, built }: Execution): Promise<string[]> {
  const { configuration, emit } = workshop.context;
  const isTool = configuration.get("build.copy-compiler-tool");
  if (!isTool && !configuration.get("build.copy-bins")) return [];
  const folder = isTool ? workshop.layout.compilerTools : configuration.get("local-bin-path");
  const copies = new Map<string, Executable>();
  for (const [planned, { program }] of built) {
    const { role, isTarget } = planned.package;
    const isWanted = role === "project" ? planned.isTarget : isTarget;
    if (!program || !isWanted || planned.description.kind !== "executable") continue;
    const path = join(folder, basename(program.path));
    const rival = copies.get(path)?.planned.name;
    if (rival) {
      const text =
        `\`${rival}\` and \`${planned.name}\` have one name, so only the latter is copied`;
      emit({ kind: "message", level: "warning", text });
    }
    copies.set(path, { planned, program });
  }
  await all([...copies].map(([path, executable]) => copy(workshop, executable, path)));
  for (const path of copies.keys()) registerUser(configuration, "programs", path);
  if (!isTool) warnIfUnreachable(workshop, folder, [...copies.keys()]);
  return [...copies.keys()];
}

/** The earlier copy stays until the new one is whole, since it may be in use. */
async function copy(workshop: Workshop, executable: Executable, path: string): Promise<void> {
  const { context: { emit }, layout } = workshop;
  const { planned, program } = executable;
  const strip = stripCommand(workshop, planned);
  const record = join(layout.state, "copies", `${fingerprint(path)}.json`);
  const state = () => fingerprint([program.digest, strip, stampOf(stat(path))]);
  if (readState(record, "") === state()) return;

  const reason = stat(path) ? "the copy differs" : "there is no copy";
  await workshop.runnerFor(planned).perform({ action: "copy" }, reason, async (job) => {
    const draft = temporaryName(path);
    try {
      copyAtomically(keptProgram(program.path), draft);
      const [tool, ...words] = strip;
      const directory = dirname(path);
      if (tool) await job.run({ program: tool, arguments: [...words, draft], directory });
      replaceFile(path, (temporary) => Deno.renameSync(draft, temporary));
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      throw new CairnError(error.code, error.message.replace(draft, path), { cause: error });
    } finally {
      remove(draft);
    }
  });
  writeState(record, state());
  emit({ kind: "message", level: "info", text: `Copied \`${planned.name}\` to ${path}` });
}

/** Empty when the copy is to keep its symbols. Like Cabal, Cairn goes on without a `strip`. */
function stripCommand(workshop: Workshop, planned: PlannedComponent): string[] {
  const { context: { configuration, inputs }, project: { toolchain } } = workshop;
  if (!configuration.get("build.executable-stripping")) return [];
  const strip = inputs.which("strip", toolEnvironment(workshop, []).searchPath);
  // On macOS, global symbols must stay for the dynamic loader.
  const own = toolchain.platform.os === "osx" ? ["-x"] : [];
  return strip ? [strip, ...own, ...programOptions(planned.package.configureOptions, "strip")] : [];
}

function warnIfUnreachable({ context }: Workshop, folder: string, copies: string[]): void {
  const { inputs, emit } = context;
  const warn = (text: string, hint?: string) =>
    emit({ kind: "message", level: "warning", text, hint });
  const identity = (path: string) => stat(path) && Deno.realPathSync(path);
  if (copies.length === 0) return;
  const searched = inputs.searchPath();
  const position = searched.findIndex((each) =>
    inputs.presence(resolve(each)) === "directory" && identity(each) === identity(folder)
  );
  if (position < 0) {
    return warn(`\`${folder}\` is not on the \`PATH\``, "Add it, or set `local-bin-path`.");
  }
  for (const path of copies) {
    const first = inputs.which(basename(path), searched.slice(0, position));
    if (first && identity(first) !== identity(path)) {
      warn(`\`${first}\` comes before \`${path}\` on the \`PATH\``);
    }
  }
}

/** Gives the copies, which are below `<ddump-dir>/<package>/`. */
export function copyDumps({ workshop, built }: Execution): string[] {
  const { configuration } = workshop.context;
  const folder = configuration.get("build.ddump-dir");
  if (folder === "") return [];
  const packages = new Set([...built.keys()].map((component) => component.package));
  return [...packages].filter(({ role }) => role === "project").flatMap((planned) => {
    const from = variantDirectory(workshop, planned);
    return walk(from).filter((name) => basename(name).includes(".dump-")).map((name) => {
      const to = resolve(configuration.projectRoot, folder, planned.description.name, name);
      copyAtomically(join(from, name), to);
      return to;
    });
  });
}
