/** The flags through which shells ask for completions. They are those of Stack's scripts. */

import { noEffect, works } from "../../project/config/support.ts";
import { type Flag, flag } from "../flag.ts";

const wholeSummaries = noEffect("the shell shortens descriptions itself");

export const completionFlags: readonly Flag[] = [
  ...["bash", "zsh", "fish"].map((shell) =>
    flag(`--${shell}-completion-script PATH`, `Print the completion script for ${shell}.`, works)
  ),
  flag("--bash-completion-index INDEX", "For those scripts: which word to complete.", works),
  flag("--bash-completion-word WORD", "For those scripts: each word of the line.", works),
  flag("--bash-completion-enriched", "For those scripts: add descriptions.", works),
  flag("--bash-completion-option-desc-length N", "Shorten those of flags.", wholeSummaries),
  flag("--bash-completion-command-desc-length N", "Shorten those of commands.", wholeSummaries),
];
