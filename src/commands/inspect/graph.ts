/** The graph of packages that `ls dependencies`, `dot` and the reports show. No bound is checked. */

import type { Component, Package } from "../../haskell/cabal/description.ts";
import { anyVersion, type Version, type VersionRange } from "../../haskell/cabal/version.ts";
import { reachable } from "../../platform/collections.ts";
import { CairnError, type Place } from "../../platform/error.ts";
import { sortedByName } from "../../platform/text/order.ts";
import type { Candidate } from "../../project/plan/plan.ts";
import { defaultComponents, type Targets } from "../../project/plan/targets.ts";
import type { Pin } from "../../project/sources/locations.ts";
import type { Available } from "./available.ts";
import { asOldLicense, licenseOf } from "./licenses.ts";

export interface Node {
  readonly name: string;
  readonly version: Version;
  readonly role: Candidate["role"] | "compiler";
  /** Absent for a package that comes with GHC. */
  readonly description?: Package;
  /** As Stack prints it, and as the package says it. */
  readonly license?: string;
  readonly declaredLicense?: string;
  /** A folder or a pin. A package that comes with GHC has neither. */
  readonly origin?: string | Pin;
  /** Sorted. Past the depth that was asked for, they have no nodes. */
  readonly dependencies: readonly string[];
  /** Each mention of another package, whether or not it is there. */
  readonly needs: readonly Need[];
}

export interface Need {
  readonly package: string;
  readonly range: VersionRange;
  readonly place?: Place;
  /** Absent for the Setup program, and in a package that comes with GHC. */
  readonly component?: Component;
  readonly isTool?: boolean;
}

/** In the order of names. */
export type Graph = ReadonlyMap<string, Node>;

export interface GraphOptions {
  /** Whether to look beyond the targets. */
  readonly isExternal: boolean;
  readonly depth: number;
  readonly pruned: readonly string[];
  /** If there are any, only what leads to one of them is kept. */
  readonly reached: readonly string[];
  /** Whether a package that is nowhere to be found is only left without a node. */
  readonly allowsMissing?: boolean;
}

export const WHOLE_GRAPH: GraphOptions = {
  isExternal: true,
  depth: Infinity,
  pruned: [],
  reached: [],
};

export async function loadGraph(
  available: Available,
  targets: Targets,
  options: GraphOptions,
): Promise<Graph> {
  const nodes = new Map<string, Node>();
  let level = [...targets.components.keys()];
  for (let depth = 0; level.length > 0 && depth <= options.depth; depth++) {
    const found = await Promise.all(
      level.map((name) => nodeFor(name, available, targets, options)),
    );
    for (const node of found) nodes.set(node.name, node);
    level = [...new Set(found.flatMap((node) => node.dependencies))].filter((it) => !nodes.has(it));
  }
  const own = available.project.map(({ description }) => description.name);
  return new Map(sortedByName(prune([...nodes.values()], own, options)).map((it) => [it.name, it]));
}

async function nodeFor(
  name: string,
  available: Available,
  targets: Targets,
  options: GraphOptions,
): Promise<Node> {
  const { project, offers, globals, describe } = available;
  const isKept = (name: string) => options.isExternal || targets.components.has(name);
  const local = (name: string) => project.find(({ description }) => description.name === name);
  const tidy = (names: readonly string[]) =>
    [...new Set(names)].filter((each) => each !== name && isKept(each)).sort();
  const own = local(name);
  const offer = offers.get(name);
  if (!own && !offer) {
    const { version, license, dependencies } = globals.packages.get(name)!;
    return {
      name,
      version,
      role: "compiler",
      license: license && asOldLicense(license),
      declaredLicense: license,
      dependencies: tidy(dependencies),
      needs: tidy(dependencies).map((name) => ({ package: name, range: anyVersion })),
    };
  }
  const description = own?.description ?? await describe(offer!);
  const components = [
    ...new Set([...defaultComponents(description), ...targets.components.get(name) ?? []]),
  ];
  const hasSource = (name: string) => offers.has(name) || local(name) !== undefined;
  const libraries = librariesOf(description, components).filter((need) => isKept(need.package));
  const isThere = (need: Need) => hasSource(need.package) || globals.packages.has(need.package);
  const missing = libraries.find((need) => !isThere(need));
  if (missing && !options.allowsMissing) {
    const cause =
      `\`${missing.package}\` is not in the project, its \`extra-deps\` or its snapshot`;
    throw new CairnError("S-7151", `Cannot list the dependencies of \`${name}\`: ${cause}`, {
      place: missing.place,
      hint: "`cairn build --dry-run` says what to add.",
    });
  }
  // A tool that no package provides is looked for on the `PATH`.
  const tools = components
    .flatMap((component) =>
      component.toolDependencies.map((it) => ({ ...it, component, isTool: true }))
    )
    .filter((it) => hasSource(it.package));
  const needs = [...libraries, ...tools].filter((need) => need.package !== name);
  return {
    name,
    version: description.version,
    role: offer?.role ?? "project",
    description,
    license: licenseOf(description),
    declaredLicense: description.license,
    origin: offer ? "pin" in offer ? offer.pin : offer.directory : own!.directory,
    dependencies: tidy(needs.filter(isThere).map((need) => need.package)),
    needs,
  };
}

function librariesOf(
  { setupDependencies = [] }: Package,
  components: readonly Component[],
): Need[] {
  const ofComponent = (component: Component) =>
    component.dependencies.map((need) => ({ ...need, component }));
  return [...setupDependencies, ...components.flatMap(ofComponent)];
}

/** What only the removed packages needed goes too, unless it is one of the project's `own`. */
function prune(nodes: readonly Node[], own: readonly string[], options: GraphOptions): Node[] {
  const leadsOn = reachable(
    options.reached,
    (name) => nodes.filter((node) => node.dependencies.includes(name)).map((node) => node.name),
  );
  const names = new Set(nodes.map(({ name }) => name));
  const isRemoved = (name: string) =>
    options.pruned.includes(name) ||
    (options.reached.length > 0 && names.has(name) && !leadsOn.has(name));
  const left = new Map(
    nodes.filter(({ name }) => !isRemoved(name)).map((node) => [
      node.name,
      { ...node, dependencies: node.dependencies.filter((name) => !isRemoved(name)) },
    ]),
  );
  const needed = reachable(own, (name) => left.get(name)?.dependencies ?? []);
  return [...left.values()].filter(({ name }) => needed.has(name));
}
