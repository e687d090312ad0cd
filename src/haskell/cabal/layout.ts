/**
 * The outer syntax of a Cabal file: fields and sections, nested by indentation or by braces.
 *
 * Nothing here knows what a field means. Offsets index the text exactly as it was given, whatever
 * its line ends and byte-order mark, so a caller can change one value and keep every other byte.
 */

import { CairnError, type Place } from "../../platform/error.ts";
import { Cursor, NESTING_LIMIT } from "./cursor.ts";

/** Lines and columns start at 1, and a tab is one column. */
interface Position {
  readonly offset: number;
  readonly line: number;
  readonly column: number;
}

/** One line's share of a value, without the spaces around it. */
interface Fragment extends Position {
  readonly text: string;
}

export interface Field extends Position {
  readonly kind: "field";
  /** In lower case, as is a section's. */
  readonly name: string;
  /** Blank lines and comments are left out. */
  readonly value: readonly Fragment[];
  /** The offset just after the value, or after its closing brace. */
  readonly end: number;
}

export interface Section extends Position {
  readonly kind: "section";
  readonly name: string;
  /** What follows the name: a component's name or a condition. It may be empty. */
  readonly argument: Fragment;
  readonly elements: readonly Element[];
}

export type Element = Field | Section;

export function parseLayout(text: string, file: string): Element[] {
  return new LayoutReader(text, file).readAll();
}

export function placeOf({ line, column }: Position, file: string): Place {
  return { file, line, column };
}

/** A cursor over a field's value or a section's argument, whose errors point into the file. */
export function cursorOver(element: Element, file: string): Cursor {
  const fragments = element.kind === "field" ? element.value : [element.argument];
  const text = fragments.map((fragment) => fragment.text).join("\n");
  // Places are mostly asked for in order, so each search resumes where the last one ended.
  let index = 0;
  let start = 0;
  return new Cursor(text, `\`${element.name}\``, (offset) => {
    if (offset < start) index = start = 0;
    while (index < fragments.length - 1 && offset > start + fragments[index]!.text.length) {
      start += fragments[index++]!.text.length + 1;
    }
    const { line, column } = fragments[index] ?? element;
    return { file, line, column: column + offset - start };
  });
}

const SPACES = /[^\S\r\n]*/y;
/** Like the next, this stops at a control character, which no value may hold. */
const REST_OF_LINE = /[\t -\uffff]*/y;
const UP_TO_BRACE = /[\t -z|~-\uffff]*/y;
const NAME = /[\w.';`\u00a1-\uffff-]+/y;
/** A piece of a section's argument. Two dashes start a comment only where a word could start. */
const ARGUMENT_PIECE = /"[^"\r\n]*"|(?!--)[\w.-]+|[^\w.\r\n"{}:-]+/y;

class LayoutReader {
  readonly #text: string;
  readonly #file: string;
  #offset: number;
  #line = 1;
  #lineStart: number;
  /** The offset of the current line's first character that is not a space. */
  #contentStart: number;

  constructor(text: string, file: string) {
    this.#text = text;
    this.#file = file;
    this.#offset = this.#lineStart = text.startsWith("\ufeff") ? 1 : 0;
    this.#skip(SPACES);
    this.#contentStart = this.#offset;
  }

  readAll(): Element[] {
    const elements = this.#readElements(0, 0);
    if (this.#next !== "") this.#fail("this `}` closes nothing");
    return elements;
  }

  get #next(): string {
    return this.#text.charAt(this.#offset);
  }

  get #position(): Position {
    return { offset: this.#offset, line: this.#line, column: this.#offset - this.#lineStart + 1 };
  }

  /** The column of what comes next, unless a brace precedes it on its line. */
  get #indentation(): number | undefined {
    return this.#offset === this.#contentStart ? this.#offset - this.#lineStart + 1 : undefined;
  }

  /** Reads what is indented further than the column `parent`. */
  #readElements(parent: number, depth: number): Element[] {
    if (depth > NESTING_LIMIT) this.#fail(`sections nest more than ${NESTING_LIMIT} levels deep`);
    const elements: Element[] = [];
    while (true) {
      this.#skipBlanks();
      const isOutside = (this.#indentation ?? Infinity) <= parent;
      if (this.#next === "" || this.#next === "}" || isOutside) return elements;
      elements.push(this.#readElement(depth));
    }
  }

  #readElement(depth: number): Element {
    const start = this.#position;
    const indentation = this.#indentation;
    const name = this.#skip(NAME).toLowerCase();
    if (name === "") {
      if (this.#next < " ") this.#fail("it holds a control character", start);
      const hint = "A line that continues a value must be indented more than the field's name.";
      this.#fail(`expected a field or a section, but found ${this.#describeNext()}`, start, hint);
    }
    this.#skip(SPACES);
    const { offset, line, column } = start;
    if (this.#next === ":") {
      const { value, end } = this.#readValue(indentation);
      return { kind: "field", name, offset, line, column, value, end };
    }
    const argument = this.#readArgument();
    this.#skipBlanks();
    const elements = this.#next === "{" || indentation === undefined
      ? this.#inBraces(() => this.#readElements(0, depth + 1))
      : this.#readElements(indentation, depth + 1);
    return { kind: "section", name, offset, line, column, argument, elements };
  }

  #readArgument(): Fragment {
    const start = this.#position;
    while (this.#skip(ARGUMENT_PIECE) !== "");
    if (this.#next === '"') this.#fail("a string has no closing quote");
    if (this.#next === ":") {
      const hint = "A field's name is one word, and a section's heading takes no colon.";
      this.#fail("this `:` does not follow the name of a field", this.#position, hint);
    }
    return { ...start, text: this.#text.slice(start.offset, this.#offset).trimEnd() };
  }

  /** Starts at the colon. Without `indentation`, the value ends at a brace or with its line. */
  #readValue(indentation: number | undefined): { value: Fragment[]; end: number } {
    const afterColon = ++this.#offset;
    const value: Fragment[] = [];
    this.#skip(SPACES);
    if (this.#next !== "{") {
      this.#readFragment(indentation === undefined ? UP_TO_BRACE : REST_OF_LINE, value);
      this.#skipBlanks();
    }
    if (value.length === 0 && this.#next === "{") {
      this.#inBraces(() => {
        do this.#skipBlanks(); while (this.#readFragment(UP_TO_BRACE, value));
      });
      return { value, end: this.#offset };
    }
    while (
      (this.#indentation ?? 0) > (indentation ?? Infinity) &&
      this.#readFragment(REST_OF_LINE, value)
    ) this.#skipBlanks();
    const last = value.at(-1);
    return { value, end: last ? last.offset + last.text.length : afterColon };
  }

  #readFragment(pattern: RegExp, fragments: Fragment[]): boolean {
    const { offset, line, column } = this.#position;
    const text = this.#skip(pattern).trimEnd();
    if (text !== "") fragments.push({ offset, line, column, text });
    return text !== "";
  }

  #inBraces<Content>(read: () => Content): Content {
    const opening = this.#position;
    if (this.#next !== "{") this.#fail(`expected \`{\`, but found ${this.#describeNext()}`);
    this.#offset++;
    const content = read();
    if (this.#text[this.#offset] !== "}") this.#fail("this `{` is never closed", opening);
    this.#offset++;
    return content;
  }

  /** Skips spaces, comments and line ends. */
  #skipBlanks(): void {
    this.#skip(SPACES);
    while (true) {
      if (this.#text.startsWith("--", this.#offset)) this.#skip(REST_OF_LINE);
      if (this.#next !== "\n" && this.#next !== "\r") return;
      this.#offset += this.#text.startsWith("\r\n", this.#offset) ? 2 : 1;
      this.#line++;
      this.#lineStart = this.#offset;
      this.#skip(SPACES);
      this.#contentStart = this.#offset;
    }
  }

  #skip(pattern: RegExp): string {
    const start = pattern.lastIndex = this.#offset;
    if (pattern.test(this.#text)) this.#offset = pattern.lastIndex;
    return this.#text.slice(start, this.#offset);
  }

  #describeNext(): string {
    return this.#next === "" ? "the end" : `\`${this.#next}\``;
  }

  #fail(cause: string, position: Position = this.#position, hint?: string): never {
    throw new CairnError("S-242", `Cannot read the Cabal file: ${cause}`, {
      place: placeOf(position, this.#file),
      hint,
    });
  }
}
