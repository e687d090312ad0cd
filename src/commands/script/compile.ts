/** Compiles a script, and notes every file that went into it. */

import { Budget } from "../../build/steps/budget.ts";
import { Runner } from "../../build/steps/runner.ts";
import { Tracker } from "../../build/steps/tracker.ts";
import { copyAtomically, makeDirectory, remove, walk } from "../../platform/files/files.ts";
import { basename, dirname, join, resolve } from "../../platform/files/path.ts";
import { sharedDirectory, stateDirectory } from "../../platform/files/state_folders.ts";
import type { Variables } from "../../platform/process/process.ts";
import type { Context } from "../../project/context.ts";
import { readInterface } from "../../project/toolchain/interface.ts";
import { compilerLocale } from "../../project/toolchain/locale.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { readSources } from "./imports.ts";

interface Compilation {
  readonly file: string;
  /** Where its modules are. */
  readonly folders: readonly string[];
  readonly executable: string;
  readonly options: readonly string[];
  readonly toolchain: Toolchain;
  readonly variables: Variables;
}

/** Starts from nothing each time, since GHC overlooks changed options and goes by time stamps. */
export async function compileScript(context: Context, compilation: Compilation): Promise<void> {
  const { configuration, inputs, emit, signal } = context;
  const { file, executable, options, toolchain, variables } = compilation;
  const directory = dirname(file);
  const state = stateDirectory(configuration);
  const objects = join(state, "objects");
  const linked = join(objects, "script.exe");
  const tracker = new Tracker(inputs, [state, sharedDirectory(configuration)], directory);
  const { files } = readSources(file, compilation.folders, inputs);
  // Foreign sources and objects can be named among the options.
  const named = options.filter((word) => /^[^-].*\.\w+$/.test(word));
  const known = [...files, ...named.map((word) => resolve(directory, word))];
  tracker.digests(known);

  const words = [
    ...["--make", "-fdiagnostics-color=never", "-outputdir", objects, "-o", linked],
    // GHC does not record an included file that is in its temporary folder, as all of `/tmp` is.
    ...["-tmpdir", objects],
    ...options,
    ...[...file.endsWith(".lhs") ? [] : ["-x", "hs"], file],
  ];
  const subject = basename(file);
  const budget = new Budget(1);
  const runner = new Runner({ budget, emit, signal, dryRun: false, subject, priority: 0 });
  const startedAt = Date.now();
  remove(objects);
  makeDirectory(objects);
  try {
    const reason = "no executable matches its sources and options";
    await runner.perform({ action: "compile" }, reason, (job) =>
      job.run({
        program: toolchain.programs.ghc,
        arguments: words,
        directory,
        variables: { ...variables, ...compilerLocale(toolchain.platform) },
      }, { isChatty: true }));
    const read = await filesRead(compilation, objects, signal);
    tracker.confirm([...known, ...read.filter((path) => !tracker.isOwn(path))], startedAt);
    copyAtomically(linked, executable);
  } finally {
    remove(objects);
  }
}

/** What GHC says that it read: any place where it found a module, and includes and embedded files. */
async function filesRead(
  { file, options, toolchain }: Compilation,
  objects: string,
  signal: AbortSignal,
): Promise<string[]> {
  const roots = options.flatMap((option) => /^-i(.+)/.exec(option)?.[1]?.split(":") ?? []);
  const interfaces = walk(objects).filter((name) => name.endsWith(".hi"));
  const read = await Promise.all(interfaces.map(async (name) => {
    const { dependentFiles } = await readInterface(toolchain, join(objects, name), signal);
    const stems = name === "Main.hi" ? [] : roots.map((root) => join(root, name.slice(0, -3)));
    return [
      ...stems.flatMap((stem) => [`${stem}.hs`, `${stem}.lhs`]),
      // The libraries that splices ran change only with the packages.
      ...dependentFiles.filter((path) => !/\.(\w*o|a|dylib|dll)$/.test(path)),
    ];
  }));
  return read.flat().map((path) => resolve(dirname(file), path));
}
