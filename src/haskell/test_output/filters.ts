/** The arguments that make hspec and tasty run some of their tests. */

export type Filterable = "hspec" | "tasty";

/** Tasty has a field for each level of a name, and no way to join them all with a slash. */
const TASTY_LEVELS = 12;

/** The filter for the tests that have `pattern` in `/group/name/`, which is hspec's own rule. */
export function filterFor(framework: Filterable, pattern: string): string {
  if (framework === "hspec") return pattern;
  const name = Array.from({ length: TASTY_LEVELS }, (_, index) => `"/" $${index + 1}`).join(" ");
  return `(${name} "/") ~ /${pattern.replace(/[\\/]/g, "\\$&")}/`;
}

/** The user's own `words`, and the arguments that select what any of `filters` does. */
export function withFilters(
  framework: Filterable,
  words: readonly string[],
  filters: readonly string[],
): string[] {
  if (framework === "hspec") return [...filters.map((filter) => `--match=${filter}`), ...words];
  // Before 1.5, tasty takes only one pattern.
  const patterns = [filters.map((filter) => `(${filter})`).join(" || ")];
  const others: string[] = [];
  for (let index = 0; index < words.length; index++) {
    const word = words[index]!;
    const isApart = (word === "-p" || word === "--pattern") && index + 1 < words.length;
    const own = isApart ? words[++index] : /^(?:-p|--pattern=)(.+)/.exec(word)?.[1];
    if (own === undefined) others.push(word);
    else patterns.push(/^[\p{L}\p{N}._ -]+$/u.test(own) ? `/${own}/` : own);
  }
  const pattern = patterns.length > 1 ? patterns.map((each) => `(${each})`) : patterns;
  return [`--pattern=${pattern.join(" && ")}`, ...others];
}
