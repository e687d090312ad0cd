/** From samples to medians and ratios, and from those to tables. */

import type { Sample } from "./measure.ts";
import type { Scenario } from "./scenarios.ts";
import type { ToolName } from "./tools.ts";

export interface Result {
  readonly title: string;
  readonly tools: Partial<Record<ToolName, { median: number; seconds: number[] }>>;
  /** Cairn's median as a share of each other tool's. */
  readonly ratios: Partial<Record<ToolName, { ratio: number; target?: number; met?: boolean }>>;
  readonly cairnPeakBytes?: number;
}

export function summarise(
  { title, targets }: Pick<Scenario, "title" | "targets">,
  samples: ReadonlyMap<ToolName, readonly Sample[]>,
): Result {
  const tools: Result["tools"] = {};
  for (const [name, taken] of samples) {
    const seconds = taken.map((sample) => sample.seconds);
    tools[name] = { median: median(seconds), seconds };
  }
  const ratios: Result["ratios"] = {};
  for (const name of samples.keys()) {
    if (name === "cairn" || !tools.cairn) continue;
    const [ratio, target] = [tools.cairn.median / tools[name]!.median, targets[name]];
    ratios[name] = target === undefined ? { ratio } : { ratio, target, met: ratio <= target };
  }
  const peaks = (samples.get("cairn") ?? []).flatMap(({ peakBytes }) => peakBytes ?? []);
  return { title, tools, ratios, cairnPeakBytes: peaks.length ? Math.max(...peaks) : undefined };
}

function median(values: readonly number[]): number {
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
    ...results.map(({ title, ratios, cairnPeakBytes }) => [
      title,
      ...rivals.map((name) => showRatio(ratios[name])),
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

/** Markdown, aligned so that it reads in a terminal too. */
function table([head = [], ...rows]: string[][]): string {
  const widths = head.map((cell, column) => {
    return Math.max(cell.length, ...rows.map((row) => row[column]!.length));
  });
  return [head, widths.map((width) => "-".repeat(width)), ...rows]
    .map((row) => `| ${row.map((cell, column) => cell.padEnd(widths[column]!)).join(" | ")} |`)
    .join("\n");
}
