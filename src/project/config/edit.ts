/** Sets one value in a YAML file, and leaves every other byte as it was. */

import { isMap, isScalar, type Pair, type ParsedNode, parseDocument, type YAMLMap } from "yaml";
import { CairnError } from "../../platform/error.ts";
import { readBytes, remove, temporaryName, writeAtomically } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { detectEncoding } from "../../platform/text/text.ts";
import { readYaml } from "../../platform/text/yaml.ts";
import { indentContinuations } from "../../platform/text/yaml_margin.ts";
import { writtenValue } from "./layers.ts";

interface Edit {
  /** The keys from the top of the file down to the value. */
  readonly path: readonly string[];
  readonly value: string;
  /** Another spelling of the first key, which is replaced if the file has only that. */
  readonly synonym?: string;
}

type Entry = Pair<ParsedNode, ParsedNode | null>;

/** Gives whether the file changed. */
export async function setInFile(file: string, edit: Edit): Promise<boolean> {
  const before = await contentOf(file);
  const wanted = withValue(before, edit);
  const { isDeepStrictEqual } = process.getBuiltinModule("node:util");
  if (isDeepStrictEqual(before, wanted)) return false;

  const { text, spell, encode } = openText(readBytes(file) ?? new Uint8Array());
  const edited = encode(applyEdit(text, edit.path.map(spell), spell(quoted(edit.value)), edit));
  // Anchors, merges and includes let one place speak for others, so the result is read back first.
  const draft = temporaryName(file);
  try {
    writeAtomically(draft, edited);
    if (!isDeepStrictEqual(await contentOf(draft).catch(() => undefined), wanted)) {
      const cause = "that would also change other values";
      throw new CairnError("C-1103", `Cannot set \`${edit.path.join(".")}\`: ${cause}`, {
        place: { file },
        hint: "It may be shared through an anchor or an `!include`. Edit the file by hand.",
      });
    }
  } finally {
    remove(draft);
  }
  writeAtomically(file, edited);
  return true;
}

export async function isSetInFile(file: string, path: readonly string[]): Promise<boolean> {
  const below = (content: unknown, key: string): unknown => Object(content)[key];
  return path.reduce(below, await contentOf(file)) !== undefined;
}

async function contentOf(file: string): Promise<unknown> {
  const root = await readYaml(file, new Inputs());
  return root && writtenValue(root);
}

function withValue(content: unknown, { path: [key, ...path], value, synonym }: Edit): unknown {
  if (key === undefined) return value;
  const isMapping = typeof content === "object" && !Array.isArray(content);
  const entries: Record<string, unknown> = { ...isMapping ? content : {} };
  const old = Object.hasOwn(entries, key) ? key : synonym ?? key;
  const inner = withValue(entries[old], { path, value });
  delete entries[old];
  return { ...entries, [key]: inner };
}

/** The file as one character for each code unit, so that no byte is lost whatever its encoding. */
function openText(bytes: Uint8Array) {
  const { Buffer } = process.getBuiltinModule("node:buffer");
  const encoding = detectEncoding(bytes);
  const units = encoding === "utf-8" ? "latin1" : "utf16le";
  const ordered = (data: Uint8Array) =>
    encoding === "utf-16be" ? Buffer.from(data).swap16() : Buffer.from(data);
  const whole = ordered(bytes).toString(units);
  const mark = /^(\ufeff|\xef\xbb\xbf)?/.exec(whole)![0];
  return {
    text: whole.slice(mark.length),
    spell: (text: string) => units === "latin1" ? Buffer.from(text).toString(units) : text,
    encode: (text: string) => ordered(Buffer.from(mark + text, units)),
  };
}

function quoted(value: string): string {
  const isPlain = /^[\w./$][\w./:@+=$%-]*(?<!:)$/.test(value) && !/^null$/i.test(value);
  return isPlain ? value : JSON.stringify(value);
}

function applyEdit(text: string, path: string[], value: string, { synonym }: Edit): string {
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? "\n";
  const splice = (start: number, end: number, inserted: string) =>
    text.slice(0, start) + inserted + text.slice(end);
  const columnOf = ({ key: { range: [start] } }: Entry) =>
    /[^\r\n]*$/.exec(text.slice(0, start))![0].length;
  /** Adds lines below the one that `offset` is in. */
  const addBelow = (offset: number, keys: string[], column: number) => {
    const lines = keys.map((key, depth) => `${" ".repeat(column + 2 * depth)}${key}:`);
    const block = `${lines.join(lineEnd)} ${value}`;
    const end = offset + text.slice(offset).search(/[\r\n]|$/);
    return end === 0 ? block + lineEnd + text : splice(end, end, lineEnd + block);
  };
  const lastBefore = (end: number) => text.slice(0, end).replace(/[ \t\r\n]+$/, "").length;
  const inBraces = (keys: string[]) =>
    keys.reduceRight((inner, key) => `{ ${key}: ${inner} }`, value);

  const contents = parseInPlace(text);
  if (!isMap(contents)) return addBelow(lastBefore(text.length), path, 0);
  const other = synonym !== undefined && !find(contents, path[0]!) && find(contents, synonym);
  if (other) {
    const renamed = splice(other.key.range[0], other.key.range[1], path[0]!);
    return applyEdit(renamed, path, value, { path, value });
  }

  for (let mapping: YAMLMap.Parsed = contents, keys = path;;) {
    const entry = find(mapping, keys[0]!);
    const [start, end] = mapping.range;
    if (!entry && mapping.flow) {
      const comma = mapping.items.length > 0 ? "," : "";
      return splice(start + 1, start + 1, inBraces(keys).slice(1, -2) + comma);
    }
    if (!entry) return addBelow(lastBefore(end), keys, columnOf(mapping.items[0]!));
    keys = keys.slice(1);
    const old = entry.value;
    if (keys.length > 0 && isMap(old)) mapping = old;
    else if (old && old.range[1] > old.range[0]) {
      // A block that starts at its key's column cannot be replaced where it stands.
      const from = isScalar(old) ? old.range[0] : text.indexOf(":", entry.key.range[1]) + 1;
      return splice(from, lastBefore(old.range[1]), (isScalar(old) ? "" : " ") + inBraces(keys));
    } else if (keys.length > 0 && !mapping.flow) {
      return addBelow(entry.key.range[1], keys, columnOf(entry) + 2);
    } else {
      const after = text.indexOf(":", entry.key.range[1]) + 1;
      return splice(after, after, ` ${inBraces(keys)}`);
    }
  }
}

/** Parses a copy of equal length, in which values that continue at the margin are on one line. */
function parseInPlace(text: string): ParsedNode | null {
  const source = text.replace(/\r(?!\n)/g, "\n");
  const { contents, errors } = parseDocument(source, { schema: "failsafe" });
  if (errors.length === 0) return contents;
  const { added } = indentContinuations(source);
  const joined = source.split(/(?<=\n)/).map((line, index) =>
    added.has(index + 2) ? line.replace(/((^| )#.*)?\r?\n/, (end) => " ".repeat(end.length)) : line
  );
  return parseDocument(joined.join(""), { schema: "failsafe" }).contents;
}

function find(mapping: YAMLMap.Parsed, name: string): Entry | undefined {
  return mapping.items.find(({ key }) => isScalar(key) && key.value === name);
}
