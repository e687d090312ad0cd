import { CairnError } from "../error.ts";

/**
 * Splits `--exec`, `--ghc-options` and their like as Stack does. Only double quotes group, a quote
 * always starts or ends a word, and a backslash escapes only between quotes.
 */
export function splitWords(text: string): string[] {
  const words = text.matchAll(/"((?:[^"\\]|\\.)*)"|[^\s"]+|"/gs);
  return Array.from(words, ([word, quoted]) => {
    if (word !== '"') return quoted?.replace(/\\(.)/gs, "$1") ?? word;
    throw new CairnError(
      "C-1010",
      `Cannot split \`${text}\` into words: a double quote is never closed`,
    );
  });
}
