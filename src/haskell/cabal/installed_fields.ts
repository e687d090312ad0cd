/** The records that `ghc-pkg dump` prints and that `.conf` files hold. */

import { Cursor } from "./cursor.ts";
import { readOption, readToken } from "./haskell_string.ts";

/** Field names are in lower case. The lines of a value are trimmed and joined by `\n`. */
export function parseRecords(text: string): Record<string, string>[] {
  return text.split(/^---[ \t\r]*$/m).map(parseRecord)
    .filter((record) => Object.keys(record).length > 0);
}

/**
 * The words of a list, which spaces or commas separate and Haskell's quotes protect.
 * In `ld-options` and `cc-options` a comma is part of a word: pass `keepCommas` for those.
 */
export function splitTokens(value: string, options: { keepCommas?: boolean } = {}): string[] {
  const cursor = new Cursor(value, "a field of an installed package", () => undefined);
  const tokens: string[] = [];
  while (!cursor.atEnd) {
    if (options.keepCommas) tokens.push(readOption(cursor));
    else if (!cursor.take(",")) tokens.push(readToken(cursor));
  }
  return tokens;
}

function parseRecord(text: string): Record<string, string> {
  const record: Record<string, string> = {};
  for (const field of text.split(/\n(?=\S)/)) {
    const [label, name] = /^(\w[\w-]*)[ \t]*:/.exec(field) ?? [];
    if (!label || !name) continue;
    const lines = field.slice(label.length).split("\n").map((line) => line.trim());
    record[name.toLowerCase()] = lines.join("\n").trim();
  }
  return record;
}
