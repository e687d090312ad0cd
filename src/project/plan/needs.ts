/** Finds what provides each library and tool that a component needs, and checks its bounds. */

import type { Component, Dependency, ToolDependency } from "../../haskell/cabal/description.ts";
import { compareVersions, type Version, withinRange } from "../../haskell/cabal/version.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import type { Candidate } from "./plan.ts";
import type { Problem } from "./problems.ts";

/** All that a plan can draw on. A candidate shadows an installed unit of the same name. */
export interface Catalogue {
  readonly candidates: ReadonlyMap<string, Candidate>;
  readonly installed: readonly InstalledUnit[];
  /** Whether the bounds in this package's Cabal file are to be ignored. */
  readonly allowsNewer: (name: string) => boolean;
}

export type Resolution =
  | { readonly kind: "source"; readonly candidate: Candidate; readonly component: Component }
  | { readonly kind: "installed"; readonly unit: InstalledUnit }
  | Problem["cause"];

export function provideLibrary(
  catalogue: Catalogue,
  user: Candidate,
  need: Dependency,
): Resolution {
  const candidate = catalogue.candidates.get(need.package);
  if (candidate) return fromSource(catalogue, user, need, candidate, "library", need.library);
  const units = catalogue.installed
    .filter((unit) => unit.package === need.package && unit.library === need.library)
    .sort((left, right) => compareVersions(right.version, left.version));
  const [newest] = units;
  if (!newest) return { kind: "missing" };
  const unit = units.find(({ version }) => withinRange(version, need.range)) ?? newest;
  return outOfRange(catalogue, user, need, unit.version, true) ?? { kind: "installed", unit };
}

/** Gives nothing when no package has the tool: as in Stack, the `PATH` may still have it. */
export function provideTool(
  catalogue: Catalogue,
  user: Candidate,
  need: ToolDependency,
): Resolution | undefined {
  const candidate = catalogue.candidates.get(need.package);
  return candidate && fromSource(catalogue, user, need, candidate, "executable", need.executable);
}

function fromSource(
  catalogue: Catalogue,
  user: Candidate,
  need: Dependency | ToolDependency,
  candidate: Candidate,
  kind: "library" | "executable",
  name: string,
): Resolution {
  const { components, version } = candidate.description;
  const component = components.find((each) => each.kind === kind && each.name === name);
  const unusable = (why: string) => ({ kind: "unusable", why }) as const;
  if (!component) return unusable(`that package has no ${kind} \`${name}\``);
  if (!component.buildable) return unusable(`its ${kind} \`${name}\` is not buildable`);
  if (candidate === user) return { kind: "source", candidate, component };
  if (kind === "library" && !component.isPublic) {
    return unusable(`its library \`${name}\` is private`);
  }
  return outOfRange(catalogue, user, need, version, candidate.role === "snapshot") ??
    { kind: "source", candidate, component };
}

/** A snapshot's packages were built together, so their bounds on each other are not checked. */
export function boundApplies(
  { allowsNewer }: Pick<Catalogue, "allowsNewer">,
  user: Pick<Candidate, "role" | "description">,
  isInSnapshot: boolean,
): boolean {
  return !allowsNewer(user.description.name) && !(user.role === "snapshot" && isInSnapshot);
}

function outOfRange(
  catalogue: Catalogue,
  user: Candidate,
  { range }: Dependency | ToolDependency,
  found: Version,
  isInSnapshot: boolean,
): Resolution | undefined {
  const accepted = withinRange(found, range) || !boundApplies(catalogue, user, isInSnapshot);
  return accepted ? undefined : { kind: "out-of-range", found };
}
