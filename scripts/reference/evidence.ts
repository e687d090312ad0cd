/** Holds the tables' claims of testing against the tests: what no test names is not tested. */

import { dirname, join } from "node:path";
import { readText, walk } from "../../src/platform/files/files.ts";
import type { Support } from "../../src/project/config/support.ts";

type Claim = Extract<Support, { status: "works" }>["tested"];

const RUNS_CAIRN = /\.(succeeds|fails|cairn)\(|\bcairnCommand\b/;

export class Evidence {
  readonly #tests: { text: string; runsCairn: boolean }[];

  constructor(directory: string) {
    const files = walk(directory).filter((name) => name.endsWith(".ts"))
      .map((name) => join(directory, name));
    this.#tests = files.filter((file) => file.endsWith("_test.ts")).map((file) => {
      const text = readText(file)!;
      const helpers = Array.from(text.matchAll(/from "(\.[^"]+)"/g), ([, path]) => path!)
        .map((path) => join(dirname(file), path))
        .filter((path) => files.includes(path) && !path.endsWith("sandbox.ts"));
      const whole = [text, ...helpers.map(readText)].join("\n");
      return { text: whole, runsCairn: RUNS_CAIRN.test(whole) };
    });
  }

  /** The claim, or as much of it as the tests that match `mention` allow. */
  judge(claim: Claim, mention: RegExp): Claim | undefined {
    const tests = this.#tests.filter(({ text }) => mention.test(text));
    if (tests.length === 0) return undefined;
    return tests.some(({ runsCairn }) => runsCairn) ? claim : "unit";
  }
}

/** Matches any of these as a whole word. */
export function wordPattern(words: readonly string[]): RegExp {
  const choices = words.map((word) => word.replace(/[^\w-]/g, "\\$&"));
  return new RegExp(`(?:(?<![\\w-])|(?<=\\\\n))(${choices.join("|")})(?![\\w-])`);
}

/** Matches a command where a test starts a command line with it, as text or as a list. */
export function commandPattern(path: readonly (readonly string[])[]): RegExp {
  const words = path.map((names) => `(${names.join("|")})`).join('(?: |", ")');
  return new RegExp(`["\`]${words}["\` ]`);
}
