/** Reads the values of `package.yaml`, and keeps what the reading brings to light. */

import { CairnError, type Place } from "../../platform/error.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import type { YamlEntry, YamlNode } from "../../platform/text/yaml.ts";
import type { Version } from "../cabal/version.ts";
import { latest } from "./release.ts";

export interface Warning {
  readonly text: string;
  readonly place?: Place;
  readonly hint?: string;
}

/** Text that a later warning may have to point at. */
export interface Located {
  readonly text: string;
  readonly place: Place;
}

export type Read<Value> = (node: YamlNode) => Value;

export class Findings {
  /** The oldest Hpack that understands all that was read. */
  release: Version = [0];
  /** The highest `spec-version` of any file. */
  specification: Version = [0];
  readonly #warnings = new Map<string, Warning>();

  get warnings(): Warning[] {
    return [...this.#warnings.values()];
  }

  /** Shared settings are read once for each component, but warned of once. */
  warn(text: string, place?: Place, hint?: string): void {
    this.#warnings.set(JSON.stringify([text, place]), { text, place, hint });
  }

  needs(release: Version): void {
    this.release = latest(this.release, release);
  }
}

export function invalid(cause: string, place: Place, hint?: string): CairnError {
  return new CairnError("S-305", `Cannot read the package description: ${cause}`, { place, hint });
}

export function expected(what: string, node: YamlNode, hint?: string): never {
  const found = node.kind === "scalar"
    ? `\`${node.text}\``
    : { null: "nothing", list: "a list", mapping: "a mapping" }[node.kind];
  throw invalid(`expected ${what}, but found ${found}`, node.place, hint);
}

export function text(node: YamlNode): string {
  if (node.kind === "scalar") return node.text;
  const hint = node.kind === "mapping" ? "Put text that holds `: ` in quotes." : undefined;
  return expected("text", node, hint);
}

export function located(node: YamlNode): Located {
  return { text: text(node), place: node.place };
}

/** What YAML 1.1 takes a node for, if that is a switch. */
export function switchOf(node: YamlNode): boolean | undefined {
  if (node.kind !== "scalar" || !node.plain) return undefined;
  if (/^(?:y|Y|yes|Yes|YES|on|On|ON|true|True|TRUE)$/.test(node.text)) return true;
  return /^(?:n|N|no|No|NO|off|Off|OFF|false|False|FALSE)$/.test(node.text) ? false : undefined;
}

/** A switch, as Cabal spells it. */
export function boolean(node: YamlNode): string {
  return (switchOf(node) ?? expected("`true` or `false`", node)) ? "True" : "False";
}

/** Text in which a number loses its leading zeros, as in Hpack, but never its trailing ones. */
export function numeral(node: YamlNode): string {
  const isPlain = node.kind === "scalar" && node.plain;
  return isPlain ? node.text.replace(/^0+(?=\d+(?:\.\d+)?$)/, "") : text(node);
}

/** One value stands for a list of one. */
export function listOf<Item>(read: Read<Item>): Read<Item[]> {
  return (node) => (node.kind === "list" ? node.items : [node]).map((item) => read(item));
}

export function entries(node: YamlNode): readonly YamlEntry[] {
  if (node.kind === "mapping") return node.entries;
  const hint = node.kind === "null" ? "Write `{}` for a mapping with no fields." : undefined;
  return expected("a mapping", node, hint);
}

/** The fields of one mapping. Those that nothing has asked for by the end are unknown. */
export class Fields {
  readonly findings: Findings;
  readonly place: Place;
  readonly #entries: ReadonlyMap<string, YamlEntry>;
  readonly #asked = new Set<string>();

  private constructor(node: YamlNode, findings: Findings) {
    this.findings = findings;
    this.place = node.place;
    this.#entries = new Map(entries(node).map((entry) => [entry.key, entry]));
  }

  static read<Value>(node: YamlNode, findings: Findings, read: (fields: Fields) => Value): Value {
    const fields = new Fields(node, findings);
    const value = read(fields);
    for (const { key, place } of fields.#entries.values()) {
      // A name that starts with `_` is the place for anchors.
      if (fields.#asked.has(key) || key.startsWith("_")) continue;
      findings.warn(
        `Ignoring the unknown field \`${key}\`.`,
        place,
        didYouMean(key, fields.#asked),
      );
    }
    return value;
  }

  has(name: string): boolean {
    return this.#entries.has(name);
  }

  /** `since` is the release that brought the field, if the oldest supported one lacks it. */
  optional<Value>(name: string, read: Read<Value>, since?: Version): Value | undefined {
    this.#asked.add(name);
    const entry = this.#entries.get(name);
    if (entry && since) this.findings.needs(since);
    return entry && read(entry.value);
  }

  required<Value>(name: string, read: Read<Value>): Value {
    const value = this.optional(name, read);
    if (value !== undefined) return value;
    const others = [...this.#entries.keys()].filter((key) => !this.#asked.has(key));
    const mistyped = others.find((key) => didYouMean(key, [name]));
    const place = mistyped === undefined ? this.place : this.#entries.get(mistyped)!.place;
    const hint = mistyped && `Did you mean \`${name}\` for \`${mistyped}\`?`;
    throw invalid(`the field \`${name}\` is missing`, place, hint);
  }

  /** The name under which to read a field that may also go by Cabal's name for it. */
  nameOr(name: string, alias: string, { deprecated = true } = {}): string {
    const entry = this.#entries.get(alias);
    if (!entry || this.has(name)) return name;
    this.#asked.add(name);
    this.findings.needs([0, 35, 0]);
    if (deprecated) {
      this.findings.warn(`\`${alias}\` is deprecated.`, entry.place, `Write \`${name}\`.`);
    }
    return alias;
  }
}
