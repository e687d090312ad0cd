/** Where the items of a field stand in the file, for those who edit it. */

import type { Cursor } from "./cursor.ts";
import { cursorOver, type Field } from "./layout.ts";
import { commaListOf, readPackageName } from "./values.ts";
import { readOptionalRange, type VersionRange } from "./version.ts";

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface DependencySpan extends Span {
  readonly name: string;
  /** Just after the name and its libraries. */
  readonly nameEnd: number;
  readonly range: VersionRange;
  /** Not before `end` if there is no range. */
  readonly rangeStart: number;
}

const LIBRARIES = /:\s*(?:\{[^}]*\}|[\p{L}\d-]+)/uy;

export function dependencySpans(field: Field, file: string): DependencySpan[] {
  return itemSpans(field, file, (cursor) => {
    const name = readPackageName(cursor);
    cursor.match(LIBRARIES);
    const [nameEnd, rangeStart] = [lastRead(field, cursor), inFile(field, cursor.offset)];
    return { name, nameEnd, rangeStart, range: readOptionalRange(cursor) };
  });
}

/** For a field whose items have commas between them. */
export function itemSpans<Item>(
  field: Field,
  file: string,
  read: (cursor: Cursor) => Item,
): (Item & Span)[] {
  return cursorOver(field, file).whole(commaListOf((cursor) => {
    const start = inFile(field, cursor.offset);
    return { ...read(cursor), start, end: lastRead(field, cursor) };
  }));
}

function lastRead(field: Field, cursor: Cursor): number {
  return inFile(field, cursor.text.slice(0, cursor.offset).trimEnd().length);
}

function inFile(field: Field, offset: number): number {
  for (const fragment of field.value) {
    if (offset <= fragment.text.length) return fragment.offset + offset;
    offset -= fragment.text.length + 1;
  }
  return field.end;
}
