import type { Context } from "../project/context.ts";
import type { Layout } from "../project/layout.ts";
import type { PlannedComponent, PlannedPackage } from "../project/plan/plan.ts";
import type { PlannedProject } from "../project/planning.ts";
import type { TeamCache } from "../store/cache/team_cache.ts";
import type { Store } from "../store/store.ts";
import type { Built, BuiltLibrary } from "./built.ts";
import type { Task } from "./direct/task.ts";
import type { Runner } from "./steps/runner.ts";
import type { Tracker } from "./steps/tracker.ts";

/** What all components of one build share. */
export interface Workshop {
  readonly context: Context;
  readonly project: PlannedProject;
  readonly layout: Layout;
  /** Where tools are looked for, after those that the build makes. */
  readonly searchPath: readonly string[];
  readonly store: Store;
  readonly cache?: TeamCache;
  /** Also aborted when one failure stops the rest of the build. */
  readonly signal: AbortSignal;
  readonly dryRun: boolean;
  /** Whether the build only checks types. */
  readonly checking: boolean;
  /** The tasks of the components that are built directly in the work directory, so far. */
  readonly tasks: Map<PlannedComponent, Task>;
  /** The folder of a package's files, downloaded if need be. */
  readonly sourceOf: (planned: PlannedPackage) => Promise<string>;
  /** For the files that the user can edit. */
  readonly tracker: Tracker;
  readonly runnerFor: (component: PlannedComponent, subject?: string) => Runner;
  /** Builds a component, once however often it is asked. */
  readonly build: (component: PlannedComponent) => Promise<Built>;
  readonly installed: (id: string) => BuiltLibrary;
}
