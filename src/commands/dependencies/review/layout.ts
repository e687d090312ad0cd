/** The pieces that the reports' text is made of. */

import type { Place } from "../../../platform/error.ts";
import { showPath } from "../../../report/format.ts";

/** A title with its rows indented and in columns, or nothing if there are no rows. */
export function section(
  title: string,
  rows: readonly (readonly (string | undefined)[])[],
): string[] {
  if (rows.length === 0) return [];
  const width = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const line = (row: readonly (string | undefined)[]) =>
    `  ${row.map((cell = "", column) => cell.padEnd(width(column))).join("  ")}`.trimEnd();
  return [title, ...rows.map(line)];
}

/** With an empty line between those that have anything to say. */
export function paragraphs(...parts: readonly (readonly string[])[]): string[] {
  return parts.filter((lines) => lines.length > 0).flatMap((lines) => ["", ...lines]).slice(1);
}

export function showPlace(place: Place | undefined, directory: string): string | undefined {
  return place && [showPath(place.file, directory), place.line ?? []].flat().join(":");
}
