import type { Component, Package } from "../../haskell/cabal/description.ts";
import { writeIfChanged } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { type Invocation, responseFile, type Variables } from "../../platform/process/process.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import type { BuiltLibrary, BuiltProgram } from "../built.ts";
import type { Site } from "../site.ts";
import type { Runner } from "../steps/runner.ts";
import type { Tracker } from "../steps/tracker.ts";
import type { Survey } from "../survey/survey.ts";
import type { Installation } from "./paths_module.ts";
import { fitCommandLine } from "./platform_rules.ts";
import type { Pass } from "./ways.ts";

/** All that the steps of one component work from. */
export interface Task {
  readonly planned: PlannedComponent;
  readonly owner: Package;
  /** The planned one, plus what pkg-config and the configuration add to it. */
  readonly component: Component;
  readonly toolchain: Toolchain;
  readonly site: Site;
  readonly installation: Installation;
  readonly survey: Survey;
  readonly passes: readonly Pass[];
  /** In a build that only checks: whether interfaces will do, or something runs the code. */
  readonly checking?: "types" | "code";
  /** In the order of `planned.libraries`. */
  readonly libraries: readonly BuiltLibrary[];
  /** Those, and all that they depend on. */
  readonly closure: readonly BuiltLibrary[];
  readonly extraDatabases: readonly string[];
  readonly tools: readonly BuiltProgram[];
  /** The folders of the `PATH` in `variables`, which starts with those of `tools`. */
  readonly searchPath: readonly string[];
  readonly variables: Variables;
  readonly runner: Runner;
  readonly tracker: Tracker;
}

export function invoke(
  task: Task,
  program: string,
  words: readonly string[],
): Invocation & { directory: string } {
  const { site, toolchain, variables } = task;
  const fitted = fitCommandLine(toolchain, { program, arguments: words }, (saved) => {
    // The name stands for the words in a step's record.
    const file = join(site.directory, "arguments", fingerprint(saved));
    writeIfChanged(file, responseFile(saved));
    return file;
  });
  return { program, arguments: fitted, directory: site.source, variables };
}
