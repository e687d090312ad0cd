/** Other tools hand a suite what follows `--`, which here is read as targets, as in Stack. */
export function hintForSuites(
  tests: boolean,
  benchmarks: boolean,
  words: readonly string[] = [],
): string | undefined {
  const text = words.map((word) => /^[^\s"']+$/.test(word) ? word : JSON.stringify(word)).join(" ");
  const value = text ? `'${text.replaceAll("'", "'\\''")}'` : "ARGS";
  return [
    tests && `Pass a test suite's own arguments with \`--ta ${value}\`.`,
    benchmarks && `Pass a benchmark's own arguments with \`--ba ${value}\`.`,
  ].filter(Boolean).join(" ") || undefined;
}
