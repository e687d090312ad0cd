/** From samples to medians and ratios, and from those to tables. */

import type { Sample } from "./measure.ts";
import type { Scenario } from "./scenarios.ts";
import type { ToolName } from "./tools.ts";

const MOST_OF_GHCI_MEMORY = 1.3;

export interface Result {
  readonly title: string;
  readonly tools: Partial<Record<ToolName, { median: number; seconds: number[] }>>;
  /** Cairn's median as a share of each other tool's. */
  readonly ratios: Partial<Record<ToolName, { ratio: number; target?: number; met?: boolean }>>;
  /** Cairn's median less another tool's, in seconds, where a target is set that way. */
  readonly excesses: Partial<Record<ToolName, { excess: number; margin: number; met: boolean }>>;
  readonly cairnPeakBytes?: number;
  /** The most memory that Cairn's resident compilers had, and the most that GHCi had. */
  readonly compilers?: { bytes: number; ghciBytes: number };
  /** Cairn's median against its own target: in seconds, or as a share of another scenario's. */
  readonly own?: { value: number; limit: number; unit: string; met: boolean };
  /** The medians of Cairn's further figures. */
  readonly facts: Readonly<Record<string, number>>;
}

export function summarise(
  { title, targets, margins, limit }: Omit<Scenario, "samples">,
  samples: ReadonlyMap<ToolName, readonly Sample[]>,
  other?: Result,
): Result {
  const tools: Result["tools"] = {};
  for (const [name, taken] of samples) {
    const seconds = taken.map((sample) => sample.seconds);
    tools[name] = { median: median(seconds), seconds };
  }
  const ratios: Result["ratios"] = {};
  const excesses: Result["excesses"] = {};
  for (const name of samples.keys()) {
    if (name === "cairn" || !tools.cairn) continue;
    const [ratio, target] = [tools.cairn.median / tools[name]!.median, targets?.[name]];
    ratios[name] = target === undefined ? { ratio } : { ratio, target, met: ratio <= target };
    const [excess, margin] = [tools.cairn.median - tools[name]!.median, margins?.[name]];
    if (margin !== undefined) excesses[name] = { excess, margin, met: excess <= margin };
  }
  const own = samples.get("cairn") ?? [];
  const facts = Object.keys(own[0]?.facts ?? {})
    .map((name) => [name, median(own.map(({ facts }) => facts![name]!))]);
  const most = (name: ToolName, field: "peakBytes" | "compilerBytes") =>
    Math.max(0, ...samples.get(name)?.map((sample) => sample[field] ?? 0) ?? []) || undefined;
  const [bytes, ghciBytes] = [most("cairn", "compilerBytes"), most("ghc", "compilerBytes")];
  return {
    title,
    tools,
    ratios,
    excesses,
    cairnPeakBytes: most("cairn", "peakBytes"),
    compilers: bytes && ghciBytes ? { bytes, ghciBytes } : undefined,
    own: limit && tools.cairn && judge(tools.cairn.median, limit, other),
    facts: Object.fromEntries(facts),
  };
}

function judge(seconds: number, limit: Required<Scenario>["limit"], other?: Result): Result["own"] {
  const [value, most, unit] = "seconds" in limit
    ? [seconds, limit.seconds, "seconds"]
    : [seconds / other!.tools.cairn!.median, limit.share, `to its ${other!.title.toLowerCase()}`];
  return { value, limit: most, unit, met: value <= most };
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)]! + sorted[Math.ceil(middle)]!) / 2;
}

export function showResults(results: readonly Result[], tools: readonly ToolName[]): string {
  const times = table([
    ["Median seconds", ...tools],
    ...results.map((result) => [
      result.title,
      ...tools.map((name) => result.tools[name]?.median.toFixed(3) ?? ""),
    ]),
  ]);
  if (!tools.includes("cairn")) return times;
  const rivals = tools.filter((name) => name !== "cairn");
  const ratios = table([
    ["Cairn (target)", ...rivals.map((name) => `to ${name}`), "own peak memory"],
    ...results.map(({ title, ratios, excesses, cairnPeakBytes }) => [
      title,
      ...rivals.map((name) => showExcess(excesses[name]) ?? showRatio(ratios[name])),
      cairnPeakBytes === undefined ? "" : showBytes(cairnPeakBytes),
    ]),
  ]);
  return [times, ratios, ...showOwnTargets(results), ...showCompilers(results)].join("\n\n");
}

function showCompilers(results: readonly Result[]): string[] {
  const rows = results.flatMap(({ title, compilers }) => {
    if (!compilers) return [];
    const { bytes, ghciBytes } = compilers;
    const [ratio, target] = [bytes / ghciBytes, MOST_OF_GHCI_MEMORY];
    return [[
      title,
      showBytes(bytes),
      showBytes(ghciBytes),
      showRatio({ ratio, target, met: ratio <= target }),
    ]];
  });
  return rows.length === 0
    ? []
    : [table([["Memory", "resident compilers", "GHCi", "ratio (target)"], ...rows])];
}

function showBytes(bytes: number): string {
  return `${Math.round(bytes / 1e6)} MB`;
}

/** One table for each kind of target. */
function showOwnTargets(results: readonly Result[]): string[] {
  const kinds = Map.groupBy(results.filter(({ own }) => own), ({ own }) => own!.unit);
  return [...kinds].map(([unit, some]) =>
    table([
      ["Cairn (target)", unit, ...Object.keys(some[0]!.facts)],
      ...some.map(({ title, own, facts }) => [
        title,
        `${own!.value.toFixed(3)} (${own!.limit}, ${own!.met ? "met" : "MISSED"})`,
        ...Object.values(facts).map((value) => `${Math.round(value)}`),
      ]),
    ])
  );
}

/** The table of the performance page, from which the README's chart is drawn. */
export function showForPage(results: readonly Result[]): string {
  const marked = (text = "", met = true) => met ? text : `**${text}**`;
  const seconds = (value: number) => value < 1 ? value.toFixed(3) : value.toPrecision(3);
  const rows = results.filter(({ own }) => !own).map(({ title, tools, ratios, excesses }) => [
    title.startsWith("exec") ? `\`${title}\`` : title,
    ...[tools.cairn, tools.stack, tools.cabal, tools.ghc].map((it) => it ? seconds(it.median) : ""),
    marked(ratios.stack?.ratio.toFixed(2), ratios.stack?.met),
    `${ratios.stack?.target ?? ""}`,
    excesses.ghc
      ? marked(showMilliseconds(excesses.ghc.excess), excesses.ghc.met)
      : marked(ratios.ghc?.ratio.toFixed(2), ratios.ghc?.met),
  ]);
  const times = ["Cairn", "Stack", "cabal", "Bare GHC"];
  return table([["Seconds", ...times, "To Stack", "Target", "To bare GHC"], ...rows]);
}

function showRatio(comparison: Result["ratios"][ToolName]): string {
  if (comparison === undefined) return "";
  const { ratio, target, met } = comparison;
  return ratio.toFixed(2) + (target === undefined ? "" : ` (${target}, ${met ? "met" : "MISSED"})`);
}

function showExcess(comparison: Result["excesses"][ToolName]): string | undefined {
  if (comparison === undefined) return undefined;
  const { excess, margin, met } = comparison;
  return `${showMilliseconds(excess)} (${showMilliseconds(margin)}, ${met ? "met" : "MISSED"})`;
}

function showMilliseconds(seconds: number): string {
  return `${seconds < 0 ? "" : "+"}${Math.round(seconds * 1000)} ms`;
}

/** Markdown, aligned so that it reads in a terminal too. */
function table([head = [], ...rows]: string[][]): string {
  const widths = head.map((cell, column) => {
    return Math.max(cell.length, ...rows.map((row) => row[column]!.length));
  });
  return [head, widths.map((width) => "-".repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ")} |`)
    .join("\n");
}
