/**
 * Edits of YAML text that leave every other byte as it was. They know nothing of anchors, merges and
 * includes, so the caller reads the result back.
 */

import {
  isCollection,
  isMap,
  isPair,
  isScalar,
  isSeq,
  type Pair,
  type ParsedNode,
  parseDocument,
  stringify,
  visit,
  type YAMLMap,
  type YAMLSeq,
} from "yaml";
import { Lines } from "./saved_text.ts";
import { indentContinuations } from "./yaml_margin.ts";

/** Keys, and positions in lists, from the top of the file. */
export type YamlPath = readonly (string | number)[];
export type YamlValue = string | null | readonly YamlValue[] | {
  readonly [key: string]: YamlValue;
};

type Entry = Pair<ParsedNode, ParsedNode | null>;
type Collection = YAMLMap.Parsed | YAMLSeq.Parsed;
type Member = Entry | ParsedNode;

/** A list in brackets goes on to a new line here. */
const WIDTH = 100;

/** `synonym` is another spelling of the first key, which is replaced if the file has only that. */
export function setValue(text: string, path: YamlPath, value: string, synonym?: string): string {
  const file = new YamlText(text);
  const other = synonym && !file.find(path.slice(0, 1)).isFound && file.find([synonym]);
  if (other && other.isFound) {
    const [start, end] = (other.member as Entry).key.range;
    return setValue(file.splice(start, end, `${path[0]}`), path, value);
  }
  const { member, node, rest, parent } = file.find(path);
  const isPlain = /^[\w./$][\w./:@+=$%-]*(?<!:)$/.test(value) && !/^null$/i.test(value);
  const written = isPlain ? value : JSON.stringify(value);
  const inBraces = rest.reduceRight<string>((inner, key) => `{ ${key}: ${inner} }`, written);
  const block = rest.map((key, depth) =>
    `${"  ".repeat(depth)}${key}:${depth === rest.length - 1 ? ` ${written}` : ""}`
  );
  if (rest.length > 0 && isMap(node)) {
    if (!node.flow) return file.insertLines(node, node.items.length, block);
    const inside = node.range[0] + 1;
    return file.splice(inside, inside, inBraces.slice(1, -2) + (node.items.length > 0 ? "," : ""));
  }
  if (!member) return file.addToEmpty(block);
  const afterColon = isPair(member) ? text.indexOf(":", member.key.range[1]) + 1 : undefined;
  if (!isEmpty(node)) {
    // A block that starts at its key's column cannot be replaced where it stands.
    const from = isScalar(node) ? undefined : afterColon;
    return file.splice(from ?? node!.range[0], file.endOf(node!), (from ? " " : "") + inBraces);
  }
  return rest.length > 0 && !parent!.flow
    ? file.addUnder(member as Entry, block, 2)
    : file.splice(afterColon!, afterColon!, ` ${inBraces}`);
}

/**
 * Puts the members of `added`, a list or a mapping, into the collection at `path`, by default at its
 * end. Keys that are missing on the way are created.
 */
export function insertInto(text: string, path: YamlPath, added: YamlValue, at?: number): string {
  const file = new YamlText(text);
  const { member, node, rest, parent } = file.find(path);
  const value = rest.reduceRight<YamlValue>((inner, key) => ({ [key]: inner }), added);
  if (!isCollection(node)) {
    if (!member) return file.addToEmpty(file.blockOf(value));
    const end = file.endOf(member);
    if (parent!.flow) return file.splice(end, end, ` ${inFlow(value)}`);
    const indent = Array.isArray(value) ? file.listIndent() : 2;
    return file.addUnder(member as Entry, file.blockOf(value), indent);
  }
  const index = rest.length > 0 ? node.items.length : at ?? node.items.length;
  return node.flow
    ? file.insertInBrackets(node, index, inFlow(value, quoteOf(node)).slice(1, -1))
    : file.insertLines(node, index, file.blockOf(value, node));
}

/** Removes an item of a list, or a key with its value. Comments on their lines stay. */
export function removeAt(text: string, path: YamlPath): string {
  const file = new YamlText(text);
  const { member, parent, isFound } = file.find(path);
  if (!isFound || !parent) return text;
  const index = (parent.items as Member[]).indexOf(member!);
  return parent.flow ? file.removeInBrackets(parent, index) : file.removeFromBlock(parent, index);
}

/** Where the value at `path` is written, if it is. */
export function spanOf(text: string, path: YamlPath): { start: number; end: number } | undefined {
  const file = new YamlText(text);
  const { node, isFound } = file.find(path);
  return isFound && !isEmpty(node) ? { start: node!.range[0], end: file.endOf(node!) } : undefined;
}

class YamlText extends Lines {
  readonly #root = parseInPlace(this.text);

  /** Goes as far along the path as the file does. `rest` is what is left of it. */
  find(path: YamlPath) {
    let node = this.#root;
    let parent: Collection | undefined;
    let member: Member | undefined;
    let rest = path;
    for (; rest.length > 0; rest = rest.slice(1)) {
      const next = isMap(node)
        ? node.items.findLast(({ key }) => isScalar(key) && key.value === rest[0])
        : isSeq(node) && typeof rest[0] === "number" && node.items[rest[0]];
      if (!next) break;
      [parent, member] = [node as Collection, next];
      node = isPair(next) ? (next as Entry).value : next;
    }
    return { node, parent, member, rest, isFound: rest.length === 0 };
  }

  /** Before any comment or blank line that follows. */
  endOf(member: Member): number {
    if (isPair(member)) {
      if (!isEmpty(member.value)) return this.endOf(member.value!);
      const end = member.key.range[1];
      return end + /^(?:[ \t]*:)?/.exec(this.text.slice(end))![0].length;
    }
    if (isCollection(member) && !member.flow) return this.endOf(member.items.at(-1)!);
    return this.text.slice(0, member.range[1]).trimEnd().length;
  }

  /** Where the dash or the key is. */
  #startOf(collection: Collection, index: number): number {
    const { srcToken: token } = collection;
    if (token?.type === "block-seq") {
      const marks = token.items.flatMap(({ start }) => start);
      return marks.filter(({ type }) => type === "seq-item-ind")[index]!.offset;
    }
    const member = collection.items[index]!;
    return (isPair(member) ? (member as Entry).key : member).range[0];
  }

  /** How far the file's first list under a key is indented. */
  listIndent(): number {
    let indent: number | undefined;
    visit(this.#root, {
      Pair: (_, pair) => {
        const { key, value } = pair as Entry;
        if (!isSeq(value) || value.flow) return undefined;
        indent = this.lead(this.#startOf(value, 0)).length - this.lead(key.range[0]).length;
        return visit.BREAK;
      },
    });
    return indent ?? 0;
  }

  blockOf(value: YamlValue, siblings?: Collection): string[] {
    const quote = siblings && quoteOf(siblings);
    const lines = stringify(value, {
      ...WRITING,
      indentSeq: this.listIndent() > 0,
      ...quote && { defaultKeyType: "PLAIN", defaultStringType: quote },
    }).trimEnd().split("\n");
    if (!isSeq(siblings)) return lines;
    const dash = /^- +(?=[^\s#])/.exec(this.text.slice(this.#startOf(siblings, 0)))?.[0] ?? "- ";
    return lines.map((line) => (line[0] === "-" ? dash : " ".repeat(dash.length)) + line.slice(2));
  }

  addToEmpty(lines: readonly string[]): string {
    const end = this.text.trimEnd().length;
    if (end > 0) return this.addBelow(end, lines);
    return lines.map((line) => line + this.lineEnd()).join("") + this.text;
  }

  addUnder({ key }: Entry, lines: readonly string[], indent: number): string {
    const margin = " ".repeat(this.lead(key.range[0]).length + indent);
    return this.addBelow(key.range[1], lines.map((line) => margin + line));
  }

  insertLines(collection: Collection, index: number, lines: readonly string[]): string {
    const first = this.#startOf(collection, 0);
    const margin = " ".repeat(this.lead(first).length);
    const previous = collection.items[index - 1];
    if (previous) return this.addBelow(this.endOf(previous), lines.map((line) => margin + line));
    const inserted = lines.map((line) => line + this.lineEnd(first) + margin);
    return this.splice(first, first, inserted.join(""));
  }

  removeFromBlock(collection: Collection, index: number): string {
    const [start, end] = [this.#startOf(collection, index), this.endOf(collection.items[index]!)];
    const comment = this.text.slice(end, this.endOfLine(end)).search("#");
    if (comment >= 0) return this.splice(start, end + comment);
    if (this.lead(start).trim() === "") return this.removeLines(start, end);
    // The first key of an item in a list shares its line with the dash.
    const isLast = index === collection.items.length - 1;
    return this.splice(start, isLast ? end : this.#startOf(collection, index + 1));
  }

  insertInBrackets(collection: Collection, index: number, written: string): string {
    const { items, range: [open] } = collection;
    if (items.length === 0) return this.splice(open + 1, open + 1, written);
    const first = this.#startOf(collection, 0);
    const at = index > 0 ? this.endOf(items[index - 1]!) : first;
    const gap = items[1] && this.text.slice(this.endOf(items[0]!), this.#startOf(collection, 1));
    const isTall = /[\r\n]/.test(gap ?? this.text.slice(open, first));
    const isFull = this.lead(this.endOfLine(at)).length + written.length + 2 > WIDTH;
    const onNewLine = `,${this.lineEnd(at)}${" ".repeat(this.lead(first).length)}`;
    const usual = gap && /^\s*,\s*$/.test(gap) ? gap : isTall ? onNewLine : ", ";
    const separator = isFull && !isTall ? onNewLine : usual;
    return this.splice(at, at, index > 0 ? separator + written : written + separator);
  }

  removeInBrackets(collection: Collection, index: number): string {
    const { items, range: [, close] } = collection;
    const [start, end] = [this.#startOf(collection, index), this.endOf(items[index]!)];
    const withoutComma = (gap: string) =>
      gap.includes("#") ? gap.replace(/^((?:\s|#.*)*),/, "$1") : "";
    if (index > 0) {
      const from = this.endOf(items[index - 1]!);
      return this.splice(from, end, withoutComma(this.text.slice(from, start)));
    }
    const to = items.length > 1 ? this.#startOf(collection, 1) : close - 1;
    return this.splice(start, to, withoutComma(this.text.slice(end, to)));
  }
}

/** Stack and Hpack read YAML 1.1, in which more words and numbers need quotes. */
const WRITING = { version: "1.1", lineWidth: 0, nullStr: "", directives: false } as const;

type Quote = "QUOTE_DOUBLE" | "QUOTE_SINGLE";

/** The quotes that all values of a collection have. */
function quoteOf({ items }: Collection): Quote | undefined {
  const values = items.map((item) => isPair(item) ? item.value : item);
  return (["QUOTE_DOUBLE", "QUOTE_SINGLE"] as const).find((quote) =>
    values.length > 0 && values.every((value) => isScalar(value) && value.type === quote)
  );
}

function inFlow(value: YamlValue, quote?: Quote): string {
  if (value === null) return "null";
  if (typeof value === "string") {
    const defaultStringType = quote ?? (/[,:[\]{}]/.test(value) ? "QUOTE_DOUBLE" : "PLAIN");
    return stringify(value, { ...WRITING, defaultStringType }).trimEnd();
  }
  if (Array.isArray(value)) return `[${value.map((item) => inFlow(item, quote)).join(", ")}]`;
  const entries = Object.entries(value).map(([key, it]) => `${inFlow(key)}: ${inFlow(it, quote)}`);
  return `{${entries.join(", ")}}`;
}

function isEmpty(node: ParsedNode | null): boolean {
  return !node || node.range[0] === node.range[1];
}

/** Parses a copy of equal length, in which values that continue at the margin are on one line. */
function parseInPlace(text: string): ParsedNode | null {
  const options = { schema: "failsafe", uniqueKeys: false, keepSourceTokens: true } as const;
  const source = text.replace(/\r(?!\n)/g, "\n");
  const { contents, errors } = parseDocument(source, options);
  if (errors.length === 0) return contents;
  const { added } = indentContinuations(source);
  const joined = source.split(/(?<=\n)/).map((line, index) =>
    added.has(index + 2) ? line.replace(/((^| )#.*)?\r?\n/, (end) => " ".repeat(end.length)) : line
  );
  return parseDocument(joined.join(""), options).contents;
}
