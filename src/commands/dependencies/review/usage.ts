/** Who needs whom in a project's graph, and within which bounds. Pure. */

import {
  showRange,
  showVersion,
  type VersionRange,
  withinRange,
} from "../../../haskell/cabal/version.ts";
import type { Place } from "../../../platform/error.ts";
import type { Configuration } from "../../../project/config/configuration.ts";
import { allowsNewerIn } from "../../../project/modes.ts";
import { componentName } from "../../../project/plan/names.ts";
import { boundApplies } from "../../../project/plan/needs.ts";
import { resolveTargets } from "../../../project/plan/targets.ts";
import type { Available } from "../../inspect/available.ts";
import { type Graph, loadGraph, type Need, type Node, WHOLE_GRAPH } from "../../inspect/graph.ts";

/** One need of one package, as the reports give it. */
export interface Link {
  /** A component of the project, such as `app:lib`, or the name of any other package. */
  readonly from: string;
  readonly package: string;
  /** Absent when any version will do. */
  readonly bounds?: string;
  /** Absent when no source has the package. */
  readonly version?: string;
  /** It is needed for one of its programs. */
  readonly isTool?: boolean;
  /** Only for a file of the project. */
  readonly place?: Place;
}

/** What every component of the project needs, with test suites and benchmarks. */
export function wholeGraph(available: Available): Promise<Graph> {
  const options = { directory: ".", tests: true, benchmarks: true };
  const targets = resolveTargets([], available.project, options);
  return loadGraph(available, targets, { ...WHOLE_GRAPH, allowsMissing: true });
}

export function usesOf(graph: Graph): { user: Node; need: Need }[] {
  return [...graph.values()].flatMap((user) => user.needs.map((need) => ({ user, need })));
}

/** The needs that the planner would refuse: a package is missing, or out of bounds. */
export function unmetNeeds(graph: Graph, configuration: Configuration): Link[] {
  const unmet = usesOf(graph).filter(({ user, need }) => {
    const provider = graph.get(need.package);
    if (!provider) return true;
    const isInSnapshot = provider.role === "snapshot" || provider.role === "compiler";
    return !withinRange(provider.version, need.range) && isBound(user, isInSnapshot, configuration);
  });
  return distinct(unmet.map(({ user, need }) => linkOf(graph, user, need)));
}

/** Whether the planner holds a package to its bounds on another. */
export function isBound(
  { role, description }: Node,
  isInSnapshot: boolean,
  configuration: Configuration,
): boolean {
  const allowsNewer = allowsNewerIn(configuration);
  return role !== "compiler" &&
    boundApplies({ allowsNewer }, { role, description: description! }, isInSnapshot);
}

/**
 * The shortest paths to a package from each component of the project, the nearest components first.
 * Their number can grow exponentially, so each component gets at most `limit`.
 */
export function shortestPaths(
  graph: Graph,
  goal: string,
  limit: number,
): { paths: Link[][]; isComplete: boolean } {
  // Nothing is built on a test suite or a benchmark, so they only ever start a path.
  const onward = ({ component }: Need) =>
    component?.kind !== "test" && component?.kind !== "benchmark";
  const users = Map.groupBy(
    usesOf(graph).filter(({ need }) => onward(need)),
    (it) => it.need.package,
  );
  const distances = new Map([[goal, 0]]);
  for (const [name, distance] of distances) {
    for (const { user } of users.get(name) ?? []) {
      if (!distances.has(user.name)) distances.set(user.name, distance + 1);
    }
  }

  function* follow(user: Node, needs: readonly Need[]): Generator<Link[]> {
    const leading = needs.filter((need) => distances.has(need.package));
    const least = Math.min(...leading.map((need) => distances.get(need.package)!));
    const nearest = leading.filter((need) => distances.get(need.package) === least);
    for (const [name, [need]] of Map.groupBy(nearest, (need) => need.package)) {
      const link = linkOf(graph, user, need!);
      if (name === goal) yield [link];
      else {
        const next = graph.get(name)!;
        for (const rest of follow(next, next.needs.filter(onward))) yield [link, ...rest];
      }
    }
  }

  const found = [...graph.values()]
    .filter(({ name, role }) => role === "project" && name !== goal)
    .flatMap((user) =>
      [...Map.groupBy(user.needs, (need) => need.component).values()]
        .map((needs) => follow(user, needs).take(limit + 1).toArray())
    );
  return {
    paths: found.flatMap((paths) => paths.slice(0, limit)).sort((a, b) => a.length - b.length),
    isComplete: found.every((paths) => paths.length <= limit),
  };
}

export function linkOf(graph: Graph, user: Node, need: Need): Link {
  const version = graph.get(need.package)?.version;
  const isOwn = user.role === "project";
  const part = need.component
    ? componentName(user.description!, need.component)
    : `${user.name}:setup`;
  return {
    from: isOwn ? part : user.name,
    package: need.package,
    bounds: showBounds(need.range),
    version: version && showVersion(version),
    isTool: need.isTool,
    place: isOwn ? need.place : undefined,
  };
}

/** Several components of a dependency often say the same. */
export function distinct(links: readonly Link[]): Link[] {
  return [...new Map(links.map((link) => [JSON.stringify(link), link])).values()];
}

/** `app:lib -> aeson 2.2.3.0 (>=2) -> text 2.1`. */
export function showChain(path: readonly Link[]): string {
  const steps = path.map(({ package: name, version, bounds, isTool }) => {
    const notes = [isTool && "as a tool", bounds].filter(Boolean).join(", ");
    return [name, version, notes && `(${notes})`].filter(Boolean).join(" ");
  });
  return [path[0]!.from, ...steps].join(" -> ");
}

/** `app:lib needs text <2, but there is 2.1`. */
export function showUnmet({ from, package: name, bounds, version }: Link): string {
  const need = `${from} needs ${bounds ? `${name} ${bounds}` : name}`;
  return version ? `${need}, but there is ${version}` : `${need}, which is missing`;
}

function showBounds(range: VersionRange): string | undefined {
  const text = showRange(range);
  return text === ">=0" ? undefined : text;
}
