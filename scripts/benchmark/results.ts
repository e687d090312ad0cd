/** From samples to medians and ratios, and from those to tables. */

import type { Sample } from "./measure.ts";
import type { Scenario } from "./scenarios.ts";
import type { ToolName } from "./tools.ts";

export interface Result {
  readonly title: string;
  readonly tools: Partial<Record<ToolName, { median: number; seconds: number[] }>>;
  /** Cairn's median as a share of each other tool's. */
  readonly ratios: Partial<Record<ToolName, { ratio: number; target?: number; met?: boolean }>>;
  /** Cairn's median less another tool's, in seconds, where a target is set that way. */
  readonly excesses: Partial<Record<ToolName, { excess: number; margin: number; met: boolean }>>;
  readonly cairnPeakBytes?: number;
}

export function summarise(
  { title, targets, margins }: Pick<Scenario, "title" | "targets" | "margins">,
  samples: ReadonlyMap<ToolName, readonly Sample[]>,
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
    const [ratio, target] = [tools.cairn.median / tools[name]!.median, targets[name]];
    ratios[name] = target === undefined ? { ratio } : { ratio, target, met: ratio <= target };
    const [excess, margin] = [tools.cairn.median - tools[name]!.median, margins?.[name]];
    if (margin !== undefined) excesses[name] = { excess, margin, met: excess <= margin };
  }
  const peaks = (samples.get("cairn") ?? []).flatMap(({ peakBytes }) => peakBytes ?? []);
  return {
    title,
    tools,
    ratios,
    excesses,
    cairnPeakBytes: peaks.length ? Math.max(...peaks) : undefined,
  };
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
      cairnPeakBytes === undefined ? "" : `${Math.round(cairnPeakBytes / 1e6)} MB`,
    ]),
  ]);
  return `${times}\n\n${ratios}`;
}

function showRatio(comparison: Result["ratios"][ToolName]): string {
  if (comparison === undefined) return "";
  const { ratio, target, met } = comparison;
  return ratio.toFixed(2) + (target === undefined ? "" : ` (${target}, ${met ? "met" : "MISSED"})`);
}

function showExcess(comparison: Result["excesses"][ToolName]): string | undefined {
  if (comparison === undefined) return undefined;
  const { excess, margin, met } = comparison;
  const show = (seconds: number) => `${seconds < 0 ? "" : "+"}${Math.round(seconds * 1000)} ms`;
  return `${show(excess)} (${show(margin)}, ${met ? "met" : "MISSED"})`;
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
