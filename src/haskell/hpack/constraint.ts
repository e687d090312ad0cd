/** Version ranges as Hpack spells them: in the words that every format of Cabal file has. */

import {
  showRange,
  showVersion,
  type Version,
  type VersionRange,
  withinRange,
} from "../cabal/version.ts";

/** Empty for a range that allows everything. */
export function showConstraint(range: VersionRange): string {
  const plain = withPlainBounds(range);
  // A range changes its answer only at a bound, or at the version just after one.
  const turns = boundsOf(plain).flatMap((version) => [version, [...version, 0]]);
  if ([[0], ...turns].every((version) => withinRange(version, plain))) return "";
  return asWildcard(plain) ?? show(plain);
}

function withPlainBounds(range: VersionRange): VersionRange {
  if ("ranges" in range) return { ...range, ranges: range.ranges.map(withPlainBounds) };
  if (range.kind !== "==*" && range.kind !== "^>=") return range;
  const { version } = range;
  const next = successor(range.kind === "==*" ? version : [version[0]!, version[1] ?? 0]);
  return { kind: "&&", ranges: [{ kind: ">=", version }, { kind: "<", version: next }] };
}

function successor(version: Version): Version {
  return version.with(-1, version.at(-1)! + 1);
}

function boundsOf(range: VersionRange): Version[] {
  if ("ranges" in range) return range.ranges.flatMap(boundsOf);
  return range.kind === "any" ? [] : [range.version];
}

function asWildcard(range: VersionRange): string | undefined {
  if (range.kind !== "&&" || range.ranges.length !== 2) return undefined;
  const [lower, upper] = range.ranges;
  if (lower?.kind !== ">=" || upper?.kind !== "<") return undefined;
  const isOneStep = showVersion(successor(lower.version)) === showVersion(upper.version);
  return isOneStep ? showRange({ kind: "==*", version: lower.version }) : undefined;
}

/** Both operators group to the right, so a group on the left keeps its parentheses. */
function show(range: VersionRange): string {
  if (!("ranges" in range)) return showRange(range);
  return range.ranges.map((part, index) => {
    const isLast = index === range.ranges.length - 1;
    const isGrouped = part.kind === range.kind ? !isLast : part.kind === "||";
    return isGrouped ? `(${show(part)})` : show(part);
  }).join(` ${range.kind} `);
}
