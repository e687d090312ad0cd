/** Follows the targets to all that they need. Pure: all that it knows comes in as arguments. */

import type {
  Component,
  Dependency,
  Mixin,
  ToolDependency,
} from "../../haskell/cabal/description.ts";
import { fallbackReason } from "./fallback.ts";
import { interpretsPackage } from "./interpreting.ts";
import { componentName } from "./names.ts";
import { type Catalogue, provideLibrary, provideTool, type Resolution } from "./needs.ts";
import { optionsFor, type ScopedOptions } from "./options.ts";
import {
  type Candidate,
  isPlanned,
  type LibraryUse,
  type PlannedComponent,
  type PlannedPackage,
} from "./plan.ts";
import type { Problem } from "./problems.ts";
import { withGhcOptionsTogether } from "./program_options.ts";
import type { Ingredients } from "./store_key.ts";
import { defaultComponents, type Targets } from "./targets.ts";

export interface PlanOptions {
  readonly ghcOptions: ScopedOptions;
  readonly configureOptions: ScopedOptions;
  /** All that shapes every compiled dependency alike: the toolchain, the ways, search paths. */
  readonly recipe: Ingredients;
}

type Draft<T> = { -readonly [Key in keyof T]: T[Key] };
type PackageDraft = Omit<Draft<PlannedPackage>, "components"> & { components: ComponentDraft[] };
export type ComponentDraft = Omit<Draft<PlannedComponent>, "package"> & { package: PackageDraft };

export class Graph {
  readonly #packages = new Map<Candidate, PackageDraft>();
  readonly components = new Map<Component, ComponentDraft>();
  readonly problems: Problem[] = [];
  /** The packages that were looked for. The graph is whole once the catalogue has all that exist. */
  readonly sought = new Set<string>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly targets: Targets,
    private readonly options: PlanOptions,
  ) {
    for (const [name, components] of targets.components) {
      const candidate = catalogue.candidates.get(name)!;
      const added = [...components].map((component) => this.#add(candidate, component, []));
      if (!added.some((component) => interpretsPackage(component, catalogue.installed))) continue;
      for (const component of defaultComponents(candidate.description)) {
        if (component.kind === "library") this.#add(candidate, component, []);
      }
    }
    for (const { name } of targets.others) {
      this.sought.add(name);
      const candidate = catalogue.candidates.get(name);
      if (candidate) this.#addPackage(candidate, []);
    }
    this.#settleFallbacks();
  }

  #addPackage(candidate: Candidate, chain: readonly string[]): void {
    for (const each of defaultComponents(candidate.description)) this.#add(candidate, each, chain);
  }

  #add(candidate: Candidate, description: Component, above: readonly string[]): ComponentDraft {
    const known = this.components.get(description);
    if (known) return known;
    const owner = candidate.description;
    const component: ComponentDraft = {
      name: componentName(owner, description),
      unitId: "",
      package: this.#packageOf(candidate),
      description,
      isTarget: this.targets.components.get(owner.name)?.has(description) ?? false,
      libraries: [],
      tools: [],
    };
    this.components.set(description, component);
    component.package.components.push(component);

    const chain = [...above, component.name];
    component.libraries = this.#uses(
      candidate,
      description.dependencies,
      description.mixins,
      chain,
    );
    component.tools = description.toolDependencies.flatMap((need) => {
      this.sought.add(need.package);
      const resolution = provideTool(this.catalogue, candidate, need);
      const provider = resolution && this.#follow(resolution, need, chain);
      return provider && isPlanned(provider) ? [provider] : [];
    });
    // As in Stack, a dependency comes with its executables, and builds count on finding them.
    if (!this.targets.components.has(owner.name)) this.#addPackage(candidate, above);
    return component;
  }

  /** A Setup program builds all of a kind of component or none, and may have needs of its own. */
  #settleFallbacks(): void {
    for (let size = -1; size !== this.components.size;) {
      size = this.components.size;
      for (const [candidate, planned] of this.#packages) {
        if (planned.fallback) continue;
        const { description: owner, configureOptions } = planned;
        const components = planned.components.map(({ description }) => description);
        planned.fallback = fallbackReason(owner, components, configureOptions);
        if (!planned.fallback) continue;
        const [tests, benchmarks] = ["test", "benchmark"]
          .map((wanted) => components.some(({ kind }) => kind === wanted));
        for (const each of defaultComponents(owner, { tests, benchmarks })) {
          this.#add(candidate, each, []);
        }
        const needs = ["Custom", "Hooks"].includes(owner.buildType) && owner.setupDependencies;
        planned.setupLibraries = this.#uses(candidate, needs || [], [], [`${owner.name}:setup`]);
      }
    }
  }

  #uses(
    user: Candidate,
    needs: readonly Dependency[],
    mixins: readonly Mixin[],
    chain: readonly string[],
  ): LibraryUse[] {
    return needs.flatMap((need) => {
      this.sought.add(need.package);
      const provider = this.#follow(provideLibrary(this.catalogue, user, need), need, chain);
      return provider ? [use(mixins, need, provider)] : [];
    });
  }

  #follow(
    resolution: Resolution,
    need: Dependency | ToolDependency,
    chain: readonly string[],
  ): LibraryUse["provider"] | undefined {
    if (resolution.kind === "installed") return resolution.unit;
    if (resolution.kind === "source") {
      return this.#add(resolution.candidate, resolution.component, chain);
    }
    const { package: name, range, place } = need;
    this.problems.push({ chain, package: name, range, place, cause: resolution });
    return undefined;
  }

  #packageOf(candidate: Candidate): PackageDraft {
    const { name } = candidate.description;
    const isTarget = this.targets.components.has(name) ||
      this.targets.others.some((target) => target.name === name);
    const planned = this.#packages.get(candidate) ?? {
      ...candidate,
      isTarget,
      ...withGhcOptionsTogether(
        optionsFor(candidate, isTarget, this.options.ghcOptions, candidate.ghcOptions),
        optionsFor(candidate, isTarget, this.options.configureOptions),
      ),
      components: [],
      setupLibraries: [],
    };
    this.#packages.set(candidate, planned);
    return planned;
  }
}

function use(
  mixins: readonly Mixin[],
  need: Dependency,
  provider: LibraryUse["provider"],
): LibraryUse {
  const renamings = mixins
    .filter((mixin) => mixin.package === need.package && mixin.library === need.library)
    .map(({ provides }) => provides);
  return {
    package: need.package,
    version: isPlanned(provider) ? provider.package.description.version : provider.version,
    provider,
    renamings: renamings.length > 0 ? renamings : [{ kind: "all" }],
  };
}
