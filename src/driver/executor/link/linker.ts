/** Chooses the linker that takes the place of GHC's own. */

import type { Command } from "../../../engine/action.ts";
import type { Inputs } from "../../../platform/files/inputs.ts";

/** By the name of a command's tuning, and the fastest first. */
const CANDIDATES: Readonly<Record<string, readonly string[]>> = {
  "fast-link": ["mold", "lld"],
  "mold-link": ["mold"],
  "lld-link": ["lld"],
};

/** Starts the tuning of a shared library that is linked on each save. See `stubs.ts`. */
export const LEAN = /^lean-/;

/** An older GHC knows neither mold nor a distribution's lld. It says so, and leaves out `KEEP_ALL`. */
export const UNRECOGNISED =
  /^<no location info>: .*\s+.*Couldn't figure out linker information.*\n.*/gm;

/** GHC relies on this. It must come before the libraries, and `-optl` puts it after them. */
export const KEEP_ALL = "-Wl,--no-as-needed";

/** There are none if the user's options name a linker. */
export function candidatesFor({ tuning = "", arguments: words }: Command): readonly string[] {
  return words.some((word) => /^-pgml|-fuse-ld|--ld-path/.test(word))
    ? []
    : CANDIDATES[tuning.replace(LEAN, "")] ?? [];
}

export function findLinker(
  candidates: readonly string[],
  inputs: Inputs,
  searchPath: readonly string[],
): string | undefined {
  return candidates.find((name) => inputs.which(`ld.${name}`, searchPath));
}
