/** HPC's `.tix` files: how often each expression of each module was reached. */

import { CairnError } from "../../platform/error.ts";
import { readText } from "../../platform/files/files.ts";

export interface ModuleTicks {
  /** As the file has it, in Haskell's quoting: `unit/Module`, or a program's own bare `Module`. */
  readonly name: string;
  /** Of the module's code, which the counts fit. */
  readonly hash: string;
  readonly counts: readonly bigint[];
}

const MODULE = /TixModule\s*"((?:[^"\\]|\\.)*)"\s*(\d+)\s+\d+\s*\[([\d,\s]*)\]/g;

/** The modules of libraries alone: those of different programs share names, such as `Main`. */
export function readLibraryTicks(file: string): ModuleTicks[] {
  const text = readText(file);
  const refuse = (cause: string) => new CairnError("S-7786", `Cannot read \`${file}\`: ${cause}`);
  if (text === undefined) throw refuse("it does not exist");
  if (!/^\s*Tix\s*\[[\s,]*\]\s*$/.test(text.replace(MODULE, ""))) {
    throw refuse("it is not a whole `.tix` file");
  }
  return [...text.matchAll(MODULE)].filter(([, name]) => name!.includes("/")).map((
    [, name, hash, counts],
  ) => ({ name: name!, hash: hash!, counts: (counts!.match(/\d+/g) ?? []).map(BigInt) }));
}

/** Adds up the counts of each module. Counts of one name and hash are of the same code. */
export function sumTicks(modules: readonly ModuleTicks[]): ModuleTicks[] {
  const groups = Map.groupBy(modules, ({ name, hash }) => `${name} ${hash}`);
  return [...groups.values()].map((group) =>
    group.reduce((sum, { counts }) => ({
      ...sum,
      counts: sum.counts.map((count, index) => count + (counts[index] ?? 0n)),
    }))
  );
}

export function showTicks(modules: readonly ModuleTicks[]): string {
  const shown = modules.map(({ name, hash, counts }) =>
    `TixModule "${name}" ${hash} ${counts.length} [${counts.join(",")}]`
  );
  return `Tix [${shown.join(", ")}]\n`;
}
