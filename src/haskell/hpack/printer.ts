/** Lays fields and stanzas out as lines, to the space as Hpack does. */

import type { Dialect } from "./release.ts";
import type { Verbatim } from "./section.ts";
import type { Style } from "./style.ts";

/**
 * `text` and `prose` start beside the name, and so does a `series`, which has commas. The other
 * two start on the next line. A field with nothing to say prints no line.
 */
type Value =
  | { readonly kind: "text" | "prose"; readonly text: string }
  | { readonly kind: "series" | "lines" | "commas"; readonly items: readonly string[] };

export type Element =
  | { readonly name: string; readonly value: Value }
  | { readonly heading: string; readonly elements: readonly Element[] }
  | { readonly verbatim: string };

interface Printing extends Style {
  readonly dialect: Dialect;
  /** What stands for an empty line within a value. */
  readonly emptyLine: string;
}

export function field(name: string, text: string | null | undefined): Element {
  return { name, value: { kind: "text", text: text ?? "" } };
}

export function listField(
  name: string,
  kind: "series" | "lines" | "commas",
  items: readonly string[] | null | undefined,
): Element {
  return { name, value: { kind, items: items ?? [] } };
}

/** A path with a space or a comma becomes a Haskell string. */
export function pathsField(name: string, paths: readonly string[]): Element {
  const escape = (found: string, character: string, digit: string) =>
    /["\\]/.test(character)
      ? `\\${found}`
      : `\\${character.codePointAt(0)}${digit && `\\&${digit}`}`;
  const quote = (path: string) => `"${path.replace(/(["\\]|[^ -~])(\d?)/gu, escape)}"`;
  return listField(name, "lines", paths.map((path) => (/[\s,]/.test(path) ? quote(path) : path)));
}

/** A last line end makes no further line. */
export function linesOf(text: string): string[] {
  return text === "" ? [] : text.replace(/\n$/, "").split("\n");
}

export function withVerbatim(elements: readonly Element[], all: readonly Verbatim[]): Element[] {
  const added = all.flatMap((verbatim): Element[] => {
    if (typeof verbatim === "string") return [{ verbatim }];
    return verbatim.map(({ name, value }) => {
      const lines = linesOf(value);
      return lines.length === 1 ? field(name, lines[0]) : listField(name, "lines", lines);
    });
  });
  const replaced = new Set(added.map(nameOf).filter((name) => name !== undefined));
  return [...elements.filter((element) => !replaced.has(nameOf(element)!)), ...added];
}

/** A field that the order lacks stays behind the one that it followed. Cabal wants `import` first. */
export function inOrder(elements: readonly Element[], order: readonly string[] = []): Element[] {
  let rank = -1;
  const ranked = elements.map((element) => {
    const name = nameOf(element);
    if (name === "import") return { element, rank: -2 };
    if (name !== undefined && order.includes(name)) rank = order.indexOf(name);
    return { element, rank };
  });
  return ranked.sort((left, right) => left.rank - right.rank).map(({ element }) => element);
}

/** Only the fields of the package itself are aligned. */
export function print(element: Element, printing: Printing, depth = 0): string[] {
  const margin = " ".repeat(depth * printing.indentation);
  const indent = (
    line: string,
  ) => (line || !printing.dialect.everyValueIsAligned ? margin + line : "");
  if ("verbatim" in element) return linesOf(element.verbatim).map(indent);
  if ("name" in element) return printField(element, printing, depth === 0).map(indent);
  const inner = element.elements.flatMap((each) => print(each, printing, depth + 1));
  return [margin + element.heading, ...inner];
}

function printField(
  { name, value }: { name: string; value: Value },
  { alignment, indentation, commas, dialect, emptyLine }: Printing,
  isAligned: boolean,
): string[] {
  const label = `${name}: `.padEnd(isAligned ? alignment : 0);
  const padding = " ".repeat(label.length);
  if ("items" in value && value.kind !== "series") {
    const { kind, items } = value;
    const lines = items.map((item, index) => {
      if (commas === "leading") return (kind === "commas" && index > 0 ? ", " : "  ") + item;
      return kind === "commas" && index < items.length - 1 ? `${item},` : item;
    });
    const margin = " ".repeat(indentation);
    return lines.length === 0 ? [] : [`${name}:`, ...lines.map((line) => margin + line)];
  }

  const isProse = value.kind === "prose" || dialect.everyValueIsAligned;
  const text = "text" in value ? value.text : value.items.join(isProse ? ",\n" : `,\n${padding}`);
  if (text === "") return [];
  if (!isProse) return [label + text];
  return linesOf(text).map((line) => (line.trim() === "" && emptyLine ? emptyLine : line))
    .map((line, index) => (index === 0 ? label + line : line && padding + line));
}

function nameOf(element: Element): string | undefined {
  return "name" in element ? element.name : undefined;
}
