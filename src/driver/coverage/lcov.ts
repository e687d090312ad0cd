/** HPC's counts, which are of expressions, as lcov's tracefile, which is of lines. */

import type { Positions } from "../../haskell/ghc/positions.ts";
import { readText } from "../../platform/files/files.ts";
import { relative, resolve } from "../../platform/files/path.ts";
import { compareText } from "../../platform/text/order.ts";

export interface MeasuredModule extends Positions {
  readonly counts: readonly bigint[];
}

/** Paths are relative to `root`. */
export function showLcov(root: string, modules: readonly MeasuredModule[]): string {
  // Two libraries may compile the same file.
  const files = [...Map.groupBy(modules, ({ file }) => resolve(root, file))];
  return files.sort(([left], [right]) => compareText(left, right)).flatMap(([file, group]) => {
    // `genhtml` refuses a file or a line that is not there, as a `LINE` pragma can name.
    const length = readText(file)?.replace(/\n$/, "").split("\n").length ?? 0;
    const sums = new Map<number, bigint>();
    for (const [line, count] of group.flatMap(lineCounts)) {
      if (line >= 1 && line <= length) sums.set(line, (sums.get(line) ?? 0n) + count);
    }
    if (sums.size === 0) return [];
    const lines = [...sums].sort(([left], [right]) => left - right);
    return [
      "TN:",
      `SF:${relative(root, file)}`,
      ...lines.map(([line, count]) => `DA:${line},${count}`),
      `LF:${lines.length}`,
      `LH:${lines.filter(([, count]) => count > 0n).length}`,
      "end_of_record",
    ];
  }).map((line) => `${line}\n`).join("");
}

/**
 * A line has the highest count of the expressions that begin on it. A declaration counts only where
 * none does, since entering a function says nothing of its first clause.
 */
function lineCounts({ boxes, counts }: MeasuredModule): [line: number, count: bigint][] {
  const counted = boxes.map((box, index) => ({ ...box, count: counts[index] ?? 0n }));
  return [...Map.groupBy(counted, ({ line }) => line)].map(([line, all]) => {
    const expressions = all.filter(({ isExpression }) => isExpression);
    const own = expressions.length > 0 ? expressions : all;
    return [line, own.reduce((most, { count }) => count > most ? count : most, 0n)];
  });
}
