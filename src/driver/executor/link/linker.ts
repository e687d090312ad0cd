/** Chooses the linker that takes the place of GHC's own. */

import type { Command } from "../../../engine/action.ts";
import type { Inputs } from "../../../platform/files/inputs.ts";

/** By the name of a command's tuning, and the fastest first. */
const CANDIDATES: Readonly<Record<string, readonly string[]>> = {
  "fast-link": ["mold", "lld"],
  "mold-link": ["mold"],
  "lld-link": ["lld"],
};

/** GHC does not recognise mold. It says so, and leaves out `--no-as-needed`, which it relies on. */
export const UNRECOGNISED =
  /^<no location info>: .*\s+.*Couldn't figure out linker information.*\n.*/gm;

/** There are none if the user's options name a linker. */
export function candidatesFor({ tuning = "", arguments: words }: Command): readonly string[] {
  return words.some((word) => /^-pgml|-fuse-ld|--ld-path/.test(word))
    ? []
    : CANDIDATES[tuning] ?? [];
}

export function findLinker(
  candidates: readonly string[],
  inputs: Inputs,
  searchPath: readonly string[],
): string | undefined {
  return candidates.find((name) => inputs.which(`ld.${name}`, searchPath));
}

export function linkerOptions(name: string): string[] {
  return [`-optl-fuse-ld=${name}`, "-optl-Wl,--no-as-needed"];
}
