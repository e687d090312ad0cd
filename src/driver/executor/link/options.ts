/** Tells whether GHC's link follows from its options and its package databases alone. */

import { separateRuntimeOptions } from "../../../rules/component/platform_rules.ts";

/** None of these has GHC read, write or run anything of its own while it links. */
const PLAIN = new RegExp(`^-(${
  [
    /[WXODUIiLlHjgmf].*|w|F|cpp|haddock|(no-)?split-sections|d(\w+-)?lint|dsuppress-.*|dno-.*/,
    /opt(cxx|[lcaPFL]).+|pgm[FPL].+|v[01]/,
    /threaded|single-threaded|debug|eventlog|ticky|prof|dynamic|static|shared|(no-)?pie|rdynamic/,
    /(no-|with-)?rtsopts([=-].*)?|no-hs-main|no-auto-link-packages|(no-)?keep-(hi|o)-files?/,
    /hide-all-packages|no-user-package-db|(package|package-id|this-unit-id|dynload)=.*/,
  ].map(({ source }) => source).join("|")
})$`);
const TAKES_VALUE =
  /^-(o|package(-id|-db)?|hide-package|this-unit-id|dynload|main-is|with-rtsopts|hiedir|opt(cxx|[lcaPFL])|pgm[FPL])$/;

/** GHC hands these to the linker unread. It would compile any other file. */
export const LINKED_FILE = /\.(a|(\w+_)?o|so)$/;

export interface LinkOptions {
  readonly output: string;
  readonly databases: readonly string[];
}

/** Gives nothing unless every word is understood. */
export function readLinkOptions(given: readonly string[]): LinkOptions | undefined {
  const words = separateRuntimeOptions(given).own;
  const outputs: string[] = [];
  const databases: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const word = words[index]!;
    if (TAKES_VALUE.test(word)) {
      const value = words[++index];
      if (value === undefined) return undefined;
      if (word === "-o") outputs.push(value);
      if (word === "-package-db") databases.push(value);
    } else if (!(/^[-@]/.test(word) ? PLAIN : LINKED_FILE).test(word)) return undefined;
  }
  return outputs.length === 1 ? { output: outputs[0]!, databases } : undefined;
}
