/** People search for an error's code, so none of Cairn's own may stand for two errors. */

import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** A code, and the message that follows it if that is written out. */
const USE = /"([SC]-\d+)"(?:,\s*(?:"((?:[^"\\]|\\.)*)"|`((?:[^`\\]|\\.)*)`))?/g;
const PAGE = "docs/errors.md";

/** One line for each fault in the tree at `root`. */
export function checkErrorCodes(root: string): string[] {
  const read = (file: string) => readFileSync(join(root, file), "utf8");
  const uses = globSync("src/**/*.ts", { cwd: root }).sort().flatMap((file) => {
    const text = read(file);
    return Array.from(text.matchAll(USE), ({ 1: code, 2: plain, 3: template, index }) => ({
      code: code!,
      wording: (plain ?? template)?.replace(/\$\{[^}]*\}/g, "${}"),
      place: `${file}:${text.slice(0, index).split("\n").length}`,
    }));
  });
  const byCode = Map.groupBy(uses, ({ code }) => code);
  // Stack gives one code to a whole family of errors, so its codes may be shared.
  const reused = [...byCode].filter(([code]) => code.startsWith("C-"))
    .flatMap(([code, [first, ...others]]) =>
      others.filter(({ wording }) => wording === undefined || wording !== first!.wording)
        .map(({ place }) => `${place}: \`${code}\` stands for another error at ${first!.place}`)
    );
  const unknown = [...new Set(read(PAGE).match(/\b[SC]-\d+/g))].filter((code) => !byCode.has(code));
  return [...reused, ...unknown.map((code) => `${PAGE}: no error has the code \`${code}\``)];
}
