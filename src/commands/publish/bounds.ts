/** Adds the bounds of the Package Versioning Policy to a Cabal file, and keeps every other byte. */

import { dependencySpans } from "../../haskell/cabal/spans.ts";
import { showVersion, withinRange } from "../../haskell/cabal/version.ts";
import type { Version, VersionRange } from "../../haskell/cabal/version.ts";
import type { CabalText } from "./cabal_text.ts";

export type Bounds = "lower" | "upper" | "both";

type Insertion = readonly [offset: number, text: string];

/** `versions` are those that the project builds with. A side that has a bound is left as it is. */
export function addBounds(
  cabal: CabalText,
  bounds: Bounds,
  versions: ReadonlyMap<string, Version>,
): string {
  const { name: own, components, file } = cabal.description;
  const libraries = components.filter(({ kind }) => kind === "library").map(({ name }) => name);
  const insertions = cabal.fields("build-depends", "setup-depends").flatMap((field) =>
    dependencySpans(field, file).flatMap(({ name, range, rangeStart: start, end }): Insertion[] => {
      const version = name === own || libraries.includes(name) ? undefined : versions.get(name);
      // A range that leaves the version out is for another compiler, and must stay possible.
      if (!version || !withinRange(version, range)) return [];
      const [first = 0, second = 0] = version;
      const added = [
        ...bounds === "upper" || hasLowerBound(range) ? [] : [`>=${showVersion(version)}`],
        ...bounds === "lower" || hasUpperBound(range) ? [] : [`<${first}.${second + 1}`],
      ].join(" && ");
      if (!added) return [];
      if (start >= end) return [[end, ` ${added}`]];
      return range.kind === "||" ? [[start, "("], [end, `) && ${added}`]] : [[end, ` && ${added}`]];
    })
  );
  return insertions.reduceRight(insert, cabal.text);
}

/** Marks the text as the first revision of its package. */
export function asFirstRevision(cabal: CabalText): string {
  const { offset, column } = cabal.header("version")!;
  const lineEnd = cabal.text.includes("\r\n") ? "\r\n" : "\n";
  return insert(cabal.text, [offset, `x-revision: 1${lineEnd}${" ".repeat(column - 1)}`]);
}

export function hasUpperBound(range: VersionRange): boolean {
  if (range.kind === "&&") return range.ranges.some(hasUpperBound);
  if (range.kind === "||") return range.ranges.every(hasUpperBound);
  return range.kind !== "any" && !range.kind.startsWith(">");
}

function hasLowerBound(range: VersionRange): boolean {
  return !withinRange([0], range);
}

function insert(text: string, [offset, addition]: Insertion): string {
  return text.slice(0, offset) + addition + text.slice(offset);
}
