/** HPC's `.mix` files: where in the source each count of a module belongs. */

import { decodeString } from "../cabal/haskell_string.ts";

export interface Positions {
  readonly file: string;
  /** In the order of the counts. */
  readonly boxes: readonly { readonly line: number; readonly isExpression: boolean }[];
}

const STRING = /"((?:[^"\\]|\\.)*)"/g;
const BOX = /\((\d+):\d+-\d+:\d+,\s*(\w+)/g;

export function parsePositions(text: string): Positions {
  const [, file = ""] = text.matchAll(STRING).next().value ?? [];
  const boxes = Array.from(
    text.replace(STRING, "").matchAll(BOX),
    ([, line, kind]) => ({ line: Number(line), isExpression: kind === "ExpBox" }),
  );
  return { file: decodeString(file), boxes };
}
