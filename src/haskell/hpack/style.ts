/** The habits of an existing Cabal file, which a new one keeps so that the difference is small. */

export interface Style {
  /** The column at which the package's own values start. */
  readonly alignment: number;
  readonly indentation: number;
  readonly commas: "leading" | "trailing";
  /** The order of fields under each heading, and under the empty one for the package's own. */
  readonly order: ReadonlyMap<string, readonly string[]>;
}

const FIELD = /^([a-zA-Z-]*):(\s*)(.?)/;

export function styleOf(body: readonly string[]): Style {
  const lines = body.map((line) => line.trimEnd())
    .filter((line) => line !== "" && !line.startsWith("cabal-version:"));
  const afterFirst = (keyword: string) => {
    const index = lines.findIndex((line) => line.startsWith(keyword));
    return index < 0 ? undefined : lines[index + 1];
  };
  const isTrailing = !lines.some((line) => /^\s*,/.test(line)) &&
    lines.some((line) => line.endsWith(","));
  return {
    alignment: alignmentOf(lines),
    indentation: Math.max(2, marginOf(afterFirst("library") ?? afterFirst("executable") ?? "")),
    commas: isTrailing ? "trailing" : "leading",
    order: orderOf(lines),
  };
}

function alignmentOf(lines: readonly string[]): number {
  const fields = lines.map((line) => FIELD.exec(line)).filter((field) => field?.[3]);
  if (fields.length > 0 && fields.every((field) => field![2]!.length === 1)) return 0;
  const [column, ...others] = new Set(fields.map((field) => field![0].length - 1));
  return column !== undefined && others.length === 0 ? column : 16;
}

function orderOf(lines: readonly string[]): Map<string, string[]> {
  const names = (lines: readonly string[]) => lines.flatMap((line) => FIELD.exec(line)?.[1] ?? []);
  const order = new Map([["", names(lines)]]);
  lines.forEach((heading, index) => {
    if (marginOf(heading) > 0 || order.has(heading)) return;
    const end = lines.findIndex((line, at) => at > index && marginOf(line) === 0);
    const block = lines.slice(index + 1, end < 0 ? undefined : end);
    const margin = Math.min(...block.map(marginOf));
    order.set(heading, names(block.map((line) => line.slice(margin))));
  });
  return order;
}

function marginOf(line: string): number {
  return line.length - line.trimStart().length;
}
