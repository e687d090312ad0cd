/**
 * Backpack across packages. An indefinite library is only type-checked, and is then compiled once
 * for each way in which its signatures are filled. Each such instance is planned as a package of its
 * own, so that those who use it see an ordinary library. Within one package, Cabal does all this.
 */

import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import type { ComponentDraft } from "./graph.ts";
import { isClosed, type OpenUnit, shapes, showOpenUnit, substitute } from "./mixins.ts";
import { isPlanned, type LibraryUse, type PlannedComponent } from "./plan.ts";

/** Points the components at the instances that they need, and gives those. */
export function instantiate(
  components: readonly ComponentDraft[],
  installed: readonly InstalledUnit[],
): ComponentDraft[] {
  const shapeOf = shapes(installed);
  const isIndefinite = (provider: LibraryUse["provider"]) => shapeOf(provider).holes.length > 0;
  const involved = new Set(
    components.filter((user) =>
      shapeOf(user).includes.some(({ use: { provider } }) =>
        isPlanned(provider) && provider.package !== user.package && isIndefinite(provider)
      )
    ).map((user) => user.package),
  );
  const instances = new Map<string, ComponentDraft>();

  const providerOf = (unit: OpenUnit): LibraryUse["provider"] =>
    unit.fillings.size > 0 && isClosed(unit)
      ? instances.getOrInsertComputed(showOpenUnit(unit), (name) => instanceOf(unit, name))
      : unit.provider;

  function instanceOf({ provider, fillings }: OpenUnit, name: string): ComponentDraft {
    const indefinite = provider as ComponentDraft;
    involved.add(indefinite.package);
    const modules = [...fillings].map(([signature, { unit, name }]) => (
      { signature, provider: providerOf(unit!), module: name }
    ));
    const libraries = shapeOf(indefinite).includes.map(({ use, unit }) => (
      { ...use, provider: providerOf(substitute(unit, (hole) => fillings.get(hole)!)) }
    ));
    const instance: ComponentDraft = {
      ...indefinite,
      name,
      isTarget: false,
      libraries: [...libraries, ...[indefinite, ...modules.map((it) => it.provider)].map(unseen)],
      instance: { indefinite, fillings: modules },
    };
    setApart(instance);
    instance.package.fallback = "it fills Backpack signatures";
    return instance;
  }

  // The loop also visits the packages that making an instance adds.
  for (const component of involved.values().flatMap((owner) => owner.components)) {
    component.libraries = shapeOf(component).includes
      .map(({ use, unit }) => ({ ...use, provider: providerOf(unit) }));
  }
  for (const owner of involved) {
    // An instance may come between two components of a package, which so cannot be built in one go.
    const isOnePiece = owner.fallback !== undefined || owner.source.kind === "pinned";
    const apart = owner.components.filter((each) => isOnePiece || isIndefinite(each));
    if (owner.components.length > 1) {
      apart.forEach(setApart);
      owner.components = owner.components.filter((each) => each.package === owner);
    }
    for (const each of apart.filter(isIndefinite)) {
      each.package.fallback ??= `\`${each.name}\` inherits Backpack signatures`;
    }
  }
  return [...instances.values()];
}

function setApart(component: ComponentDraft): void {
  component.package = { ...component.package, components: [component], isOneComponent: true };
}

/** A need for a library that brings no module into scope. */
function unseen(provider: PlannedComponent | InstalledUnit): LibraryUse {
  const { name, version } = isPlanned(provider)
    ? provider.package.description
    : { name: provider.package, version: provider.version };
  return { package: name, version, provider, renamings: [] };
}
