/** What follows `if` and `elif`. */

import type { Platform } from "../../platform/platform.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import type { Cursor } from "./cursor.ts";
import { readOptionalRange, type Version, type VersionRange, withinRange } from "./version.ts";

/** Names are in lower case. */
export type Condition =
  | boolean
  | { readonly kind: "os" | "arch" | "flag"; readonly name: string }
  | { readonly kind: "impl"; readonly name: string; readonly range: VersionRange }
  | { readonly kind: "!"; readonly operand: Condition }
  | { readonly kind: "&&" | "||"; readonly operands: readonly Condition[] };

/** What conditions are decided for. `compiler` is the version of GHC. */
export interface Target {
  readonly platform: Platform;
  readonly compiler: Version;
  readonly flags: Readonly<Record<string, boolean>>;
}

/** Cabal allows no such other names for processors here: `arch(arm64)` never holds. */
const SYSTEM_ALIASES: ReadonlyMap<string, string> = new Map([
  ["mingw32", "windows"],
  ["win32", "windows"],
  ["darwin", "osx"],
  ["gnu", "hurd"],
  ["kfreebsdgnu", "freebsd"],
  ["solaris2", "solaris"],
  ["linux-android", "android"],
]);

const TEST = /(?:true|false|os|arch|flag|impl)\b/iy;
const NAME = /[\p{L}\p{N}_][\p{L}\p{N}_-]*/uy;

export function readCondition(cursor: Cursor, flags: ReadonlySet<string>): Condition {
  const readConjunction = () => join("&&", cursor.separated("&&", () => readTest(cursor, flags)));
  return join("||", cursor.separated("||", readConjunction));
}

export function readFlagName(cursor: Cursor): string {
  return cursor.require(NAME, "the name of a flag").toLowerCase();
}

export function holds(condition: Condition, target: Target): boolean {
  if (typeof condition === "boolean") return condition;
  switch (condition.kind) {
    case "os":
    case "arch":
      return target.platform[condition.kind] === condition.name;
    case "flag":
      return target.flags[condition.name] === true;
    case "impl":
      return condition.name === "ghc" && withinRange(target.compiler, condition.range);
    case "!":
      return !holds(condition.operand, target);
    case "&&":
      return condition.operands.every((operand) => holds(operand, target));
    case "||":
      return condition.operands.some((operand) => holds(operand, target));
  }
}

function readTest(cursor: Cursor, flags: ReadonlySet<string>): Condition {
  if (cursor.take("!")) return { kind: "!", operand: cursor.nested(() => readTest(cursor, flags)) };
  if (cursor.take("(")) return cursor.enclosed(() => readCondition(cursor, flags));
  const kind = cursor.require(TEST, "`flag`, `os`, `arch`, `impl`, `true` or `false`")
    .toLowerCase();
  if (kind === "true" || kind === "false") return kind === "true";
  cursor.expect("(");
  return cursor.enclosed((): Condition => {
    if (kind === "flag") return { kind, name: readDeclaredFlag(cursor, flags) };
    const name = cursor.require(NAME, "a name").toLowerCase();
    if (kind === "impl") return { kind, name, range: readOptionalRange(cursor) };
    if (kind === "arch") return { kind, name };
    return { kind: "os", name: SYSTEM_ALIASES.get(name) ?? name };
  });
}

function readDeclaredFlag(cursor: Cursor, flags: ReadonlySet<string>): string {
  const start = cursor.offset;
  const name = readFlagName(cursor);
  if (flags.has(name)) return name;
  const hint = didYouMean(name, flags) ?? `Add a \`flag ${name}\` section.`;
  return cursor.fail(`the flag \`${name}\` is not declared`, start, hint);
}

function join(kind: "&&" | "||", operands: Condition[]): Condition {
  return operands.length === 1 ? operands[0]! : { kind, operands };
}
