/** Many packages have Template Haskell only for an old GHC, or annotations only for a linter. */

import { OLDEST_SUPPORTED } from "../ghc/versions.ts";

const OLDEST = 100 * OLDEST_SUPPORTED[0]! + OLDEST_SUPPORTED[1]!;
const DIRECTIVE = /^#[ \t]*(if|elif|else|endif)(.*)/;
const COMPARISON =
  /^(?:defined\(__GLASGOW_HASKELL__\) && )?__GLASGOW_HASKELL__ *([<>]=?) *([1-9]\d*)$/;

/** Leaves out the branches of CPP that no supported GHC takes. All others stay. */
export function withoutDeadBranches(text: string): string {
  if (!/__GLASGOW_HASKELL__|HLINT/.test(text)) return text;
  const open: { isDecided: boolean; isDead: boolean }[] = [];
  // How many of `open` are in a dead branch.
  let dead = 0;
  return text.split("\n").filter((line) => {
    const [, directive, condition = ""] = DIRECTIVE.exec(line) ?? [];
    if (!directive) return dead === 0;
    const before = directive === "if" ? undefined : open.pop();
    if (before?.isDead) dead--;
    if (directive === "endif") return false;
    const truth = directive === "else" || truthOf(condition.trim());
    const isDead = (before?.isDecided ?? false) || truth === false;
    open.push({ isDecided: (before?.isDecided ?? false) || truth === true, isDead });
    if (isDead) dead++;
    return false;
  }).join("\n");
}

/** Gives nothing unless the condition comes out the same for every supported GHC. */
function truthOf(condition: string): boolean | undefined {
  if (/^def (HLINT|__HLINT__)$/.test(condition)) return false;
  const [, operator, number] = COMPARISON.exec(condition) ?? [];
  if (!operator) return undefined;
  const threshold = Number(number) + (operator === ">" || operator === "<=" ? 1 : 0);
  return threshold <= OLDEST ? operator.startsWith(">") : undefined;
}
