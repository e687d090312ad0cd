import type { Action, Command } from "../../engine/action.ts";
import type { Roots } from "../../engine/roots.ts";
import type { TrackedDisk } from "../../engine/tracked_disk.ts";
import type { Component, Package } from "../../haskell/cabal/description.ts";
import { identifier, type Installation } from "../../haskell/cabal/paths_module.ts";
import type { Variables } from "../../platform/process/process.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import type { Build } from "../build.ts";
import type { BuiltLibrary, BuiltProgram } from "../built.ts";
import type { ComponentPaths } from "../paths.ts";
import type { ComponentSources } from "../sources/sources.ts";
import type { Pass } from "./ways.ts";

/** All that the actions of one component work from. */
export interface Task {
  readonly planned: PlannedComponent;
  readonly owner: Package;
  /** The planned one, plus what pkg-config and the configuration add to it. */
  readonly component: Component;
  readonly toolchain: Toolchain;
  readonly paths: ComponentPaths;
  readonly installation: Installation;
  readonly sources: ComponentSources;
  readonly passes: readonly Pass[];
  /** Whether its one pass is the shared way, as for all that it uses. See `development.ts`. */
  readonly isDevelopment: boolean;
  /** In a build that only checks: whether interfaces will do, or something runs the code. */
  readonly checking?: "types" | "code";
  /** Whether its compilations are offered to a server, and so must say all that they need. */
  readonly isRemote: boolean;
  /** The value of `cairn.linker`. */
  readonly linker: "auto" | "mold" | "lld" | "ghc";
  /** In the order of `planned.libraries`. */
  readonly libraries: readonly BuiltLibrary[];
  /** Those, and all that they depend on. */
  readonly closure: readonly BuiltLibrary[];
  readonly extraDatabases: readonly string[];
  readonly tools: readonly BuiltProgram[];
  /** The folders of the `PATH` in `environment`, which starts with those of `tools`. */
  readonly searchPath: readonly string[];
  readonly environment: Variables;
  readonly roots: Roots;
  readonly disk: TrackedDisk;
  readonly isDryRun?: boolean;
}

/** The task for another node of the graph, whose reads are then its own. */
export function taskIn({ disk, request }: Build, task: Task): Task {
  return { ...task, disk, isDryRun: request.dryRun, sources: task.sources.through(disk) };
}

export function command(task: Task, program: string, words: readonly string[]): Command {
  const { paths, owner } = task;
  // The package's own tools and splices run before its data files are where they belong.
  const variables = { [`${identifier(owner)}_datadir`]: paths.locate(owner.dataDirectory) };
  return { kind: "run", program, arguments: words, directory: paths.source, variables };
}

/** What every announced action of a component has. `name` tells it from the others in the log. */
export function stepOf(
  { planned, paths, environment }: Task,
  name: string,
  action: string,
  detail?: string,
): Pick<Action, "id" | "step" | "environment"> {
  return { id: paths.action(name), step: { subject: planned.name, action, detail }, environment };
}

/** Whether the engine is told of all that the component's tools write, on any machine. */
export function isReusable({ component, planned, sources }: Task): boolean {
  const own = [...sources.modules.values()].flatMap(({ scan }) => scan.options);
  const { ghcOptions, ccOptions, cxxOptions } = component;
  return ![...ghcOptions, ...ccOptions, ...cxxOptions, ...planned.package.ghcOptions, ...own]
    .some((option) => UNDECLARED.test(option));
}

/** These write further files, or code for the very processor at hand. */
const UNDECLARED =
  /^-(fhpc|fwrite-ide-info|ddump-|dth-dec-file|keep-|save-temps|stubdir)|-m(arch|cpu)=native|--coverage/;
