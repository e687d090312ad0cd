/** Reads the fields of one section by a table of rules, and warns of those that it must ignore. */

import { CairnError, type Place } from "../../platform/error.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import type { Cursor } from "./cursor.ts";
import { isAtLeast } from "./format_version.ts";
import { cursorOver, type Element, type Field, placeOf, type Section } from "./layout.ts";
import { compareVersions, showVersion, type Version } from "./version.ts";

export interface Warning {
  readonly text: string;
  readonly place: Place;
  readonly hint?: string;
}

/**
 * Where a field's value goes and how to read it. A rule without a `key` is for a field that Cabal
 * knows and a build does not need. Before the format `since`, Cabal ignores the field.
 * A value is a list unless it is `single`.
 */
export type Rule<Values> =
  & { readonly since?: Version; readonly single?: true }
  & (
    | { readonly key?: undefined }
    | {
      [Key in keyof Values]-?: {
        readonly key: Key;
        readonly read: (cursor: Cursor, field: Field, format: Version) => Values[Key];
      };
    }[keyof Values]
  );

export type Rules<Values> = ReadonlyMap<string, Rule<Values>>;

/** `ignored` names the fields that need no rule of their own, with spaces between them. */
export function rules<Values>(table: Record<string, Rule<Values>>, ignored = ""): Rules<Values> {
  const known = (ignored.match(/\S+/g) ?? []).map((name): [string, Rule<Values>] => [name, {}]);
  return new Map([...Object.entries(table), ...known]);
}

export class FieldReader {
  readonly file: string;
  readonly format: Version;
  readonly warnings: Warning[] = [];

  constructor(file: string, format: Version) {
    this.file = file;
    this.format = format;
  }

  /** Lists that are given twice add up. Of single values, only the last is read. */
  readFields<Values>(
    elements: readonly Element[],
    rules: Rules<Values>,
    where: string,
  ): Partial<Values> {
    const fields = elements.filter((element) => element.kind === "field");
    const lastOf = new Map(fields.map((field) => [field.name, field]));
    const values: Partial<Record<keyof Values, unknown>> = {};
    for (const field of fields) {
      const rule = rules.get(field.name);
      if (!rule) this.#warnOfUnknown(field, rules, where);
      if (!rule || (rule.since && !this.allows(field, rule.since)) || !("read" in rule)) continue;
      const last = lastOf.get(field.name)!;
      if (rule.single && field !== last) {
        this.warn(field, `Ignoring \`${field.name}\`, which line ${last.line} gives again`);
      } else if (field.value.length > 0) {
        const value = this.read(field, (cursor) => rule.read(cursor, field, this.format));
        const earlier = values[rule.key] as unknown[] | undefined;
        if (earlier) { for (const item of value as unknown[]) earlier.push(item); }
        else values[rule.key] = value;
      }
    }
    return values as Partial<Values>;
  }

  /** Reads all of a field's value or a section's argument. */
  read<Value>(element: Element, read: (cursor: Cursor) => Value): Value {
    return cursorOver(element, this.file).whole(read);
  }

  /** Whether this file's format has the element. If not, warns that it is ignored. */
  allows(element: Element, since: Version): boolean {
    if (compareVersions(this.format, since) >= 0) return true;
    const needed = `cabal-version: ${showVersion(since)}`;
    this.warn(element, `Ignoring \`${element.name}\`, which needs \`${needed}\` or later here`);
    return false;
  }

  ignoreSection(
    section: Section,
    expected: readonly string[],
    fields: ReadonlyMap<string, unknown>,
  ): void {
    const hint = fields.has(section.name)
      ? `A field needs a colon: \`${section.name}:\`.`
      : expected.includes(section.name)
      ? undefined
      : didYouMean(section.name, expected);
    this.warn(
      section,
      `Ignoring the section \`${section.name}\`, which does not belong here`,
      hint,
    );
  }

  warn(element: Element, text: string, hint?: string): void {
    this.warnings.push({ text, place: placeOf(element, this.file), ...(hint && { hint }) });
  }

  fail(element: Element, cause: string, hint?: string): never {
    const place = placeOf(element, this.file);
    throw new CairnError("S-242", `Cannot read the Cabal file: ${cause}`, { place, hint });
  }

  #warnOfUnknown<Values>(field: Field, rules: Rules<Values>, where: string): void {
    if (field.name.startsWith("x-")) return;
    const text = `Ignoring \`${field.name}\`, which is not a field of ${where}`;
    this.warn(field, text, didYouMean(field.name, rules.keys()));
  }
}

/** Prose. Before format 3.0 a lone dot is an empty line; from then on the layout is kept. */
export function readFreeText(cursor: Cursor, field: Field, format: Version): string {
  cursor.offset = cursor.text.length;
  const { value } = field;
  if (value.length === 1) return cursor.text;
  if (!isAtLeast(format, 3, 0)) return cursor.text.replace(/^\.$/gm, "");
  const margin = value.reduce((least, { column }) => Math.min(least, column), Infinity);
  return value.map(({ line, column, text }, index) => {
    const breaks = "\n".repeat(line - (value[index - 1]?.line ?? line));
    return breaks + " ".repeat(line === field.line ? 0 : column - margin) + text;
  }).join("");
}
