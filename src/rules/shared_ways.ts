/** Decides which libraries are built in the shared way too. */

import { compareVersions } from "../haskell/cabal/version.ts";
import { isSameSet } from "../platform/collections.ts";
import { exists } from "../platform/files/files.ts";
import { asksForManuals } from "../project/modes.ts";
import { embedsCompiler, interpretsPackage } from "../project/plan/interpreting.ts";
import { isPlanned, type PlannedComponent } from "../project/plan/plan.ts";
import { type Build, rule } from "./build.ts";
import { linksDynamically } from "./component/prepare.ts";
import { isBuiltWhole, pathsFor, runsCode } from "./placement.ts";

/**
 * The libraries that something will load. The shared way costs a second round of code generation,
 * so others go without. A library that has it keeps it, or changing targets would recompile.
 */
export const sharedLibraries = rule(async (build, _: null): Promise<Set<PlannedComponent>> => {
  const { plan, toolchain, installed, isDevelopment } = build.project;
  // All sources are scanned before any action, so that a failed build still knows its inputs.
  const running = await Promise.all(plan.components.map((each) => runsCode(build, each)));
  const isForHaddock = haddockNeedsSharedWay(build);
  const shared = new Set<PlannedComponent>();
  const interpreted = plan.components.filter((each) => interpretsPackage(each, installed))
    .flatMap((suite) => [
      suite,
      ...suite.package.components.filter(({ description }) => description.kind === "library"),
    ]);
  for (const [index, component] of [...plan.components.entries()].reverse()) {
    const { fallback, setupLibraries } = component.package;
    // Cabal builds the shared way of every library, and Setup programs are linked dynamically.
    const loads = build.request.shared || fallback !== undefined || running[index] ||
      asksForBothWays(component) || (isDevelopment && !isBuiltWhole(component.package)) ||
      embedsCompiler(component, installed) || interpreted.includes(component);
    const marks = isBuiltWhole(component.package)
      ? []
      : [pathsFor(build, component, "").sharedMark];
    build.keep(marks);
    const hasSharedWay = marks.some(exists);
    if ((loads && toolchain.isDynamic) || linksDynamically(component) || hasSharedWay) {
      shared.add(component);
    }
    if (!shared.has(component) && !isForHaddock) continue;
    for (const { provider } of [...component.libraries, ...setupLibraries]) {
      if (isPlanned(provider)) shared.add(provider);
    }
  }
  return shared;
}, isSameSet);

function asksForBothWays({ description, package: owner }: PlannedComponent): boolean {
  return [...description.ghcOptions, ...owner.ghcOptions].includes("-dynamic-too");
}

/** Haddock adds `-dynamic-too`. Only GHC 9.0 is known to go on when an import then lacks that way. */
function haddockNeedsSharedWay(
  { context, project: { toolchain }, request: { checking } }: Build,
): boolean {
  return !checking && asksForManuals(context.configuration) && toolchain.isDynamic &&
    compareVersions(toolchain.version, [9, 2]) >= 0;
}
