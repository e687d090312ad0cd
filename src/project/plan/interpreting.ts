/** Programs that load Haskell code when they run, as doctest does. */

import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { reachable } from "../../platform/collections.ts";
import { isPlanned, type LibraryUse, type PlannedComponent } from "./plan.ts";

/** Whether a component has GHC's own library in it, however indirectly. */
export function embedsCompiler(
  component: PlannedComponent,
  installed: readonly InstalledUnit[],
): boolean {
  const reached = reachable<LibraryUse["provider"]>(
    [component],
    (each) =>
      isPlanned(each)
        ? each.libraries.map(({ provider }) => provider)
        : installed.filter(({ id }) => each.dependencies.includes(id)),
  );
  return reached.values().some((each) => !isPlanned(each) && each.package === "ghc");
}

/** Such a suite reads its package's library from source, and seldom says that it depends on it. */
export function interpretsPackage(
  component: PlannedComponent,
  installed: readonly InstalledUnit[],
): boolean {
  return component.description.kind === "test" &&
    [component, ...component.tools].some((each) => embedsCompiler(each, installed));
}
