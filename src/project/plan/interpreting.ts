/** Programs that load Haskell code when they run, as doctest does. */

import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { isPlanned, type LibraryUse, type PlannedComponent } from "./plan.ts";

/** Whether a component has GHC's own library in it, however indirectly. */
export function embedsCompiler(
  component: PlannedComponent,
  installed: readonly InstalledUnit[],
): boolean {
  const reached = new Set<LibraryUse["provider"]>([component]);
  for (const each of reached) {
    if (!isPlanned(each) && each.package === "ghc") return true;
    const needs = isPlanned(each)
      ? each.libraries.map(({ provider }) => provider)
      : installed.filter(({ id }) => each.dependencies.includes(id));
    for (const need of needs) reached.add(need);
  }
  return false;
}

/** Such a suite reads its package's library from source, and seldom says that it depends on it. */
export function interpretsPackage(
  component: PlannedComponent,
  installed: readonly InstalledUnit[],
): boolean {
  return component.description.kind === "test" &&
    [component, ...component.tools].some((each) => embedsCompiler(each, installed));
}
