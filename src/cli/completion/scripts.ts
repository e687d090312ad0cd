/** The scripts that have each shell ask for completions, with the flags that Stack's scripts use. */

import { basename } from "../../platform/files/path.ts";
import { quoteForShell } from "../../platform/process/process.ts";

export const SHELLS = ["bash", "zsh", "fish"] as const;

/** `program` is how the shell is to run Cairn, and its last part is the command to complete. */
export function completionScript(shell: (typeof SHELLS)[number], program: string): string {
  const run = quoteForShell(program);
  const name = quoteForShell(basename(program));
  const helper = `_${basename(program).replace(/\W/g, "_")}`;
  switch (shell) {
    case "bash":
      return `${helper}() {
  local word request=(--bash-completion-index "$COMP_CWORD")
  for word in "\${COMP_WORDS[@]}"; do request+=(--bash-completion-word "$word"); done
  COMPREPLY=()
  while IFS= read -r word; do COMPREPLY+=("$word"); done < <(${run} "\${request[@]}")
}
complete -o filenames -F ${helper} ${name}
`;
    case "zsh":
      return `#compdef ${name}
${helper}() {
  local word line
  local -a request described plain
  request=(--bash-completion-enriched --bash-completion-index $((CURRENT - 1)))
  for word in "\${(@Q)words}"; do request+=(--bash-completion-word "$word"); done
  for line in \${(f)"$(${run} "\${request[@]}")"}; do
    if [[ $line == *$'\\t'* ]]; then described+=("\${line/$'\\t'/:}"); else plain+=("$line"); fi
  done
  compadd -f -a plain
  _describe choice described
  (( compstate[nmatches] ))
}
# The file is either loaded from fpath, in the middle of a completion, or sourced.
if [[ $zsh_eval_context[-1] == loadautofunc ]]; then ${helper} "$@"; else compdef ${helper} ${name}; fi
`;
    case "fish":
      return `function ${helper}
  set -l words (commandline --tokenize --cut-at-cursor --current-process)
  set -l typed (commandline --current-token --cut-at-cursor)
  set -l request --bash-completion-enriched --bash-completion-index (count $words)
  for word in $words "$typed"
    set -a request --bash-completion-word $word
  end
  for line in (${run} $request)
    if string match -q '*/*' -- $line; and test -d $line
      printf '%s/\\n' $line
    else
      printf '%s\\n' $line
    end
  end
end
complete --no-files --command ${name} --arguments '(${helper})'
`;
  }
}
