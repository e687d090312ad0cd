/**
 * The one YAML reader. It gives a plain JSON tree in which every node has its place, and aliases,
 * merge keys and `!include` are resolved. Scalars stay text, because only their reader knows whether
 * `1.10`, `no` or `0123456` is a number, a switch or a name.
 */

import type { ParsedNode, YAMLMap } from "yaml";
import { CairnError, type Place } from "../error.ts";
import { stat } from "../files/files.ts";
import { Inputs } from "../files/inputs.ts";
import { dirname, resolve } from "../files/path.ts";
import { indentContinuations, type Indented } from "./yaml_margin.ts";

export type YamlNode =
  | { readonly kind: "null"; readonly place: Place }
  /** A `plain` scalar has no quotes and no tag. */
  | {
    readonly kind: "scalar";
    readonly place: Place;
    readonly text: string;
    readonly plain: boolean;
  }
  | { readonly kind: "list"; readonly place: Place; readonly items: readonly YamlNode[] }
  | { readonly kind: "mapping"; readonly place: Place; readonly entries: readonly YamlEntry[] };

export interface YamlEntry {
  readonly key: string;
  /** Where the key is. */
  readonly place: Place;
  readonly value: YamlNode;
}

/** The largest Stackage snapshot has under a megabyte, 40,000 values and five levels. */
const MAX_BYTES = 16 << 20;
const MAX_VALUES = 1_000_000;
const MAX_DEPTH = 100;

type Library = typeof import("yaml");

interface YamlOptions {
  readonly allowsIncludes?: boolean;
  /** A key that is set twice is an error, unless this hears of it: then the later value counts. */
  readonly onRepeat?: (key: string, place: Place) => void;
}

/** Gives `undefined` when there is no such file, and a null node when it is empty. */
export async function readYaml(
  file: string,
  inputs: Inputs,
  options: YamlOptions = {},
): Promise<YamlNode | undefined> {
  const text = readSource(file, inputs);
  if (text === undefined) return undefined;
  return new Reader(await import("yaml"), inputs, options).read(text, file, 0);
}

/** For text that is in no file. `name` stands for it in places. */
export async function parseYaml(text: string, name: string): Promise<YamlNode> {
  const reader = new Reader(await import("yaml"), new Inputs(), { allowsIncludes: false });
  return reader.read(text, name, 0);
}

/** Reads `text` as if it were saved in `file`. Of a key that is set twice, the later value counts. */
export async function parseDraft(text: string, file: string): Promise<YamlNode> {
  const reader = new Reader(await import("yaml"), new Inputs(), { onRepeat: () => {} });
  return reader.read(text.replace(/\r\n?/g, "\n"), file, 0);
}

function readSource(file: string, inputs: Inputs): string | undefined {
  if ((stat(file)?.size ?? 0) > MAX_BYTES) {
    inputs.stamp(file);
    throw invalid(`the file is larger than ${MAX_BYTES >> 20} MiB`, { file });
  }
  const digest = inputs.digest(file);
  const text = inputs.readText(file);
  // After a save in between, the text must not be remembered under the older digest.
  if (inputs.digest(file) !== digest) inputs.unsettle(file);
  return text;
}

function invalid(cause: string, place: Place, hint?: string): CairnError {
  // Stack's code for its configuration. Readers of other files put their own in its place.
  return new CairnError("S-6602", `Cannot read YAML: ${cause}`, { place, hint });
}

/** One file that is being read. */
interface Source {
  readonly placeAt: (offset: number) => Place;
}

class Reader {
  readonly #yaml: Library;
  readonly #inputs: Inputs;
  readonly #allowsIncludes: boolean;
  readonly #openFiles = new Set<string>();
  /** They reach across `!include`, both ways. `size` counts the values that an alias brings in. */
  readonly #anchors = new Map<string, { node: YamlNode; size: number }>();
  readonly #onRepeat: YamlOptions["onRepeat"];
  #values = 0;

  constructor(yaml: Library, inputs: Inputs, { allowsIncludes = true, onRepeat }: YamlOptions) {
    this.#allowsIncludes = allowsIncludes;
    this.#onRepeat = onRepeat;
    this.#yaml = yaml;
    this.#inputs = inputs;
  }

  read(text: string, file: string, depth: number): YamlNode {
    let parsed = this.#parse({ text, added: new Map() }, file);
    if (parsed.error) {
      const lenient = this.#parse(indentContinuations(text), file);
      if (!lenient.error) parsed = lenient;
    }
    const { contents, error, placeAt } = parsed;
    if (error) {
      const cause = error.code === "MULTIPLE_DOCS"
        ? "the file holds more than one document"
        : error.message.replace(/^[A-Z](?=[a-z ])/, (letter) => letter.toLowerCase());
      const place = placeAt(error.pos[0]);
      const hint = text.split("\n")[place.line! - 1]?.includes("\u00a0")
        ? "This line has a no-break space (U+00A0), as text copied from a web page may. Retype it."
        : undefined;
      throw invalid(cause, place, hint);
    }
    if (!contents) return { kind: "null", place: { file } };
    this.#openFiles.add(file);
    const root = this.#node(contents, { placeAt }, depth);
    this.#openFiles.delete(file);
    return root;
  }

  #parse({ text, added }: Indented, file: string) {
    const lineCounter = new this.#yaml.LineCounter();
    const placeAt = (offset: number): Place => {
      const { line, col } = lineCounter.linePos(offset);
      return { file, line, column: col - (added.get(line) ?? 0) };
    };
    const { contents, errors: [error] } = this.#yaml.parseDocument(text, {
      schema: "failsafe",
      uniqueKeys: false,
      prettyErrors: false,
      lineCounter,
    });
    return { contents, error, placeAt };
  }

  #node(parsed: ParsedNode, source: Source, depth: number): YamlNode {
    const place = source.placeAt(parsed.range[0]);
    if (depth > MAX_DEPTH) throw invalid(`values are nested more than ${MAX_DEPTH} deep`, place);
    const before = this.#values++;
    const node = this.#content(parsed, place, source, depth + 1);
    if (this.#values > MAX_VALUES) {
      throw invalid(`the file expands to more than ${MAX_VALUES} values`, place);
    }
    if (parsed.anchor) this.#anchors.set(parsed.anchor, { node, size: this.#values - before });
    return node;
  }

  #content(parsed: ParsedNode, place: Place, source: Source, depth: number): YamlNode {
    if (this.#yaml.isAlias(parsed)) {
      const anchor = this.#anchors.get(parsed.source);
      if (!anchor) {
        const hint = "Put text that starts with `*` in quotes.";
        throw invalid(`no anchor \`&${parsed.source}\` ends before this alias`, place, hint);
      }
      this.#values += anchor.size;
      return anchor.node;
    }
    if (this.#yaml.isSeq(parsed)) {
      const items = parsed.items.map((item) => this.#node(item, source, depth));
      return { kind: "list", place, items };
    }
    if (this.#yaml.isMap(parsed)) {
      return { kind: "mapping", place, entries: this.#entries(parsed, place, source, depth) };
    }
    const text = parsed.source;
    if (parsed.tag === "!include") return this.#include(text, place, depth);
    const plain = parsed.type === "PLAIN" && !parsed.tag;
    if (plain && /^(~|null|Null|NULL|)$/.test(text)) return { kind: "null", place };
    return { kind: "scalar", place, text, plain };
  }

  /** A mapping's own keys beat merged ones, and an earlier merge beats a later one. */
  #entries(parsed: YAMLMap.Parsed, start: Place, source: Source, depth: number): YamlEntry[] {
    const entries = new Map<string, YamlEntry>();
    const merged: YamlNode[] = [];
    for (const pair of parsed.items) {
      const name = pair.key ? this.#node(pair.key, source, depth) : undefined;
      const place = name?.place ?? start;
      // A key is always text, so a package or a flag may be called `null`.
      const key = name?.kind === "scalar"
        ? name.text
        : name?.kind === "null" && this.#yaml.isScalar(pair.key) && pair.key.source;
      if (key === false) throw invalid("a key must be text", place);
      const value: YamlNode = pair.value
        ? this.#node(pair.value, source, depth)
        : { kind: "null", place };
      const first = entries.get(key);
      if (first && this.#onRepeat) this.#onRepeat(key, place);
      else if (first) {
        throw invalid(`the key \`${key}\` is already set on line ${first.place.line}`, place);
      }
      if (key === "<<") merged.push(...(value.kind === "list" ? value.items : [value]));
      else entries.set(key, { key, place, value });
    }
    for (const node of merged) {
      if (node.kind === "null") continue;
      if (node.kind !== "mapping") throw invalid("`<<` can only merge mappings", node.place);
      for (const entry of node.entries) if (!entries.has(entry.key)) entries.set(entry.key, entry);
    }
    return [...entries.values()];
  }

  #include(path: string, place: Place, depth: number): YamlNode {
    if (!this.#allowsIncludes) throw invalid("a downloaded file cannot use `!include`", place);
    const file = resolve(dirname(place.file), path);
    if (this.#openFiles.has(file)) throw invalid(`\`${path}\` includes itself`, place);
    const text = readSource(file, this.#inputs);
    if (text === undefined) throw invalid(`the included file \`${file}\` does not exist`, place);
    return this.read(text, file, depth);
  }
}
