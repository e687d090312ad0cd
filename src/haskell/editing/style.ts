/** How a file writes its dependencies: in which order, and with what kind of bounds. Pure. */

import { compareText } from "../../platform/text/order.ts";
import { showVersion, type Version } from "../cabal/version.ts";
import type { Entry } from "./dependency_list.ts";

type Form = "none" | "caret" | "wildcard" | "exact" | "lower" | "upper" | "both";

/** In a sorted list, the name's place; otherwise the end. `leaders` may precede the sorted rest. */
export function positionFor(
  name: string,
  entries: readonly Entry[],
  leaders: readonly string[],
): number {
  const names = entries.map((entry) => entry.name);
  const first = names.findIndex((each) => !leaders.includes(each));
  const rest = first < 0 ? [] : names.slice(first);
  const orders = [(text: string) => text.toLowerCase(), (text: string) => text];
  const key = rest.length > 1 &&
    orders.find((key) =>
      rest.every((it, at) => compareText(key(rest[at - 1] ?? it), key(it)) <= 0)
    );
  const index = key ? rest.findIndex((each) => compareText(key(each), key(name)) > 0) : -1;
  return index < 0 ? names.length : first + index;
}

/**
 * Bounds around `version` of the kind that most of `neighbours` have, or else most of the file's.
 * Even a file without bounds has them on `base`, so those say something only when they use `^>=`.
 */
export function boundsFor(
  name: string,
  version: Version,
  neighbours: readonly Entry[],
  all: readonly Entry[],
  own: readonly string[],
): string {
  const telling = (entries: readonly Entry[]) =>
    entries.filter((entry) => entry.name !== "base" && !own.includes(entry.name));
  const carets = all.filter((entry) => formOf(entry) === "caret");
  const models = [telling(neighbours), telling(all), carets].find(({ length }) => length > 0) ?? [];
  const [usual] = [...Map.groupBy(models, formOf).values()]
    .sort((left, right) => right.length - left.length);
  const model = usual?.at(-1);
  if (!model || formOf(model) === "none") return "";
  const bounded = neighbours.filter((entry) => formOf(entry) !== "none");
  return gapFor(name, bounded.length > 0 ? bounded : [model]) + boundsLike(model, version);
}

/** New bounds for an entry, of the kind that it has. */
export function boundsAround(entry: Entry, version: Version): string {
  return gapOf(entry) + boundsLike(entry, version);
}

function formOf({ bounds }: Entry): Form {
  if (/^\s*(-any|>=\s*0)?$/.test(bounds)) return "none";
  if (bounds.includes("^>=")) return "caret";
  if (bounds.includes("*")) return "wildcard";
  if (bounds.includes("==")) return "exact";
  return !bounds.includes("<") ? "lower" : bounds.includes(">") ? "both" : "upper";
}

/** By the Package Versioning Policy, two numbers make a major version, and a fourth changes no API. */
function boundsLike(model: Entry, version: Version): string {
  const [first = 0, second = 0] = version;
  const space = /[<>=] /.test(model.bounds) ? " " : "";
  const and = /\S&&/.test(model.bounds) ? "&&" : " && ";
  const least = showVersion(version.slice(0, 3));
  const [lower, upper] = [`>=${space}${least}`, `<${space}${first}.${second + 1}`];
  return {
    none: "",
    caret: `^>=${space}${least}`,
    wildcard: `==${space}${showVersion(version.slice(0, 2))}.*`,
    exact: `==${space}${showVersion(version)}`,
    lower,
    upper,
    both: lower + and + upper,
  }[formOf(model)];
}

/** The spaces before the bounds, which keep them in the column where most of the others are. */
function gapFor(name: string, bounded: readonly Entry[]): string {
  const [[column, aligned] = [0, []]] = [
    ...Map.groupBy(bounded, (entry) => entry.name.length + gapOf(entry).length),
  ].sort(([, left], [, right]) => right.length - left.length);
  const isAligned = aligned.length > bounded.length / 2 &&
    aligned.some((entry) => gapOf(entry).length > 1);
  if (isAligned) return " ".repeat(Math.max(column - name.length, 1));
  return bounded.every((entry) => gapOf(entry) === "") ? "" : " ";
}

function gapOf({ bounds }: Entry): string {
  return /^\s*/.exec(bounds)![0].replace(/\s*[\r\n]\s*/, " ");
}
