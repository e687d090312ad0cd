/** Gathers all that the planner needs, and has it plan. */

import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { memoize } from "../platform/files/memo.ts";
import { join } from "../platform/files/path.ts";
import { stateDirectory } from "../platform/files/state_folders.ts";
import type { Context } from "./context.ts";
import { loadOffers } from "./dependencies.ts";
import { checkFlagOwners } from "./flags.ts";
import { RECIPE_VERSION } from "./layout.ts";
import { configuredGhcOptions, profilesLibraries, skippedComponents } from "./modes.ts";
import type { PlanOptions } from "./plan/graph.ts";
import type { Plan } from "./plan/plan.ts";
import { makePlan } from "./plan/planner.ts";
import { PlanError } from "./plan/problems.ts";
import type { BuildRequest } from "./plan/request.ts";
import type { Ingredients } from "./plan/store_key.ts";
import { resolveTargets } from "./plan/targets.ts";
import { loadProject, type Project } from "./project.ts";
import { Sources } from "./sources/sources.ts";
import { loadCatalogue, type Supply, usableUnits } from "./supply.ts";
import { readDatabase } from "./toolchain/database.ts";
import type { Toolchain } from "./toolchain/toolchain.ts";

/** They reach the C compiler and the linker without showing on any command line. */
const SEARCH_VARIABLES = ["CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH", "LIBRARY_PATH"];

export interface PlannedProject extends Project {
  readonly plan: Plan;
  /** Set by a build that compiles the project in the shared way only, for watching. */
  readonly isDevelopment?: boolean;
  /** The units of GHC's global database and of `extra-package-dbs` that were not pruned. */
  readonly installed: readonly InstalledUnit[];
  /** All that shapes every compiled package alike. */
  readonly recipe: Ingredients;
}

export async function planProject(
  context: Context,
  request: BuildRequest,
): Promise<PlannedProject> {
  const { configuration } = context;
  const project = await loadProject(context, request);
  const named = resolveTargets(request.targets, project.packages, {
    directory: request.directory,
    tests: configuration.get("build.test"),
    benchmarks: configuration.get("build.bench"),
    skips: skippedComponents(configuration),
  });
  const sources = new Sources(context);
  const offers = await loadOffers(sources, project.packages);
  const offered = request.ifOffered?.filter((name) => offers.has(name)) ?? [];
  const targets = { ...named, others: [...named.others, ...offered.map((name) => ({ name }))] };
  const own = project.packages.map(({ description }) => description.name);
  const units = await installedUnits(context, project.toolchain);
  const options = planOptions(context, project.toolchain, request);
  const { flags } = request;
  const supply: Supply = { sources, project, offers, units, flags, options, loaded: new Map() };
  for (const target of named.others) {
    const { offerFor } = await import("./outside_targets.ts");
    const offer = await offerFor(sources, target, offers, usableUnits(supply).installed, own);
    if (offer) offers.set(target.name, offer);
  }
  checkFlagOwners(configuration, request.flags, new Set([...own, ...offers.keys()]));

  const catalogue = await loadCatalogue(supply, targets);
  try {
    const plan = makePlan(catalogue, targets, options);
    return { ...project, plan, installed: catalogue.installed, recipe: options.recipe };
  } catch (error) {
    if (!(error instanceof PlanError)) throw error;
    const { advise } = await import("./advice.ts");
    throw await advise(supply, targets, error);
  }
}

export function planOptions(
  { configuration, inputs }: Context,
  toolchain: Toolchain,
  request: BuildRequest,
): PlanOptions {
  const recipe = {
    "Cairn's way of building": RECIPE_VERSION,
    "the build of GHC or of the C toolchain": toolchain.identity,
    "`library-profiling`": profilesLibraries(configuration),
    "`extra-include-dirs`": configuration.get("extra-include-dirs"),
    "`extra-lib-dirs`": configuration.get("extra-lib-dirs"),
    ...Object.fromEntries(SEARCH_VARIABLES.map((name) => [`\`${name}\``, inputs.variable(name)])),
  };
  return {
    ghcOptions: {
      configured: configuredGhcOptions(configuration),
      commandLine: request.ghcOptions,
      scope: configuration.get("apply-ghc-options"),
    },
    configureOptions: {
      configured: configuration.get("configure-options"),
      commandLine: request.programOptions ?? [],
      scope: configuration.get("apply-prog-options"),
    },
    recipe,
  };
}

/** Those of `extra-package-dbs` come first, since they shadow the global ones. */
export async function installedUnits(
  context: Context,
  toolchain: Toolchain,
): Promise<InstalledUnit[]> {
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
