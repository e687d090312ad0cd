/** The `-- stack ...` or `{- stack ... -}` comment with which a script says how it is run. */

import { CairnError } from "../../platform/error.ts";
import { splitWords } from "../../platform/text/words.ts";

interface OptionsComment {
  readonly words: readonly string[];
  /** Where it starts. */
  readonly line: number;
}

/** Only `#!` lines and blank ones may come before the comment. */
const PREAMBLE = /^(?:#!.*|\s*)$/s;
const OPENING = /^(?:--[ \t]*|(\{-)\s*)(?:stack|cairn)(?=\s|-\}|$)/;

/** `text` has `\n` line ends. In a `.lhs` file the comment is in code, so behind `>`. */
export function readOptionsComment(text: string, file: string): OptionsComment | undefined {
  const lines = text.split("\n");
  const start = lines.findIndex((line) => !PREAMBLE.test(line));
  if (start < 0) return undefined;
  const code = (file.endsWith(".lhs") ? birdTracked(lines.slice(start)) : lines.slice(start))
    .join("\n");
  const opening = OPENING.exec(code);
  if (!opening) return undefined;

  const line = start + 1;
  const refuse = (cause: string) =>
    new CairnError("C-4101", `Cannot read the script's options: ${cause}`, {
      place: { file, line },
    });
  const rest = code.slice(opening[0].length);
  const end = opening[1] ? rest.indexOf("-}") : `${rest}\n`.indexOf("\n");
  if (end < 0) throw refuse("the comment is never closed with `-}`");
  try {
    return { words: splitWords(rest.slice(0, end).replace(/\s/g, " ")), line };
  } catch (error) {
    throw error instanceof CairnError ? refuse("a double quote is never closed") : error;
  }
}

/** The lines of code that literate text starts with. */
function birdTracked(lines: readonly string[]): string[] {
  const end = lines.findIndex((line) => !line.startsWith(">"));
  return lines.slice(0, end < 0 ? undefined : end).map((line) => line.slice(1).trimStart());
}
