/** Backpack's mix-in linking: which module fills each signature that a component meets. Pure. */

import type { Mixin, Renaming } from "../../haskell/cabal/description.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { CairnError } from "../../platform/error.ts";
import { compareText } from "../../platform/text/order.ts";
import { isPlanned, type LibraryUse, type PlannedComponent } from "./plan.ts";

/** A library, with a module for each of its signatures, in the order of their names. */
export interface OpenUnit {
  readonly provider: LibraryUse["provider"];
  readonly fillings: ReadonlyMap<string, OpenModule>;
}

/** Without a unit it is a hole: the signature of that name, which is still to be filled. */
export interface OpenModule {
  readonly unit?: OpenUnit;
  readonly name: string;
}

export interface Shape {
  /** Its own signatures and those that it inherits. A library that has any is indefinite. */
  readonly holes: readonly string[];
  readonly provides: ReadonlyMap<string, OpenModule>;
  /** One for each mixin, and for each dependency that has none. */
  readonly includes: readonly { readonly use: LibraryUse; readonly unit: OpenUnit }[];
}

const WHOLE: Pick<Mixin, "provides" | "requires"> = {
  provides: { kind: "all" },
  requires: { kind: "all" },
};

/** Gives the shape of any library or component. Dependencies must not form a cycle. */
export function shapes(
  installed: readonly InstalledUnit[],
): (provider: LibraryUse["provider"]) => Shape {
  const known = new Map<LibraryUse["provider"], Shape>();
  const shapeOf = (provider: LibraryUse["provider"]): Shape =>
    known.getOrInsertComputed(
      provider,
      () => isPlanned(provider) ? link(provider, shapeOf) : installedShape(provider, installed),
    );
  return shapeOf;
}

export function substitute(unit: OpenUnit, fill: (hole: string) => OpenModule): OpenUnit {
  const fillings = [...unit.fillings].map(([hole, each]) => [hole, filled(each, fill)] as const);
  return { provider: unit.provider, fillings: new Map(fillings) };
}

export function isClosed({ fillings }: OpenUnit): boolean {
  return [...fillings.values()].every(({ unit }) => unit !== undefined && isClosed(unit));
}

/** `greeter:lib[Name=english:lib:Name]`. Units that differ read differently. */
export function showOpenUnit({ provider, fillings }: OpenUnit): string {
  const name = isPlanned(provider) ? provider.name : provider.library;
  const pairs = [...fillings].map(([hole, module]) => `${hole}=${showModule(module)}`);
  return pairs.length > 0 ? `${name}[${pairs.join(",")}]` : name;
}

function showModule({ unit, name }: OpenModule): string {
  return unit ? `${showOpenUnit(unit)}:${name}` : `<${name}>`;
}

function filled({ unit, name }: OpenModule, fill: (hole: string) => OpenModule): OpenModule {
  return unit ? { unit: substitute(unit, fill), name } : fill(name);
}

function openUnit(provider: LibraryUse["provider"], holes: readonly string[] = []): OpenUnit {
  return { provider, fillings: new Map(holes.map((name) => [name, { name }])) };
}

function installedShape(unit: InstalledUnit, installed: readonly InstalledUnit[]): Shape {
  const provides = unit.exposedModules.map(({ name, origin = `${unit.id}:${name}` }) => {
    const [id, original] = origin.split(":");
    const home = installed.find((each) => each.id === id) ?? unit;
    return [name, { unit: openUnit(home), name: home.id === id ? original! : name }] as const;
  });
  return { holes: [], provides: new Map(provides), includes: [] };
}

function link(
  component: PlannedComponent,
  shapeOf: (provider: LibraryUse["provider"]) => Shape,
): Shape {
  const { description } = component;
  const holes = new Set<string>();
  const path: string[] = [];
  const mixed = component.libraries.flatMap((use) => {
    const { provider } = use;
    const library = isPlanned(provider) ? provider.description.name : provider.library;
    const mixins = description.mixins
      .filter((mixin) => mixin.package === use.package && mixin.library === library);
    return (mixins.length > 0 ? mixins : [WHOLE]).map(({ provides, requires }) => {
      const shape = shapeOf(provider);
      const renamed = requires.kind === "only" ? requires.modules : [];
      const stray = renamed.find(({ from }) => !shape.holes.includes(from));
      if (stray) throw refusal("C-3503", `\`${library}\` has no signature \`${stray.from}\``);
      return {
        use: { ...use, renamings: [provides] },
        library,
        shape,
        fill: (hole: string) => fill(renamed.find(({ from }) => from === hole)?.to ?? hole),
      };
    });
  });

  function refusal(code: `C-${number}`, cause: string, hint?: string): CairnError {
    const { name, description: { place } } = component;
    return new CairnError(code, `Cannot build \`${name}\`: ${cause}`, { place, hint });
  }

  /** The different modules that the dependencies bring into scope under a name. */
  function inScope(name: string, from?: string): OpenModule[] {
    const found = mixed
      .filter(({ use, library }) => from === undefined || [use.package, library].includes(from))
      .flatMap(({ use, shape, fill }) =>
        originalNames(use.renamings[0]!, name).flatMap((each) => shape.provides.get(each) ?? [])
          .map((module) => filled(module, fill))
      );
    return [...new Map(found.map((module) => [showModule(module), module])).values()];
  }

  function fill(name: string): OpenModule {
    if (path.includes(name)) {
      throw refusal("C-3502", `the module that would fill \`${name}\` needs that signature itself`);
    }
    path.push(name);
    const found = inScope(name);
    path.pop();
    if (found.length > 1) {
      const rivals = found.map((each) => `\`${showModule(each)}\``).join(" and ");
      const hint = "Hide or rename all but one in `mixins`.";
      throw refusal("C-3501", `the signature \`${name}\` could be filled by ${rivals}`, hint);
    }
    if (found[0]) return found[0];
    const isOwn = [...description.exposedModules, ...description.otherModules].includes(name);
    if (description.kind !== "library" || isOwn) {
      const hint = isOwn
        ? `A component cannot fill a signature with its own module: move \`${name}\` to a library.`
        : `Depend on a library that exposes \`${name}\`, or give a module that name in \`mixins\`.`;
      throw refusal("C-3500", `no dependency fills the signature \`${name}\``, hint);
    }
    holes.add(name);
    return { name };
  }

  description.signatures.forEach(fill);
  const includes = mixed.map(({ use, shape, fill }) => (
    { use, unit: substitute(openUnit(use.provider, shape.holes), fill) }
  ));
  const unit = openUnit(component, [...holes].sort(compareText));
  const provides = new Map<string, OpenModule>([
    ...description.exposedModules.map((name) => [name, { unit, name }] as const),
    ...description.reexports.map(({ package: from, original, name }) =>
      [name, inScope(original, from)[0] ?? { unit, name: original }] as const
    ),
  ]);
  return { holes: [...unit.fillings.keys()], provides, includes };
}

/** What a library calls the modules that a renaming brings into scope as `name`. */
function originalNames(renaming: Renaming, name: string): string[] {
  if (renaming.kind === "only") {
    return renaming.modules.filter(({ to }) => to === name).map(({ from }) => from);
  }
  return renaming.kind === "hiding" && renaming.modules.includes(name) ? [] : [name];
}
