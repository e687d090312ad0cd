/** The types of settings: each turns a YAML node into a value, or says what is wrong with it. */

import { CairnError, type Place } from "../../platform/error.ts";
import { resolve } from "../../platform/files/path.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import { listNames } from "../../platform/text/wording.ts";
import { splitWords } from "../../platform/text/words.ts";
import type { YamlNode } from "../../platform/text/yaml.ts";

/** A JSON Schema. It may accept more than the shape does, but never less. */
export type Schema = Readonly<Record<string, unknown>>;

/** Editors take `1.10` and `true` for other types, but a shape gets the text of any scalar. */
const SCALAR: Schema = { type: ["string", "number", "boolean"] };
const NOTHING: Schema = { type: "null" };

export interface Shape<T> {
  /** Completes "expected ...". */
  readonly expected: string;
  readonly schema?: Schema;
  readonly read: (node: YamlNode, reading: Reading) => T;
  /** What the uses of a flag, in order, would be in a file. By default the last one counts. */
  readonly fromFlags?: (values: string[]) => string | string[];
}

export interface Reading {
  /** The key, flag or variable, for messages. */
  readonly name: string;
  /** Where relative paths start: the file's folder, or the current one for a flag. */
  readonly directory: string;
  /** The project's folder, or the current one outside a project. */
  readonly projectDirectory: string;
  readonly warn: (text: string, place: Place, hint?: string) => void;
}

export function invalid(reading: Reading, place: Place, cause: string, hint?: string): CairnError {
  return new CairnError("S-6602", `Cannot read \`${reading.name}\`: ${cause}`, { place, hint });
}

export function mismatch(
  reading: Reading,
  node: YamlNode,
  expected: string,
  hint?: string,
): CairnError {
  const found = node.kind === "scalar"
    ? node.text === "" ? "empty text" : `\`${node.text}\``
    : node.kind === "null"
    ? "nothing"
    : `a ${node.kind}`;
  return invalid(reading, node.place, `expected ${expected}, but found ${found}`, hint);
}

/** `parse` gives `undefined` for text that it does not accept. */
export function scalar<T>(
  expected: string,
  parse: (text: string, reading: Reading, place: Place) => T | undefined,
  suggestions: readonly string[] = [],
): Shape<T> {
  return {
    expected,
    schema: SCALAR,
    read(node, reading) {
      if (node.kind !== "scalar") throw mismatch(reading, node, expected);
      const value = parse(node.text, reading, node.place);
      if (value !== undefined) return value;
      throw mismatch(reading, node, expected, didYouMean(node.text, suggestions));
    },
  };
}

export function matching(expected: string, pattern: RegExp): Shape<string> {
  return scalar(expected, (text) => pattern.test(text) ? text : undefined);
}

export function choice<const Name extends string>(...names: Name[]): Shape<Name> {
  const expected = `one of ${listNames(names)}`;
  const parse = (text: string) => names.find((name) => name === text);
  return { ...scalar(expected, parse, names), schema: { enum: names } };
}

export function integer(least: number): Shape<number> {
  const parse = (text: string) =>
    /^\d{1,15}$/.test(text) && Number(text) >= least ? Number(text) : undefined;
  const schema = { type: ["integer", "string"], minimum: least, pattern: "^\\d+$" };
  return { ...scalar(`a whole number from ${least}`, parse), schema };
}

/** YAML 1.1's spellings count, as they do for Stack. */
export function parseBoolean(text: string): boolean | undefined {
  if (/^(true|yes|on|y)$/i.test(text)) return true;
  return /^(false|no|off|n)$/i.test(text) ? false : undefined;
}

export const PACKAGE_NAME = /^(?!.*(?:^|-)\d+(?:-|$))[\p{L}\d]+(?:-[\p{L}\d]+)*$/u;

export const boolean: Shape<boolean> = {
  ...scalar("`true` or `false`", parseBoolean),
  schema: {
    type: ["boolean", "string"],
    pattern: "^([Tt](rue|RUE)|[Ff](alse|ALSE)|[Yy](es|ES)?|[Nn][Oo]?|[Oo]([Nn]|ff|FF))$",
  },
};
export const text: Shape<string> = scalar("text", (text) => text);
export const url: Shape<string> = scalar(
  "a URL",
  (text) => /^[a-z][a-z\d+.-]*:\/\/\S+$/i.test(text) && URL.canParse(text) ? text : undefined,
);
export const sha256: Shape<string> = matching("64 hexadecimal digits", /^[\da-f]{64}$/i);
export const packageName: Shape<string> = matching("a package name", PACKAGE_NAME);

export const path: Shape<string> = scalar(
  "a path",
  (text, { directory }) => text === "" ? undefined : resolve(directory, text),
);

/** A path that starts at the project's folder, whichever file sets it. */
export const projectPath: Shape<string> = {
  ...path,
  read: (node, reading) => path.read(node, { ...reading, directory: reading.projectDirectory }),
};

export function list<T>(item: Shape<T>): Shape<readonly T[]> {
  return {
    expected: `a list, each item ${item.expected}`,
    schema: { type: "array", items: item.schema },
    fromFlags: (values) => values,
    read(node, reading) {
      if (node.kind === "list") return node.items.map((each) => item.read(each, reading));
      throw mismatch(reading, node, "a list", "Start each item on a line of its own with `- `.");
    },
  };
}

/** Arguments for a program: text that is split into words, or a list of the words. */
export const words: Shape<readonly string[]> = {
  expected: "arguments, as text or as a list",
  schema: { anyOf: [SCALAR, { type: "array", items: SCALAR }] },
  fromFlags: (values) => values.flatMap(splitWords),
  read(node, reading) {
    if (node.kind === "list") return list(text).read(node, reading);
    if (node.kind !== "scalar") throw mismatch(reading, node, words.expected);
    try {
      return splitWords(node.text);
    } catch {
      throw invalid(reading, node.place, "a double quote is never closed");
    }
  },
};

/** A record without a prototype, so that `constructor` is a name like any other. */
export function emptyRecord<T>(): Record<string, T> {
  return Object.create(null);
}

/** A mapping whose keys are the user's. An entry without a value is left out. */
export function record<T>(key: Shape<string>, value: Shape<T>): Shape<Readonly<Record<string, T>>> {
  return {
    expected: `a mapping from ${key.expected} to ${value.expected}`,
    schema: { type: "object", additionalProperties: { anyOf: [value.schema ?? {}, NOTHING] } },
    read(node, reading) {
      if (node.kind !== "mapping") throw mismatch(reading, node, "a mapping");
      const result = emptyRecord<T>();
      for (const { key: text, place, value: child } of node.entries) {
        const name = key.read({ kind: "scalar", text, place, plain: true }, reading);
        if (name in result) throw invalid(reading, place, `\`${name}\` is set twice`);
        if (child.kind === "null") continue;
        result[name] = value.read(child, { ...reading, name: `${reading.name}.${text}` });
      }
      return result;
    },
  };
}

export interface Fields {
  optional<T>(name: string, shape: Shape<T>): T | undefined;
  required<T>(name: string, shape: Shape<T>): T;
}

/** A mapping with fixed keys. Any key that `read` does not ask for gets a warning. */
export function fields<T>(
  expected: string,
  read: (fields: Fields, place: Place, reading: Reading) => T,
): Shape<T> {
  return {
    expected,
    schema: { type: "object" },
    read(node, reading) {
      if (node.kind !== "mapping") throw mismatch(reading, node, expected);
      const known = new Set<string>();
      const optional: Fields["optional"] = (name, shape) => {
        known.add(name);
        const value = node.entries.find(({ key }) => key === name)?.value;
        if (!value || value.kind === "null") return undefined;
        return shape.read(value, { ...reading, name: `${reading.name}.${name}` });
      };
      const required: Fields["required"] = (name, shape) => {
        const value = optional(name, shape);
        if (value === undefined) throw invalid(reading, node.place, `\`${name}\` is missing`);
        return value;
      };
      const result = read({ optional, required }, node.place, reading);
      for (const { key, place } of node.entries.filter(({ key }) => !known.has(key))) {
        const text = `The key \`${key}\` in \`${reading.name}\` is unknown and has no effect`;
        reading.warn(text, place, didYouMean(key, known));
      }
      return result;
    },
  };
}

/** Reads a mapping with one shape and anything else with another. */
export function scalarOrMapping<T>(short: Shape<T>, long: Shape<T>): Shape<T> {
  return {
    expected: short.expected,
    schema: { anyOf: [short.schema ?? {}, long.schema ?? {}] },
    read: (node, reading) => (node.kind === "mapping" ? long : short).read(node, reading),
  };
}

export function mapped<From, To>(shape: Shape<From>, convert: (value: From) => To): Shape<To> {
  return { ...shape, read: (node, reading) => convert(shape.read(node, reading)) };
}
