/** All that a project can draw on, from which a plan takes what its targets need. */

import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { loadCandidates } from "./candidates.ts";
import { isSameRelease, type Offer } from "./dependencies.ts";
import { allowsNewerIn } from "./modes.ts";
import { Graph, type PlanOptions } from "./plan/graph.ts";
import type { Catalogue } from "./plan/needs.ts";
import type { Candidate } from "./plan/plan.ts";
import { prune, type Pruned } from "./plan/prune.ts";
import type { BuildRequest } from "./plan/request.ts";
import type { Targets } from "./plan/targets.ts";
import type { Project } from "./project.ts";
import type { Sources } from "./sources/sources.ts";

/** A copy with other packages or offers tells what would be planned then. */
export interface Supply {
  readonly sources: Sources;
  readonly project: Project;
  readonly offers: ReadonlyMap<string, Offer>;
  /** Before any is pruned. */
  readonly units: readonly InstalledUnit[];
  readonly flags: BuildRequest["flags"];
  readonly options: PlanOptions;
  /** What has been read of the offers. Copies share it. */
  readonly loaded: Map<Offer, Candidate>;
}

export interface LoadedCatalogue extends Catalogue {
  readonly pruned: ReadonlyMap<string, Pruned>;
}

export function usableUnits(
  { sources, project, offers, units, flags }: Supply,
): ReturnType<typeof prune> {
  const own = project.packages.map(({ description }) => description.name);
  const flagged = [
    ...Object.keys(sources.configuration.get("flags")),
    ...flags.map((each) => each.package),
  ];
  return prune(units, (unit) => {
    const offer = offers.get(unit.package);
    return offer
      ? flagged.includes(unit.package) || !isSameRelease(offer, unit)
      : own.includes(unit.package);
  });
}

export async function loadCatalogue(supply: Supply, targets: Targets): Promise<LoadedCatalogue> {
  const { sources, project, flags, options, loaded } = supply;
  const { configuration } = sources;
  const { installed, pruned } = usableUnits(supply);
  const offers = new Map(supply.offers);
  // As in Stack, a release that is installed and still usable is not built again.
  for (const unit of installed) offers.delete(unit.package);
  const allowsNewer = allowsNewerIn(configuration);
  const candidates = await loadCandidates(
    sources,
    project,
    offers,
    flags,
    (candidates) => new Graph({ candidates, installed, allowsNewer }, targets, options).sought,
    loaded,
  );
  return { candidates, installed, allowsNewer, pruned };
}

/** What the targets need, and what of that is not met. */
export interface TrialPlan {
  readonly supply: Supply;
  readonly catalogue: LoadedCatalogue;
  readonly graph: Graph;
}

export async function tryPlan(supply: Supply, targets: Targets): Promise<TrialPlan> {
  const catalogue = await loadCatalogue(supply, targets);
  return { supply, catalogue, graph: new Graph(catalogue, targets, supply.options) };
}
