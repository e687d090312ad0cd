/** What a compiled dependency is made from. Pure. */

import { fingerprint } from "../../platform/hash.ts";
import { isPlanned, outsidePrerequisites, type PlannedPackage } from "./plan.ts";

/** JSON values, under names that read as the subject of "... differs". */
export type Ingredients = Readonly<Record<string, unknown>>;

/** The keys of the package's dependencies must be known. */
export function storeKey(planned: PlannedPackage, recipe: Ingredients): string | undefined {
  const isFixed = planned.source.kind === "pinned" &&
    outsidePrerequisites(planned).every((component) => component.package.storeKey !== undefined);
  return isFixed ? fingerprint(plannedIngredients(planned, recipe)) : undefined;
}

export function plannedIngredients(planned: PlannedPackage, recipe: Ingredients): Ingredients {
  const { source, description, components, setupLibraries } = planned;
  const installed = [...components.flatMap(({ libraries }) => libraries), ...setupLibraries]
    .flatMap(({ provider }) =>
      isPlanned(provider) ? [] : [[provider.library, `${provider.id} ${provider.abi}`] as const]
    );
  const built = outsidePrerequisites(planned).map(({ name, unitId }) => [name, unitId] as const);
  const needs = [...installed, ...built].sort().map((
    [name, id],
  ) => [`the build of \`${name}\``, id]);
  return {
    ...recipe,
    "the source": source.kind === "pinned" && source.tree,
    "the choice of flags": description.flags,
    "the list of GHC options": planned.ghcOptions,
    "the list of configure options": planned.configureOptions,
    ...planned.isOneComponent && { "the component": components[0]!.name },
    ...Object.fromEntries(needs),
  };
}
