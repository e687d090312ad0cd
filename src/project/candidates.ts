/** Loads the packages that the targets need, and no others: a snapshot has thousands. */

import { resolvePackage } from "../haskell/cabal/resolve.ts";
import type { Offer } from "./dependencies.ts";
import { flagsFor } from "./flags.ts";
import type { Candidate } from "./plan/plan.ts";
import type { BuildRequest } from "./plan/request.ts";
import { defaultComponents } from "./plan/targets.ts";
import type { Project } from "./project.ts";
import { describePin, obtainPackage } from "./sources/describe.ts";
import type { Sources } from "./sources/sources.ts";

/** `soughtWith` says which packages the planner looks for, given those that are loaded so far. */
export async function loadCandidates(
  sources: Sources,
  project: Project,
  offers: ReadonlyMap<string, Offer>,
  flags: BuildRequest["flags"],
  soughtWith: (candidates: ReadonlyMap<string, Candidate>) => Iterable<string>,
  loaded: Map<Offer, Candidate> = new Map(),
): Promise<Map<string, Candidate>> {
  const candidates = new Map<string, Candidate>(
    project.packages.map(({ directory, description }) => {
      return [description.name, {
        role: "project",
        description,
        source: { kind: "directory", directory },
      }];
    }),
  );
  const unloaded = new Map(offers);

  // A dependency is built whole, so the downloads of its own need not wait for the planner.
  async function load(name: string): Promise<void> {
    const offer = unloaded.get(name);
    if (!offer) return;
    unloaded.delete(name);
    const candidate = loaded.get(offer) ?? await candidateFor(sources, project, offer, flags);
    loaded.set(offer, candidate);
    candidates.set(name, candidate);
    const needs = defaultComponents(candidate.description)
      .flatMap(({ dependencies, toolDependencies }) => [...dependencies, ...toolDependencies]);
    await Promise.all(needs.map((need) => load(need.package)));
  }

  for (let size = 0; unloaded.size > 0 && unloaded.size !== size;) {
    size = unloaded.size;
    await Promise.all([...soughtWith(candidates)].map(load));
  }
  return candidates;
}

export async function candidateFor(
  sources: Sources,
  { toolchain }: Project,
  offer: Offer,
  flags: BuildRequest["flags"],
): Promise<Candidate> {
  const file = "pin" in offer ? await describePin(sources, offer.pin) : offer.file;
  const inherited = "pin" in offer ? offer.flags : undefined;
  const description = resolvePackage(file, {
    platform: toolchain.platform,
    compiler: toolchain.version,
    flags: flagsFor(file, sources.configuration, flags, inherited),
  });
  if (!("pin" in offer)) {
    const { role, directory } = offer;
    return { role, description, source: { kind: "directory", directory } };
  }
  const { role, pin, ghcOptions } = offer;
  const obtain = () => obtainPackage(sources, pin);
  return {
    role,
    description,
    ghcOptions,
    source: { kind: "pinned", tree: pin.tree.sha256, obtain },
  };
}
