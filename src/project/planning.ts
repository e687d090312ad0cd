/** Gathers all that the planner needs, and has it plan. */

import type { Catalogue } from "../plan/needs.ts";
import type { Candidate, Plan } from "../plan/plan.ts";
import { makePlan } from "../plan/planner.ts";
import type { BuildRequest } from "../plan/request.ts";
import { resolveTargets } from "../plan/targets.ts";
import { memoize } from "../system/memo.ts";
import { join } from "../system/path.ts";
import { readDatabase } from "../toolchain/database.ts";
import type { InstalledUnit, Toolchain } from "../toolchain/toolchain.ts";
import type { Context } from "./context.ts";
import { checkFlagOwners } from "./flags.ts";
import { RECIPE_VERSION, stateDirectory } from "./layout.ts";
import { loadProject, type Project } from "./project.ts";

/** They reach the C compiler and the linker without showing on any command line. */
const SEARCH_VARIABLES = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH"];

export interface PlannedProject extends Project {
  readonly plan: Plan;
  /** The units of GHC's global database and of `extra-package-dbs`. */
  readonly installed: readonly InstalledUnit[];
  /** All that shapes every compiled package alike. */
  readonly recipe: unknown;
}

export async function planProject(
  context: Context,
  request: BuildRequest,
): Promise<PlannedProject> {
  const { configuration, inputs } = context;
  const project = await loadProject(context, request);
  const targets = resolveTargets(request.targets, project.packages, {
    directory: request.directory,
    tests: configuration.get("build.test"),
    benchmarks: configuration.get("build.bench"),
  });
  const candidates = new Map(project.packages.map(({ directory, description }) => {
    const source = { kind: "directory", directory } as const;
    return [description.name, { role: "project", description, source } satisfies Candidate];
  }));
  checkFlagOwners(configuration, request.flags, new Set(candidates.keys()));

  const installed = await installedUnits(context, project.toolchain);
  const catalogue: Catalogue = {
    candidates,
    installed,
    allowsNewer: (name) =>
      configuration.get("allow-newer") &&
      (configuration.get("allow-newer-deps")?.includes(name) ?? true),
  };
  const recipe = [
    RECIPE_VERSION,
    project.toolchain.identity,
    configuration.get("build.library-profiling"),
    configuration.get("extra-include-dirs"),
    configuration.get("extra-lib-dirs"),
    SEARCH_VARIABLES.map((name) => inputs.variable(name)),
  ];
  const plan = makePlan(catalogue, targets, {
    ghcOptions: {
      configured: configuration.get("ghc-options"),
      commandLine: request.ghcOptions,
      scope: configuration.get("apply-ghc-options"),
    },
    configureOptions: {
      configured: configuration.get("configure-options"),
      commandLine: [],
      scope: configuration.get("apply-prog-options"),
    },
    recipe,
  });
  return { ...project, plan, installed, recipe };
}

/** Those of `extra-package-dbs` come first, since they shadow the global ones. */
async function installedUnits(context: Context, toolchain: Toolchain): Promise<InstalledUnit[]> {
  const { configuration, inputs, signal } = context;
  const databases = configuration.get("extra-package-dbs");
  if (databases.length === 0) return [...toolchain.globalUnits];
  const memo = join(stateDirectory(configuration), "extra-databases.json");
  const question = JSON.stringify([databases, toolchain.identity]);
  const extra = await memoize(memo, question, inputs, async (inputs) => {
    for (const database of databases) inputs.digest(join(database, "package.cache"));
    return (await Promise.all(databases.map((each) => readDatabase(toolchain, each, signal))))
      .flat();
  });
  return [...extra, ...toolchain.globalUnits];
}
