/** What a change means to a person: whether the save is over, and which files to name. */

import { ABSENT } from "../../platform/files/digests.ts";
import { join } from "../../platform/files/path.ts";
import type { Change } from "./baseline.ts";

/** How `Digests` gives the SHA-256 of no bytes. */
const EMPTY = "e3b0c44298fc1c149afbf4c8996fb924";
const MOST_NAMED = 5;

/** Editors move a file away, or empty it, just before they write it. */
export function looksUnfinished({ before, after }: Change): boolean {
  if (after.kind === "listing") return missingFrom(after.value, before.value).length > 0;
  return after.value === ABSENT || after.value === EMPTY;
}

/** A listed folder is represented by the entries that came or went. */
export function changedPaths(changes: readonly Change[]): string[] {
  const paths = changes.flatMap(({ before, after }) => {
    if (before.kind !== "listing") return [before.path];
    return [...missingFrom(before.value, after.value), ...missingFrom(after.value, before.value)]
      .map((name) => join(before.path, name.replace(/\/$/, "")));
  });
  return [...new Set(paths)].sort();
}

export function summarise(names: readonly string[]): string {
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  return names.slice(0, MOST_NAMED).join(", ") + more;
}

/** The names of the listing `other` that `listing` lacks. */
function missingFrom(listing: string, other: string): string[] {
  const names = new Set(listing.split("\n"));
  return other.split("\n").filter((name) => name !== "" && !names.has(name));
}
