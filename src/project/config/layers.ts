/** Turning one layer (a file, the command line or the variables) into settings. */

import { CairnError, type Place } from "../../platform/error.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import type { YamlEntry, YamlNode } from "../../platform/text/yaml.ts";
import type { Origin, Setting } from "./configuration.ts";
import type { Host } from "./locations.ts";
import { invalid, mismatch, type Reading } from "./shapes.ts";
import { type KeyName, keyNames, keys } from "./table.ts";

/** One use of a flag that stands for a key. A switch has the value `true` or `false`. */
export interface FlagSetting {
  readonly key: KeyName;
  readonly flag: string;
  readonly value: string;
  /** The value as an item of a list, if it is written in YAML. */
  readonly item?: YamlNode;
}

export type LayerReading = Omit<Reading, "name">;

const spellings = new Map<string, KeyName>(keyNames.flatMap((name) => {
  const { alias } = keys[name];
  return alias ? [[name, name], [alias, name]] : [[name, name]];
}));

const sections = new Set(
  keyNames.flatMap((name) => [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index))),
);

/** Keys that old files still have. */
const REMOVED: Readonly<Record<string, string>> = {
  "ignore-revision-mismatch": "Stack 2.1 removed it",
  "explicit-setup-deps": "a package's `custom-setup` stanza has replaced it",
  "image": "Stack 2.1 removed the `image` command",
};

/** `misplaced` gives the hint for a key that has no effect in this file, if it has none. */
export function settingsInFile(
  root: YamlNode,
  layer: LayerReading,
  misplaced: (key: KeyName) => string | undefined,
): Setting[] {
  const found = new Map<KeyName, Setting>();
  for (const { key: name, place, value: node } of flatten(root, "", layer)) {
    const key = spellings.get(name)!;
    const reading = { ...layer, name };
    const hint = misplaced(key);
    if (hint) {
      layer.warn(`\`${name}\` is ignored in this file`, place, hint);
      continue;
    }
    const { shape, alias, exclusive } = keys[key];
    if (found.has(key) && exclusive) {
      throw invalid(
        reading,
        place,
        `both \`${key}\` and \`${alias}\` are set`,
        "They mean the same, so remove one.",
      );
    }
    if (found.has(key) && name === alias) continue;
    found.set(key, {
      key,
      value: shape.read(node, reading),
      written: writtenValue(node),
      origin: place,
    });
  }
  return [...found.values()];
}

/** A node without its places. */
export function writtenValue(node: YamlNode): unknown {
  if (node.kind === "null") return null;
  if (node.kind === "scalar") return node.text;
  if (node.kind === "list") return node.items.map(writtenValue);
  return Object.fromEntries(node.entries.map(({ key, value }) => [key, writtenValue(value)]));
}

/** The entries that set a known key, under their dotted names. */
function flatten(node: YamlNode, section: string, layer: LayerReading): YamlEntry[] {
  if (node.kind === "null") return [];
  if (node.kind !== "mapping") {
    throw mismatch({ ...layer, name: section || node.place.file }, node, "keys with values");
  }
  return node.entries.flatMap(({ key, place, value }) => {
    const name = section ? `${section}.${key}` : key;
    if (key.includes(".")) {
      layer.warn(
        `The key \`${key}\` is unknown and has no effect`,
        place,
        "Nest keys by indenting them, not with dots.",
      );
      return [];
    }
    if (sections.has(name)) return flatten(value, name, layer);
    if (spellings.has(name)) return value.kind === "null" ? [] : [{ key: name, place, value }];
    if (Object.hasOwn(REMOVED, name)) {
      layer.warn(`The key \`${name}\` has no effect: ${REMOVED[name]}`, place);
      return [];
    }
    const hint = didYouMean(name, [...spellings.keys(), ...sections]) ?? properSection(key);
    layer.warn(`The key \`${name}\` is unknown and has no effect`, place, hint);
    return [];
  });
}

function properSection(key: string): string | undefined {
  if (spellings.has(key)) return "It belongs at the top level, without indentation.";
  const name = keyNames.find((name) => name.endsWith(`.${key}`));
  return name && `It belongs under \`${name.slice(0, -key.length - 1)}\`.`;
}

export function settingsInFlags(flags: readonly FlagSetting[], layer: LayerReading): Setting[] {
  return Array.from(Map.groupBy(flags, ({ key }) => key), ([key, uses]) => {
    const { flag, value: last } = uses.at(-1)!;
    const value = keys[key].shape.fromFlags?.(uses.map(({ value }) => value)) ?? last;
    const items = uses.map(({ item }) => item);
    return readOutsideFile(key, value, { flag }, { ...layer, name: flag }, items);
  });
}

export function settingsInVariables(host: Host, layer: LayerReading): Setting[] {
  return keyNames.flatMap((key) => {
    const { variable } = keys[key];
    const value = variable && host.variable(variable);
    return value ? [readOutsideFile(key, value, { variable }, { ...layer, name: variable })] : [];
  });
}

/** Gives text to the key's shape as if a file had it, so that all layers are checked alike. */
function readOutsideFile(
  key: KeyName,
  value: string | string[],
  origin: Origin,
  reading: Reading,
  items: readonly (YamlNode | undefined)[] = [],
): Setting {
  const place: Place = { file: reading.name };
  const scalar = (text: string): YamlNode => ({ kind: "scalar", place, text, plain: true });
  const node: YamlNode = Array.isArray(value)
    ? { kind: "list", place, items: value.map((text, index) => items[index] ?? scalar(text)) }
    : scalar(value);
  try {
    return { key, origin, written: value, value: keys[key].shape.read(node, reading) };
  } catch (error) {
    throw error instanceof CairnError
      ? new CairnError(error.code, error.message, { hint: error.hint })
      : error;
  }
}
