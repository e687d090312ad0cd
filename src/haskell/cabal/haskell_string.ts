/** Haskell's string literals, which Cabal and `ghc-pkg` use for words that hold spaces or commas. */

import type { Cursor } from "./cursor.ts";

const LITERAL = /"[^"\\\n]*(?:\\(?:\s+\\|\^\\|\S)[^"\\\n]*)*"/y;

/** In the order of their codes. */
const CONTROL_NAMES = ("NUL SOH STX ETX EOT ENQ ACK BEL BS HT LF VT FF CR SO SI " +
  "DLE DC1 DC2 DC3 DC4 NAK SYN ETB CAN EM SUB ESC FS GS RS US SP").split(" ");

const NAMED: ReadonlyMap<string, string> = new Map([
  ...CONTROL_NAMES.map((name, code) => [name, String.fromCharCode(code)] as const),
  ...Object.entries({ a: "\x07", b: "\b", f: "\f", n: "\n", r: "\r", t: "\t", v: "\v" }),
  ...Object.entries({ "\\": "\\", '"': '"', "'": "'", "&": "", DEL: "\x7f" }),
]);

const ESCAPE = new RegExp(
  String.raw`\\(\s+\\|\d+|x[\da-fA-F]+|o[0-7]+|\^[@-_]|${CONTROL_NAMES.join("|")}|DEL|.)`,
  "g",
);

/** Reads the literal whose opening quote is next. */
function readString(cursor: Cursor): string {
  const start = cursor.offset;
  const literal = cursor.match(LITERAL) ?? cursor.fail("a string has no closing quote");
  return literal.slice(1, -1).replace(
    ESCAPE,
    (escape, body: string, index: number) =>
      unescape(body) ?? cursor.fail(
        `\`${escape}\` is not an escape that Haskell has`,
        start + 1 + index,
        "Inside quotes, write a backslash as `\\\\`.",
      ),
  );
}

/** The text between the quotes of a literal that `show` wrote. */
export function decodeString(shown: string): string {
  return shown.replace(ESCAPE, (escape, body: string) => unescape(body) ?? escape);
}

/** A string literal, or else a run of characters that ends at a space or a comma. */
export function readToken(cursor: Cursor): string {
  return cursor.sees('"') ? readString(cursor) : cursor.require(/[^\s,]+/y, "a word");
}

/** As `readToken`, but commas belong to the word, as in `-Wl,-rpath`. */
export function readOption(cursor: Cursor): string {
  return cursor.sees('"') ? readString(cursor) : cursor.require(/\S+/y, "an option");
}

function unescape(body: string): string | undefined {
  if (/^\s/.test(body)) return "";
  if (/^\^./.test(body)) return String.fromCharCode(body.charCodeAt(1) - 0x40);
  if (!/^(?:\d|[xo].)/.test(body)) return NAMED.get(body);
  const code = Number(`0${body}`);
  return code <= 0x10ffff ? String.fromCodePoint(code) : undefined;
}
