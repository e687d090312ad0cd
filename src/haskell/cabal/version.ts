/** Versions and ranges of them, as Cabal writes and compares them. All are plain JSON values. */

import type { Place } from "../../platform/error.ts";
import { Cursor } from "./cursor.ts";

export type Version = readonly number[];

/** `==*` is a wildcard: `== 1.2.*` has the version 1.2. */
type Operator = "==" | "==*" | "^>=" | ">=" | ">" | "<=" | "<";

export type VersionRange =
  | { readonly kind: "any" }
  | { readonly kind: Operator; readonly version: Version }
  | { readonly kind: "&&" | "||"; readonly ranges: readonly VersionRange[] };

export const anyVersion: VersionRange = { kind: "any" };

const OPERATOR = /==|\^>=|>=|<=|>|</y;
/** Old packages have tags, as in `1.0-beta`, which take no part in comparisons. */
const TAGGED_VERSION = /\d+(?:\.\d+)*(?:\.\*|(?:-[a-zA-Z\d]+)*)(?![\w.])/y;

/** Digits and dots only, so that `name-1.0` can be told from `name-1.0-beta`. */
export function parseVersion(text: string): Version | undefined {
  return /^\d{1,15}(?:\.\d{1,15})*$/.test(text) ? text.split(".").map(Number) : undefined;
}

export function showVersion(version: Version): string {
  return version.join(".");
}

/** Negative, zero or positive. A prefix comes first: 1.2 is older than 1.2.0. */
export function compareVersions(left: Version, right: Version): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    if (left[index] !== right[index]) return left[index]! - right[index]!;
  }
  return left.length - right.length;
}

/** Empty text is any version. */
export function parseRange(text: string, place?: Place): VersionRange {
  const cursor = new Cursor(text, `the version range \`${text}\``, () => place);
  return cursor.atEnd ? anyVersion : cursor.whole(readRange);
}

export function showRange(range: VersionRange): string {
  switch (range.kind) {
    case "any":
      return ">=0";
    case "||":
      return range.ranges.map(showRange).join(" || ");
    case "&&":
      return range.ranges
        .map((part) => part.kind === "||" ? `(${showRange(part)})` : showRange(part))
        .join(" && ");
    case "==*":
      return `==${showVersion(range.version)}.*`;
    default:
      return range.kind + showVersion(range.version);
  }
}

export function withinRange(version: Version, range: VersionRange): boolean {
  switch (range.kind) {
    case "any":
      return true;
    case "&&":
      return range.ranges.every((part) => withinRange(version, part));
    case "||":
      return range.ranges.some((part) => withinRange(version, part));
    case "==*":
      return range.version.every((part, index) => version[index] === part);
    case "^>=": {
      const [first = 0, second = 0] = range.version;
      return compareVersions(version, range.version) >= 0 &&
        compareVersions(version, [first, second + 1]) < 0;
    }
    default:
      return satisfies(compareVersions(version, range.version), range.kind);
  }
}

/** Whether the result of a comparison is one that `==`, `<`, `<=`, `>` or `>=` allows. */
export function satisfies(order: number, operator: string): boolean {
  return operator.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
}

/** The versions that are in all of the ranges, with no bound stated twice. */
export function intersectRanges(ranges: readonly VersionRange[]): VersionRange {
  if (ranges.length === 1) return ranges[0]!;
  const bounds = ranges.flatMap((range) => range.kind === "&&" ? range.ranges : [range])
    .filter((bound) => bound.kind !== "any");
  if (bounds.length === 0) return anyVersion;
  return combine("&&", [...new Map(bounds.map((bound) => [showRange(bound), bound])).values()]);
}

export function readVersion(cursor: Cursor): Version {
  const start = cursor.offset;
  const { version, isWildcard } = readVersionOrWildcard(cursor);
  if (isWildcard) cursor.fail("a wildcard can only follow `==`", start);
  return version;
}

/** The range after a name, where leaving it out means any version. */
export function readOptionalRange(cursor: Cursor): VersionRange {
  return /[-(<=>^]/.test(cursor.text.charAt(cursor.offset)) ? readRange(cursor) : anyVersion;
}

export function readRange(cursor: Cursor): VersionRange {
  return combine("||", cursor.separated("||", readIntersection));
}

function readIntersection(cursor: Cursor): VersionRange {
  return combine("&&", cursor.separated("&&", readBound));
}

function readBound(cursor: Cursor): VersionRange {
  if (cursor.take("(")) return cursor.enclosed(readRange);
  if (cursor.take("-any")) return anyVersion;
  if (cursor.take("-none")) return { kind: "<", version: [0] };
  const kind = cursor.require(OPERATOR, "a bound such as `>= 1.2`") as Operator;
  if ((kind === "==" || kind === "^>=") && cursor.take("{")) {
    const versions = cursor.separated(",", readVersion);
    cursor.expect("}");
    return combine("||", versions.map((version) => ({ kind, version })));
  }
  if (kind !== "==") return { kind, version: readVersion(cursor) };
  const { version, isWildcard } = readVersionOrWildcard(cursor);
  return { kind: isWildcard ? "==*" : "==", version };
}

function readVersionOrWildcard(cursor: Cursor): { version: Version; isWildcard: boolean } {
  const start = cursor.offset;
  const text = cursor.require(TAGGED_VERSION, "a version such as `1.2.3`");
  const version = text.replace(/-.*|\.\*/, "").split(".").map(Number);
  // Old packages write the largest 64-bit number for "no bound"; rounding it does no harm.
  if (version.some((part) => part >= 1e20)) cursor.fail("a number is too large", start);
  return { version, isWildcard: text.endsWith("*") };
}

function combine(kind: "&&" | "||", ranges: VersionRange[]): VersionRange {
  return ranges.length === 1 ? ranges[0]! : { kind, ranges };
}
