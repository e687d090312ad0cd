/**
 * Edits of a Cabal field whose items have commas between them. A new item brings a separator like
 * those around it, and removing the item takes that very separator away again.
 */

import { Lines } from "../../platform/text/saved_text.ts";
import type { Field, Section } from "../cabal/layout.ts";
import type { Span } from "../cabal/spans.ts";

export interface ListField {
  readonly field: Field;
  readonly items: readonly Span[];
}

/** A comma, with no comment and no blank line beside it. */
const SEPARATOR = /^[ \t,]*(?:(?:\r\n?|\n)[ \t,]*)?$/;
const LINE_END = /\r\n?|\n/;
/** Items that share their lines go on to a new line here. */
const WIDTH = 80;

export class CabalLines extends Lines {
  /** `others` show the style of the file, where the field itself has too few items to. */
  insertItem(list: ListField, index: number, item: string, others: readonly ListField[]): string {
    const { field, items } = list;
    const previous = items[index - 1];
    if (items.length === 0) return this.splice(field.end, field.end, ` ${item}`);
    const at = previous?.end ?? items[0]!.start;
    const own = this.#separators(list, index);
    const isFull = this.lead(this.endOfLine(at)).length + item.length + 2 > WIDTH;
    const separator = (isFull ? own.find((each) => LINE_END.test(each)) : undefined) ?? own[0] ??
      this.#firstSeparator(list, others);
    const written = separator.replace(LINE_END, this.lineEnd(at));
    return this.splice(at, at, previous ? written + item : item + written);
  }

  /** The field goes with its last item. Comments stay. */
  removeItem({ field, items }: ListField, index: number): string {
    const [previous, { start, end }, next] = [items[index - 1], items[index]!, items[index + 1]];
    const isPlain = (from: number, to: number) => SEPARATOR.test(this.text.slice(from, to));
    if (previous && isPlain(previous.end, start)) return this.splice(previous.end, end);
    if (next && isPlain(end, next.start)) return this.splice(start, next.start);
    if (!previous && !next) return this.#erase([{ start: field.offset, end: field.end }]);
    const commaIn = (from: number, to: number) => {
      const at = from + this.text.slice(from, to).replace(/--.*/g, blank).indexOf(",");
      return at < from ? [] : [{ start: at, end: at + 1 }];
    };
    const before = commaIn(previous?.end ?? field.offset, start);
    const after = commaIn(end, next?.start ?? field.end);
    const isLeading = before[0] && this.startOfLine(before[0].start) === this.startOfLine(start);
    return this.#erase([{ start, end }, ...isLeading || after.length === 0 ? before : after]);
  }

  /** It goes after the section's first fields, so that it follows `import` and precedes any `if`. */
  addField(section: Section, name: string, value: string): string {
    const end = section.elements.findIndex(({ kind }) => kind === "section");
    const fields = section.elements.slice(0, end < 0 ? undefined : end) as Field[];
    const [first, last] = [section.elements[0], fields.at(-1)];
    const margin = first ? this.lead(first.offset) : `${this.lead(section.offset)}  `;
    const widths = fields.flatMap(({ line, column, value: [start] }) =>
      start?.line === line ? [start.column - column] : []
    );
    const isAligned = widths.length > 1 && new Set(widths).size === 1;
    const line = `${name}: `.padEnd(isAligned ? widths[0]! : 0) + value;
    if (last || !first) return this.addBelow(last?.end ?? section.offset, [margin + line]);
    return this.splice(first.offset, first.offset, line + this.lineEnd(first.offset) + margin);
  }

  /** The nearest to a position first. */
  #separators({ items }: ListField, index: number): string[] {
    const gaps = items.slice(1).map(({ start }, at) => this.text.slice(items[at]!.end, start));
    const before = Math.max(index - 1, 0);
    return [...gaps.slice(0, before).reverse(), ...gaps.slice(before)]
      .filter((gap) => SEPARATOR.test(gap));
  }

  #firstSeparator({ field, items }: ListField, others: readonly ListField[]): string {
    const { start } = items.at(-1)!;
    const lead = this.lead(start);
    if (/^\s*,\s*$/.test(lead)) return `\n${lead}`;
    const [usual] = others.flatMap((other) => this.#separators(other, 0));
    const hasOwnLine = lead.trim() === "";
    const isAfterBrace = this.lead(field.offset).trim() !== "";
    if (isAfterBrace || !(hasOwnLine || LINE_END.test(usual ?? ""))) return ", ";
    const margin = blank(lead);
    const hasRoom = margin.endsWith("  ") && margin.length - 2 >= field.column;
    const leads = usual
      ? /[\r\n]\s*,/.test(usual)
      : hasOwnLine && margin.length >= field.column + 3;
    return hasRoom && leads ? `\n${margin.slice(0, -2)}, ` : `,\n${margin}`;
  }

  /** Takes out what the spans cover except comments, and the lines that this leaves empty. */
  #erase(spans: readonly Span[]): string {
    const from = this.startOfLine(Math.min(...spans.map(({ start }) => start)));
    const to = this.endOfLine(Math.max(...spans.map(({ end }) => end)));
    const lines = [...this.text.slice(from, to).matchAll(/[^\r\n]+/g)].reverse();
    return lines.reduce((text, { 0: line, index }) => {
      const start = from + index;
      const isErased = (at: number) => spans.some((span) => span.start <= at && at < span.end);
      const left = line.replace(/[^]/g, (unit, at) => isErased(start + at) ? " " : unit);
      if (left === line || line.trimStart().startsWith("--")) return text;
      return left.trim() === ""
        ? new Lines(text).removeLines(start, start)
        : new Lines(text).splice(start, start + line.length, left.trimEnd());
    }, this.text);
  }
}

function blank(text: string): string {
  return text.replace(/[^\t]/g, " ");
}
