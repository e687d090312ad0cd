import { CairnError } from "../error.ts";

/** As in Stack, a double quote always starts or ends a word, and a backslash escapes only inside. */
const STACK_WORD = /"(?<double>(?:[^"\\]|\\.)*)"|[^\s"]+|"/gs;

/** How a shell's single quotes hold one of their own. Test frameworks print it. */
const INNER_QUOTE = String.raw`'\\''`;

/**
 * Single quotes group only around a whole word, or around the value of `--option=`. Any other
 * apostrophe is text, since Haskell's names and characters have them: `foldl'`, `-DSEP=','`.
 */
const WORD = new RegExp(
  String.raw`(?<!\S)(?<option>--[\w-]+=|[\w-]+=(?='[^']*[^\s']\s))?` +
    String.raw`'(?<single>(?:${INNER_QUOTE}|[^']|(?!${INNER_QUOTE})'(?=\S))*)'(?!\S)|` +
    STACK_WORD.source,
  "gs",
);

/** Splits `--exec`, `--ghc-options` and their like. */
export function splitWords(text: string): string[] {
  // Two apostrophes may only look like quotes, as in `'tis "the dogs' bone"`.
  const words = splitBy(WORD, text) ?? splitBy(STACK_WORD, text);
  if (words) return words;
  throw new CairnError(
    "C-1010",
    `Cannot split \`${text}\` into words: a double quote is never closed`,
  );
}

function splitBy(pattern: RegExp, text: string): string[] | undefined {
  const matches = [...text.matchAll(pattern)];
  if (matches.some(([word]) => word === '"')) return undefined;
  return matches.map(({ 0: word, groups: { double, single, option = "" } = {} }) =>
    single === undefined
      ? double?.replace(/\\(.)/gs, "$1") ?? word
      : option + single.replaceAll("'\\''", "'")
  );
}
