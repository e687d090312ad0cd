/** `ls dependencies` in its five forms, and `dot`. */

import { loadAvailable } from "../../commands/inspect/available.ts";
import { type Graph, type GraphOptions, loadGraph } from "../../commands/inspect/graph.ts";
import {
  asDot,
  asJson,
  asTree,
  type Label,
  labelWith,
} from "../../commands/inspect/graph_views.ts";
import type { Version } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { basename } from "../../platform/files/path.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import { requirePackages } from "../../project/configuration.ts";
import { resolveTargets } from "../../project/plan/targets.ts";
import type { CommandLine } from "../command_line.ts";
import type { CommandSession } from "../command_session.ts";
import { printLines } from "../print.ts";
import { parseCabalFlag } from "../request.ts";
import { VERSION } from "../version.ts";

interface Loaded extends GraphOptions {
  readonly graph: Graph;
  /** The names of all project packages, and of those that are targets. Both are sorted. */
  readonly own: readonly string[];
  readonly roots: readonly string[];
  readonly compiler: Version;
  readonly projectName: string;
}

export function text(session: CommandSession): Promise<number> {
  const { line } = session;
  return print(session, true, ({ graph, own }) => {
    const named = (flag: string) => line.values(flag).flatMap((it) => it === "$locals" ? own : it);
    const [kept, dropped] = [named("query"), named("filter")];
    return [...graph.values()]
      .filter(({ name }) => !dropped.includes(name) && (kept.length === 0 || kept.includes(name)))
      .map(labelOf(line));
  });
}

export function tree(session: CommandSession): Promise<number> {
  return print(session, true, function* ({ graph, roots, depth }) {
    yield "Packages";
    yield* asTree(graph, roots, labelOf(session.line), depth);
  });
}

export function json(session: CommandSession): Promise<number> {
  return print(session, true, ({ graph }) => [asJson(graph)]);
}

export function cabal(session: CommandSession): Promise<number> {
  return print(session, true, ({ graph }) => [
    "constraints:",
    ...[...graph.values()].map(labelWith(" ==")).map((constraint) => `  , ${constraint}`),
  ]);
}

export function cyclonedx(session: CommandSession): Promise<number> {
  return print(session, true, async ({ graph, ...subject }) => {
    const { asCycloneDx } = await import("../../commands/dependencies/review/cyclonedx.ts");
    return [
      JSON.stringify(await asCycloneDx(graph, { ...subject, cairnVersion: VERSION }), null, 2),
    ];
  });
}

export function dot(session: CommandSession): Promise<number> {
  return print(
    session,
    false,
    ({ graph, own, pruned, isExternal, compiler }) =>
      asDot(graph, own.filter((name) => !pruned.includes(name)), isExternal, compiler),
  );
}

async function print(
  session: CommandSession,
  isExternalByDefault: boolean,
  view: (loaded: Loaded) => Iterable<string> | Promise<Iterable<string>>,
): Promise<number> {
  const { line } = session;
  const options = graphOptions(line, isExternalByDefault);
  const flags = line.values("flag").map(parseCabalFlag);
  const context = await session.context();
  requirePackages(context.configuration);
  const available = await loadAvailable(context, flags, line.isOn("global-hints"));
  const targets = resolveTargets(line.operands, available.project, {
    directory: session.options.directory,
    tests: context.configuration.get("build.test"),
    benchmarks: context.configuration.get("build.bench"),
  });
  const own = available.project.map(({ description }) => description.name).sort();
  for (const { name } of targets.others) {
    const hint = didYouMean(name, own);
    if (available.offers.has(name) || available.globals.packages.has(name)) {
      const text = `Ignoring \`${name}\`, which is not a project package`;
      context.emit({ kind: "message", level: "warning", text, hint });
    } else {throw new CairnError("S-8506", `Cannot look at \`${name}\`: there is no such package`, {
        hint,
      });}
  }
  const graph = await loadGraph(available, targets, options);
  const roots = own.filter((name) => targets.components.has(name));
  const { compiler } = available.globals;
  const projectName = basename(context.configuration.projectRoot);
  return await printLines(
    session,
    await view({ ...options, graph, own, roots, compiler, projectName }),
  );
}

function graphOptions(line: CommandLine, isExternalByDefault: boolean): GraphOptions {
  const depth = line.value("depth");
  if (depth !== undefined && !/^\d+$/.test(depth)) {
    throw new CairnError("C-1206", `Cannot read \`--depth\`: \`${depth}\` is not a whole number`);
  }
  const names = (flag: string) => line.values(flag).flatMap((it) => it.match(/[^,\s]+/g) ?? []);
  return {
    isExternal: line.isOn("external", isExternalByDefault),
    depth: Number(depth ?? Infinity),
    pruned: [...names("prune"), ...line.isOn("include-base", true) ? [] : ["base"]],
    reached: names("reach"),
  };
}

function labelOf(line: CommandLine): Label {
  // Stack reads these two escapes, which are awkward to type.
  const separator = (line.value("separator") ?? " ").replaceAll("\\t", "\t").replaceAll(
    "\\n",
    "\n",
  );
  return labelWith(separator, line.isOn("license"));
}
