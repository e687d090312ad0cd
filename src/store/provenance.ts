/** What an entry was made from, kept in it so that a miss can be explained and a hit checked. */

import { readState, realPath, writeState } from "../platform/files/files.ts";
import { dirname, isAbsolute, join } from "../platform/files/path.ts";
import type { Ingredients } from "../project/plan/store_key.ts";
import type { Toolchain } from "../project/toolchain/toolchain.ts";

export const PROVENANCE_FILE = "provenance.json";

interface Provenance {
  /** All that the entry's name stands for. */
  readonly ingredients: Ingredients;
  /** Digests of the system's files that the build turned out to read, such as C headers. */
  readonly systemFiles: Readonly<Record<string, string>>;
  /** The store that its fields name, and the machine's paths that it may have in it besides. */
  readonly store: string;
  readonly places: readonly string[];
}

const MOST_DIFFERENCES = 3;

export function readProvenance(entry: string): Provenance | undefined {
  const specimen: Provenance = { ingredients: {}, systemFiles: {}, store: "", places: [] };
  return readState(join(entry, PROVENANCE_FILE), specimen);
}

export function writeProvenance(entry: string, provenance: Provenance): void {
  writeState(join(entry, PROVENANCE_FILE), provenance);
}

/** The paths that differ between machines, and that a build could put into what it makes. */
export function placesOf(stackRoot: string, toolchain: Toolchain): string[] {
  const home = Deno.env.get(Deno.build.os === "windows" ? "USERPROFILE" : "HOME");
  const paths = [stackRoot, toolchain.info.LibDir, toolchain.programs.ghc, home]
    .flatMap((path) => path && isAbsolute(path) ? [path, realPath(path)] : []);
  return [...new Set(paths)].filter((path) => dirname(path) !== path);
}

/** One clause for each ingredient that differs. */
export function differences(here: Ingredients, there: Ingredients): string[] {
  return Object.keys({ ...here, ...there }).flatMap((name) => {
    const [ours, theirs] = [show(here[name]), show(there[name])];
    return ours === theirs ? [] : `${name} differs (${ours} here, ${theirs} there)`;
  });
}

export function showDifferences(clauses: readonly string[]): string {
  const more = clauses.length - MOST_DIFFERENCES;
  return [...clauses.slice(0, MOST_DIFFERENCES), ...more > 0 ? [`and ${more} more`] : []].join(
    "; ",
  );
}

function show(value: unknown): string {
  if (value === undefined || value === null) return "none";
  return `\`${typeof value === "string" ? value : JSON.stringify(value)}\``;
}
