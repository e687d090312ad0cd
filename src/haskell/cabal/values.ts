/**
 * The grammars of fields' values.
 *
 * Whatever Cabal accepts means the same here. Syntax that Cabal allows only from some
 * `cabal-version` on, such as a leading comma or `^>=`, is accepted in every file.
 */

import { didYouMean } from "../../platform/text/suggest.ts";
import type { Cursor } from "./cursor.ts";
import type {
  Dependency,
  Mixin,
  PkgConfigDependency,
  Reexport,
  Renaming,
  ToolDependency,
} from "./description.ts";
import { readOption, readToken } from "./haskell_string.ts";
import { readPkgConfigRange } from "./pkg_config_version.ts";
import { readOptionalRange } from "./version.ts";

type Read<Value> = (cursor: Cursor) => Value;

/** An entry of `build-tools`: a program, with nothing to say which package has it. */
export type LegacyTool = Pick<ToolDependency, "executable" | "range" | "place">;

const PACKAGE_NAME = /[\p{L}\p{N}]+(?:-[\p{L}\p{N}]+)*/uy;
const MODULE_NAME = /\p{Lu}[\p{L}\p{N}_']*(?:\.\p{Lu}[\p{L}\p{N}_']*)*/uy;
const PROGRAM_NAME = /[\w+][\w+.-]*/y;

/** Items with spaces or commas between them. */
export function listOf<Item>(read: Read<Item>): Read<Item[]> {
  return (cursor) => {
    const items: Item[] = [];
    while (!cursor.atEnd) if (!cursor.take(",")) items.push(read(cursor));
    return items;
  };
}

/** Items that may hold spaces, and so need their commas. */
export function commaListOf<Item>(read: Read<Item>): Read<Item[]> {
  return listOf((cursor) => {
    const item = read(cursor);
    if (!cursor.atEnd && !cursor.sees(",")) cursor.expected("a comma");
    return item;
  });
}

export const readTokens: Read<string[]> = listOf(readToken);
export const readModules: Read<string[]> = listOf((cursor) => maybeQuoted(cursor, readModule));

export function readOptions(cursor: Cursor): string[] {
  const options: string[] = [];
  while (!cursor.atEnd) options.push(readOption(cursor));
  return options;
}

/** The name of a language or an extension. GHC is the judge of which exist. */
export function readIdentifier(cursor: Cursor): string {
  return maybeQuoted(cursor, () => cursor.require(/[a-zA-Z\d]+/y, "a name"));
}

/** One of `choices`, in any letter case. */
export function oneOf<const Choice extends string>(...choices: Choice[]): Read<Choice> {
  return (cursor) => {
    const word = cursor.text.slice(cursor.offset).toLowerCase();
    const choice = choices.find((choice) => choice.toLowerCase() === word);
    if (choice === undefined) {
      const names = choices.map((choice) => `\`${choice}\``);
      const what = `${names.slice(0, -1).join(", ")} or ${names.at(-1)}`;
      return cursor.expected(what, didYouMean(word, choices));
    }
    cursor.offset = cursor.text.length;
    return choice;
  };
}

export function readBoolean(cursor: Cursor): boolean {
  return cursor.require(/(?:true|false)\b/iy, "`True` or `False`").toLowerCase() === "true";
}

export function readPackageName(cursor: Cursor): string {
  const start = cursor.offset;
  const name = cursor.require(PACKAGE_NAME, "a name");
  if (/(?:^|-)\d+(?:-|$)/.test(name)) {
    const hint = "A version follows a name and an operator, as in `text == 2.0`.";
    cursor.fail(`each part of the name \`${name}\` needs a letter`, start, hint);
  }
  return name;
}

const readDependencyGroups = commaListOf((cursor): Dependency[] => {
  const place = cursor.place()!;
  const name = readPackageName(cursor);
  const libraries = cursor.take(":") ? readLibraries(cursor) : [name];
  const range = readOptionalRange(cursor);
  return libraries.map((library) => ({ package: name, library, range, place }));
});

export function readDependencies(cursor: Cursor): Dependency[] {
  return readDependencyGroups(cursor).flat();
}

export function readToolDependency(cursor: Cursor): ToolDependency {
  const place = cursor.place()!;
  const name = readPackageName(cursor);
  if (!cursor.take(":")) {
    cursor.expected("`:`", `Name the package and its executable, as in \`${name}:${name}\`.`);
  }
  const executable = readPackageName(cursor);
  return { package: name, executable, range: readOptionalRange(cursor), place, legacy: false };
}

export function readLegacyTool(cursor: Cursor): LegacyTool {
  const place = cursor.place()!;
  const executable = maybeQuoted(cursor, () => cursor.require(PROGRAM_NAME, "a program's name"));
  return { executable, range: maybeQuoted(cursor, readOptionalRange), place };
}

export function readPkgConfigDependency(cursor: Cursor): PkgConfigDependency {
  const place = cursor.place()!;
  const name = cursor.require(PROGRAM_NAME, "the name of a system library");
  const start = cursor.offset;
  if (!cursor.atEnd && !cursor.sees(",")) readPkgConfigRange(cursor);
  return {
    name,
    range: cursor.text.slice(start, cursor.offset).trim().replace(/\s+/g, " "),
    place,
  };
}

export function readReexport(cursor: Cursor): Reexport {
  const isQualified = cursor.seesMatch(/[^\s,:]+:/y);
  const origin = isQualified ? { package: readPackageName(cursor) } : {};
  if (isQualified) cursor.expect(":");
  const { from, to } = readRenamedModule(cursor);
  return { ...origin, original: from, name: to };
}

export function readMixin(cursor: Cursor): Mixin {
  const name = readPackageName(cursor);
  const library = cursor.take(":") ? readPackageName(cursor) : name;
  const provides = readRenaming(cursor);
  const requires: Renaming = cursor.take("requires") ? readRenaming(cursor) : { kind: "all" };
  return { package: name, library, provides, requires };
}

export function readModule(cursor: Cursor): string {
  return cursor.require(MODULE_NAME, "a module's name");
}

function readLibraries(cursor: Cursor): string[] {
  if (!cursor.take("{")) return [readPackageName(cursor)];
  const libraries = cursor.separated(",", readPackageName);
  cursor.expect("}");
  return libraries;
}

function readRenaming(cursor: Cursor): Renaming {
  if (cursor.take("hiding")) return { kind: "hiding", modules: readTuple(cursor, readModule) };
  if (cursor.sees("(")) return { kind: "only", modules: readTuple(cursor, readRenamedModule) };
  return { kind: "all" };
}

function readRenamedModule(cursor: Cursor): { from: string; to: string } {
  const from = readModule(cursor);
  return { from, to: cursor.match(/as\s/y) ? readModule(cursor) : from };
}

function readTuple<Item>(cursor: Cursor, read: Read<Item>): Item[] {
  cursor.expect("(");
  return cursor.enclosed(() => cursor.sees(")") ? [] : cursor.separated(",", read));
}

export function maybeQuoted<Value>(cursor: Cursor, read: Read<Value>): Value {
  const isQuoted = cursor.take('"');
  const value = read(cursor);
  if (isQuoted) cursor.expect('"');
  return value;
}
