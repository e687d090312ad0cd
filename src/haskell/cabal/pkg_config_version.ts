/** The versions of system libraries, which may hold letters and are compared as RPM does it. */

import { Cursor } from "./cursor.ts";
import { satisfies } from "./version.ts";

type Test = (version: string) => boolean;

/** An empty `range` allows any version. */
export function withinPkgConfigRange(version: string, range: string): boolean {
  const cursor = new Cursor(range, `the pkg-config range \`${range}\``, () => undefined);
  return cursor.atEnd || cursor.whole(readPkgConfigRange)(version);
}

export function readPkgConfigRange(cursor: Cursor): Test {
  const choices = cursor.separated("||", () => cursor.separated("&&", readBound));
  return (version) => choices.some((bounds) => bounds.every((test) => test(version)));
}

function readBound(cursor: Cursor): Test {
  if (cursor.take("(")) return cursor.enclosed(readPkgConfigRange);
  if (cursor.take("-any")) return () => true;
  if (cursor.take("-none")) return () => false;
  const operator = cursor.require(/==|\^>=|>=|<=|>|</y, "a bound such as `>= 1.2`");
  const bound = cursor.require(/[a-zA-Z\d][a-zA-Z\d.-]*\*?/y, "a version");
  const parts = segments(bound);
  // Files before `cabal-version: 3.0` may use Cabal's own wildcards and carets here.
  if (operator === "==" && bound.endsWith("*")) {
    return (version) => compare(segments(version).slice(0, parts.length), parts) === 0;
  }
  if (operator === "^>=") {
    const limit = [parts[0]!, String(Number(parts[1] ?? 0) + 1)];
    return (version) =>
      compare(segments(version), parts) >= 0 && compare(segments(version), limit) < 0;
  }
  return (version) => satisfies(compare(segments(version), parts), operator);
}

/** Runs of digits, without leading zeros, and runs of letters. All else only separates. */
function segments(version: string): string[] {
  return (version.match(/\d+|[a-zA-Z]+/g) ?? []).map((run) => run.replace(/^0+(?=\d)/, ""));
}

function compare(left: readonly string[], right: readonly string[]): number {
  for (let index = 0; index < Math.min(left.length, right.length); index++) {
    const [one, other] = [left[index]!, right[index]!];
    if (one === other) continue;
    const isNumber = /^\d/.test(one);
    if (isNumber !== /^\d/.test(other)) return isNumber ? 1 : -1;
    if (isNumber && one.length !== other.length) return one.length - other.length;
    return one < other ? -1 : 1;
  }
  return left.length - right.length;
}
