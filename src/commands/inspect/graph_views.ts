/** The forms in which Stack prints a graph of packages. Scripts parse them, so they match its own. */

import { showVersion, type Version } from "../../haskell/cabal/version.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import { packageId } from "../../project/plan/names.ts";
import type { Graph, Node } from "./graph.ts";
import { wiredInPackages } from "./wired_in.ts";

const UNKNOWN = "<unknown>";

export type Label = (node: Node) => string;

export function labelWith(separator: string, showsLicense = false): Label {
  return ({ name, version, license }) =>
    name + separator + (showsLicense ? license || UNKNOWN : showVersion(version));
}

/**
 * What is below a package is drawn once, and `(*)` then stands for it, since a line for each path
 * makes millions. A single line is simply repeated, and so is a branch that `depth` had cut shorter.
 * A test suite can close a cycle, which is not followed a second time.
 */
export function asTree(
  graph: Graph,
  roots: readonly string[],
  label: Label,
  depth: number,
): Iterable<string> {
  const nodesOf = (names: readonly string[]) => names.flatMap((name) => graph.get(name) ?? []);
  const drawnLevels = new Map<Node, number>();
  function* draw(nodes: readonly Node[], above: Node[], margin: string): Generator<string> {
    const levels = depth - above.length;
    for (const node of nodes) {
      const isLast = node === nodes.at(-1);
      const below = levels > 0 ? nodesOf(node.dependencies) : [];
      const isShort = below.length < 2 && below.every((each) => each.dependencies.length === 0);
      const isRepeat = !isShort && (drawnLevels.get(node) ?? 0) >= levels;
      const isCycle = above.includes(node);
      const branches = below.length > 0 && !isRepeat && !isCycle;
      const mark = isRepeat && !isCycle ? " (*)" : "";
      yield `${margin}${isLast ? "└" : "├"}─${branches ? "┬" : "─"} ${label(node)}${mark}`;
      if (!branches) continue;
      drawnLevels.set(node, levels);
      yield* draw(below, [...above, node], margin + (isLast ? "  " : "│ "));
    }
  }
  return draw(nodesOf(roots), [], "");
}

export function asJson(graph: Graph): string {
  return JSON.stringify(
    [...graph.values()].reverse().map((node) => ({
      dependencies: node.dependencies,
      license: node.license || UNKNOWN,
      location: locationOf(node),
      name: node.name,
      version: showVersion(node.version),
    })),
  );
}

function locationOf(node: Node): object | undefined {
  const { origin } = node;
  if (origin === undefined) return undefined;
  if (typeof origin === "string") return { type: "project package", url: `file://${origin}/` };
  const type = origin.kind;
  if (origin.kind === "hackage") {
    return { type, url: `https://hackage.haskell.org/package/${packageId(node)}` };
  }
  const url = "path" in origin ? `file://${origin.path}` : showUrl(origin.url);
  return origin.kind === "archive"
    ? { sha256: origin.sha256, size: origin.size, type, url }
    : { commit: origin.commit, subdir: origin.subdirectory, type, url };
}

/** `own` are the project's packages, which are drawn dashed when others are beside them. */
export function asDot(
  graph: Graph,
  own: readonly string[],
  isExternal: boolean,
  compiler: Version,
): string[] {
  const wiredIn = wiredInPackages(compiler);
  const nodes = [...graph.values()].map(({ name, dependencies }) => ({
    name,
    edges: dependencies.filter((other) => graph.has(other)),
    shape: wiredIn.includes(name) ? " [shape=box]" : "",
  }));
  return [
    "strict digraph deps {",
    ...own.map((name) => `"${name}" [style=${isExternal ? "dashed" : "solid"}];`),
    ...nodes.filter(({ edges, shape }) => shape || edges.length === 0)
      .map(({ name, edges, shape }) => `{${edges.length ? "" : "rank=max; "}"${name}"${shape}; };`),
    ...nodes.flatMap(({ name, edges }) => edges.map((other) => `"${name}" -> "${other}";`)),
    "}",
  ];
}
