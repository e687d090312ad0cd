/** Compiles a script, and notes every file that went into it. */

import { rootsOf } from "../../driver/execute.ts";
import { LocalExecutor } from "../../driver/executor/local.ts";
import { clearing } from "../../engine/action.ts";
import { perform } from "../../engine/engine.ts";
import { Log } from "../../engine/log.ts";
import { Scheduler } from "../../engine/scheduler.ts";
import { TrackedDisk } from "../../engine/tracked_disk.ts";
import { remove } from "../../platform/files/files.ts";
import { basename, dirname, join, resolve } from "../../platform/files/path.ts";
import { sharedDirectory, stateDirectory } from "../../platform/files/state_folders.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Variables } from "../../platform/process/process.ts";
import type { Context } from "../../project/context.ts";
import { compilerLocale } from "../../project/toolchain/locale.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { programArguments } from "../../rules/ghc_arguments.ts";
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
  const disk = new TrackedDisk(
    inputs,
    [state, sharedDirectory(configuration), executable],
    directory,
  );
  const { files } = readSources(file, compilation.folders, inputs);
  // Foreign sources and objects can be named among the options.
  const named = options.filter((word) => /^[^-].*\.\w+$/.test(word));
  const sourceFolders = options.flatMap((option) => /^-i(.+)/.exec(option)?.[1]?.split(":") ?? [])
    .map((folder) => resolve(directory, folder));
  const roots = rootsOf(configuration, toolchain);
  const log = new Log(join(state, "log"), roots, disk).open();
  const executor = new LocalExecutor(toolchain, disk);
  const engine = { disk, log, roots, executor, scheduler: new Scheduler(1), emit, signal };
  const words = programArguments(file, linked, objects, options);
  await perform({ ...engine, keep() {}, priority: 0 }, {
    id: executable,
    step: { subject: basename(file), action: "compile" },
    whenNew: "no executable matches its sources and options",
    environment: { ...variables, ...compilerLocale(toolchain.platform) },
    values: { "GHC": fingerprint([toolchain.identity, toolchain.globalUnits]) },
    inputs: [...files, ...named.map((word) => resolve(directory, word))],
    outputs: [executable],
    isAtomic: true,
    trace: { format: "interfaces", path: objects, directory, sourceFolders },
    operations: [
      ...clearing(objects),
      { kind: "run", program: toolchain.programs.ghc, arguments: words, directory, isChatty: true },
      { kind: "copy", from: linked, path: executable },
    ],
  }).finally(() => remove(objects));
}
