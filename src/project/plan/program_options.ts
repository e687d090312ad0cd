/** Cabal's `--PROG-option` and `--PROG-options`, among a package's configure options. */

import { splitWords } from "../../platform/text/words.ts";

/** Those that Cairn passes on itself, and those that no step of a build runs. */
const WITHOUT_SETUP = "alex c2hs cpphs gcc ghc greencard happy hsc2hs hscolour ld strip tar";

interface ConfigureOption {
  /** As it was written: one word, or two when the value stands apart. */
  readonly written: readonly string[];
  readonly program?: string;
  readonly values: readonly string[];
}

function parse(words: readonly string[]): ConfigureOption[] {
  const options: ConfigureOption[] = [];
  for (const rest = [...words]; rest.length > 0;) {
    const written = rest.splice(0, 1);
    const [, program, plural, attached] = /^--([\w-]+?)-option(s?)(?:=(.*))?$/s.exec(written[0]!) ??
      [];
    if (program && attached === undefined) written.push(...rest.splice(0, 1));
    const value = attached ?? written[1];
    if (value === undefined) options.push({ written, values: [] });
    else options.push({ written, program, values: plural ? splitWords(value) : [value] });
  }
  return options;
}

export function programOptions(configureOptions: readonly string[], name: string): string[] {
  return parse(configureOptions).flatMap(({ program, values }) => program === name ? values : []);
}

/** The first option that only a Setup program understands. */
export function optionForSetup(configureOptions: readonly string[]): string | undefined {
  const known = WITHOUT_SETUP.split(" ");
  return parse(configureOptions).find(({ program = "" }) => !known.includes(program))?.written[0];
}

/** Moves what is meant for GHC to the front of a package's GHC options, where Cabal has it. */
export function withGhcOptionsTogether(
  ghcOptions: readonly string[],
  configureOptions: readonly string[],
): { ghcOptions: string[]; configureOptions: string[] } {
  return {
    ghcOptions: [...programOptions(configureOptions, "ghc"), ...ghcOptions],
    configureOptions: parse(configureOptions)
      .flatMap(({ program, written }) => program === "ghc" ? [] : written),
  };
}
