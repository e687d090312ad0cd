/** Copies what a build made to folders of the user's: executables, and GHC's dump files. */

import { perform } from "../engine/engine.ts";
import { all } from "../platform/async/all.ts";
import { CairnError } from "../platform/error.ts";
import { copyAtomically, remove, stat, walk } from "../platform/files/files.ts";
import { basename, dirname, join, resolve } from "../platform/files/path.ts";
import { fingerprint } from "../platform/hash.ts";
import { keptProgram } from "../platform/process/kept_programs.ts";
import type { PlannedComponent } from "../project/plan/plan.ts";
import { programOptions } from "../project/plan/program_options.ts";
import { registerUser } from "../store/use.ts";
import type { Build, Products } from "./build.ts";
import type { BuiltProgram } from "./built.ts";
import { toolEnvironment } from "./component/prepare.ts";
import { variantDirectory } from "./placement.ts";

interface Executable {
  readonly planned: PlannedComponent;
  readonly program: BuiltProgram;
}

export async function copyExecutables({ build, built }: Products): Promise<void> {
  const { configuration, emit } = build.context;
  const isTool = configuration.get("build.copy-compiler-tool");
  if (!isTool && !configuration.get("build.copy-bins")) return;
  const folder = isTool ? build.layout.compilerTools : configuration.get("local-bin-path");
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
  await all([...copies].map(([path, executable]) => copy(build, executable, path)));
  for (const path of copies.keys()) registerUser(configuration, "programs", path);
  if (!isTool) warnIfUnreachable(build, folder, [...copies.keys()]);
}

/** The earlier copy stays until the new one is whole, since it may be in use. */
async function copy(build: Build, executable: Executable, path: string): Promise<void> {
  const { context: { emit }, layout } = build;
  const { planned, program } = executable;
  const [tool, ...words] = stripCommand(build, planned);
  const directory = dirname(path);
  const draft = join(directory, `.${basename(path)}.${fingerprint(layout.state)}.tmp`);
  const strip = { kind: "run", program: tool!, arguments: [...words, draft], directory } as const;
  try {
    const { reason } = await perform({ ...build.engine, disk: build.disk.withOutput(path) }, {
      id: path,
      step: { subject: planned.name, action: "copy" },
      whenNew: "it has not been copied there",
      isAtomic: true,
      values: { "the program": program.digest },
      inputs: [],
      outputs: [path],
      operations: [
        { kind: "copy", from: keptProgram(program.path), path: draft },
        ...tool ? [strip] : [],
        { kind: "move", from: draft, path },
      ],
    });
    const text = `Copied \`${planned.name}\` to ${path}`;
    if (reason) emit({ kind: "message", level: "info", text });
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    throw new CairnError(error.code, error.message.replace(draft, path), { cause: error });
  } finally {
    remove(draft);
  }
}

/** Empty when the copy is to keep its symbols. Like Cabal, Cairn goes on without a `strip`. */
function stripCommand(build: Build, planned: PlannedComponent): string[] {
  const { context: { configuration, inputs }, project: { toolchain } } = build;
  if (!configuration.get("build.executable-stripping")) return [];
  const strip = inputs.which("strip", toolEnvironment(build, []).searchPath);
  // On macOS, global symbols must stay for the dynamic loader.
  const own = toolchain.platform.os === "osx" ? ["-x"] : [];
  return strip ? [strip, ...own, ...programOptions(planned.package.configureOptions, "strip")] : [];
}

function warnIfUnreachable({ context }: Build, folder: string, copies: string[]): void {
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

/** The copies go below `<ddump-dir>/<package>/`. */
export function copyDumps({ build, built }: Products): void {
  const { configuration } = build.context;
  const folder = configuration.get("build.ddump-dir");
  if (folder === "") return;
  const packages = new Set([...built.keys()].map((component) => component.package));
  for (const planned of [...packages].filter(({ role }) => role === "project")) {
    const from = variantDirectory(build, planned);
    for (const name of walk(from).filter((name) => basename(name).includes(".dump-"))) {
      const to = resolve(configuration.projectRoot, folder, planned.description.name, name);
      copyAtomically(join(from, name), to);
      build.keep([to]);
    }
  }
}
