/** What a suite needs in order to run, besides what its Cabal file declares. */

import { once } from "../../platform/async/once.ts";
import { reachable } from "../../platform/collections.ts";
import { interpretsPackage } from "../../project/plan/interpreting.ts";
import { STARTS_PROGRAMS } from "../../project/plan/telling_libraries.ts";
import {
  allPrerequisites,
  isPlanned,
  isSuite,
  type LibraryUse,
  type PlannedComponent,
} from "../../project/plan/plan.ts";
import type { PlannedProject } from "../../project/planning.ts";
import type { Footprints } from "./footprint.ts";

export type Needs = (component: PlannedComponent) => readonly PlannedComponent[];

const isEditable = ({ package: owner }: PlannedComponent) => owner.source.kind === "directory";

/**
 * The libraries that it interprets, and the programs that it may start. Test frameworks can start
 * programs too, so a suite that can only do so through a dependency must also name the program.
 */
export function undeclaredNeeds(
  { plan, installed }: PlannedProject,
  footprints: Footprints,
): Needs {
  const programs = plan.components.filter(({ description, package: owner }) =>
    description.kind === "executable" && (owner.isTarget || owner.source.kind === "directory")
  );
  const units = new Map(installed.map((unit) => [unit.id, unit]));
  const canStartPrograms = (suite: PlannedComponent) =>
    reachable<LibraryUse["provider"]>(
      [suite],
      (each) =>
        isPlanned(each)
          ? each.libraries.map(({ provider }) => provider)
          : each.dependencies.flatMap((id) => units.get(id) ?? []),
    ).values().some((each) =>
      STARTS_PROGRAMS.includes(isPlanned(each) ? each.package.description.name : each.package)
    );
  const wordsOf = once(({ description }: PlannedComponent) =>
    new Set(footprints(description)?.strings.flatMap((text) => text.split(/[^\p{L}\d_-]+/u)))
  );

  const started = (suite: PlannedComponent) => {
    if (programs.length === 0 || !canStartPrograms(suite)) return [];
    const own = [suite, ...allPrerequisites(suite)].filter(isEditable);
    const isDirect = own.some(({ libraries }) =>
      libraries.some((use) => STARTS_PROGRAMS.includes(use.package))
    );
    return programs.filter(({ description: { name } }) =>
      isDirect || own.some((each) => wordsOf(each).has(name))
    );
  };
  const interpreted = (suite: PlannedComponent) =>
    interpretsPackage(suite, installed)
      ? (suite.package.partOf ?? suite.package).components
        .filter(({ description }) => description.kind === "library")
      : [];
  return once((each: PlannedComponent) =>
    isSuite(each) ? [...interpreted(each), ...started(each)] : []
  );
}
