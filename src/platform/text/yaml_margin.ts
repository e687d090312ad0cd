/**
 * Stack's parser lets brackets and quotes continue at any indentation, and real files rely on it,
 * though the YAML standard does not allow it. This gives such lines the indentation that they lack.
 */

export interface Indented {
  readonly text: string;
  /** How many spaces were put in front of a line, by its number. */
  readonly added: ReadonlyMap<number, number>;
}

const QUOTED = String.raw`"(?:[^"\\]|\\[^])*"|'(?:[^']|'')*'`;
/** A block scalar, whose text must stay as it is, or a line up to a value's bracket or quote. */
const START = new RegExp(
  String.raw`^( *).*[ :][|>][-+\d]*\n(?:\1 .*\n|\n)*|` +
    String.raw`^( *(?:- +)*)(?:(?:"[^"\n]*"|[^\s#"'[{][^\n#:]*): +)?(?:[!&]\S* +)*(?=[[{"'])`,
  "gm",
);
const TOKEN = new RegExp(String.raw`(?<=^|[\s[{,:])(?:${QUOTED}|#.*)|[[\]{}]`, "g");

export function indentContinuations(text: string): Indented {
  const lines = text.split("\n");
  const added = new Map<number, number>();
  let [offset, line] = [0, 1];
  const lineAt = (target: number) => {
    for (; offset < target; offset++) if (text[offset] === "\n") line++;
    return line;
  };
  for (const { 0: start, 2: margin, index } of text.matchAll(START)) {
    if (margin === undefined || index < offset) continue;
    const first = lineAt(index);
    const last = lineAt(endOfValue(text, index + start.length));
    for (let next = first + 1; next <= last; next++) {
      added.set(next, margin.length + 1);
      lines[next - 1] = " ".repeat(margin.length + 1) + lines[next - 1];
    }
  }
  return { text: lines.join("\n"), added };
}

function endOfValue(text: string, start: number): number {
  let depth = 0;
  for (const { 0: token, index } of text.slice(start).matchAll(TOKEN)) {
    if (token === "[" || token === "{") depth++;
    if (token === "]" || token === "}") depth--;
    if (depth === 0) return start + index + token.length;
  }
  return text.length;
}
