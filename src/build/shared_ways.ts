/** Decides which libraries are built in the shared way too. */

import { compareVersions } from "../haskell/cabal/version.ts";
import { exists } from "../platform/files/files.ts";
import { asksForManuals } from "../project/modes.ts";
import { embedsCompiler, interpretsPackage } from "../project/plan/interpreting.ts";
import { isPlanned, type PlannedComponent } from "../project/plan/plan.ts";
import { linksDynamically, type Placed } from "./direct/prepare.ts";
import type { Workshop } from "./workshop.ts";

/**
 * The libraries that something will load. The shared way costs a second round of code generation,
 * so others go without. A library that has it keeps it, or changing targets would recompile.
 */
export function librariesToShare(
  workshop: Workshop,
  placed: ReadonlyMap<PlannedComponent, Placed>,
  all: boolean,
): Set<PlannedComponent> {
  const { plan, toolchain, installed } = workshop.project;
  const isForHaddock = haddockNeedsSharedWay(workshop);
  const shared = new Set<PlannedComponent>();
  const interpreted = plan.components.filter((each) => interpretsPackage(each, installed))
    .flatMap((suite) => [
      suite,
      ...suite.package.components.filter(({ description }) => description.kind === "library"),
    ]);
  for (const component of plan.components.toReversed()) {
    const { survey, site } = placed.get(component) ?? {};
    const { fallback, setupLibraries } = component.package;
    // Cabal builds the shared way of every library, and Setup programs are linked dynamically.
    const loads = all || fallback !== undefined || survey?.runsCode || asksForBothWays(component) ||
      embedsCompiler(component, installed) || interpreted.includes(component);
    const hasSharedWay = site && exists(site.sharedMark);
    if ((loads && toolchain.isDynamic) || linksDynamically(component) || hasSharedWay) {
      shared.add(component);
    }
    if (!shared.has(component) && !isForHaddock) continue;
    for (const { provider } of [...component.libraries, ...setupLibraries]) {
      if (isPlanned(provider)) shared.add(provider);
    }
  }
  return shared;
}

function asksForBothWays({ description, package: owner }: PlannedComponent): boolean {
  return [...description.ghcOptions, ...owner.ghcOptions].includes("-dynamic-too");
}

/** Haddock adds `-dynamic-too`. Only GHC 9.0 is known to go on when an import then lacks that way. */
function haddockNeedsSharedWay({ context, project: { toolchain }, checking }: Workshop): boolean {
  return !checking && asksForManuals(context.configuration) && toolchain.isDynamic &&
    compareVersions(toolchain.version, [9, 2]) >= 0;
}
