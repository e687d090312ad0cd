/** A position in a value that is being read, and what all of the small grammars need from it. */

import { CairnError, type Place } from "../../platform/error.ts";

/** How deep sections, parentheses and negations may nest, so that no input overflows the stack. */
export const NESTING_LIMIT = 100;

const SPACES = /\s*/y;

export class Cursor {
  readonly text: string;
  offset = 0;
  readonly #subject: string;
  readonly #locate: (offset: number) => Place | undefined;
  #depth = 0;

  /** `subject` completes "Cannot read ...", and `locate` gives the place of an offset. */
  constructor(text: string, subject: string, locate: (offset: number) => Place | undefined) {
    this.text = text;
    this.#subject = subject;
    this.#locate = locate;
    this.skipSpaces();
  }

  get atEnd(): boolean {
    return this.offset >= this.text.length;
  }

  place(offset: number = this.offset): Place | undefined {
    return this.#locate(offset);
  }

  sees(literal: string): boolean {
    return this.text.startsWith(literal, this.offset);
  }

  /** Patterns given to this class must be sticky. */
  seesMatch(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    return pattern.test(this.text);
  }

  /** Like every method that consumes something, this also consumes the spaces after it. */
  take(literal: string): boolean {
    if (!this.sees(literal)) return false;
    this.offset += literal.length;
    this.skipSpaces();
    return true;
  }

  expect(literal: string): void {
    if (!this.take(literal)) this.expected(`\`${literal}\``);
  }

  match(pattern: RegExp): string | undefined {
    if (!this.seesMatch(pattern)) return undefined;
    const found = this.text.slice(this.offset, pattern.lastIndex);
    this.offset = pattern.lastIndex;
    this.skipSpaces();
    return found;
  }

  require(pattern: RegExp, what: string): string {
    return this.match(pattern) ?? this.expected(what);
  }

  skipSpaces(): void {
    const code = this.text.charCodeAt(this.offset);
    if (this.atEnd || (code > 0x20 && code < 0x7f)) return;
    SPACES.lastIndex = this.offset;
    SPACES.test(this.text);
    this.offset = SPACES.lastIndex;
  }

  /** One or more of what `read` reads, with `separator` between them. */
  separated<Item>(separator: string, read: (cursor: Cursor) => Item): Item[] {
    const items = [read(this)];
    while (this.take(separator)) items.push(read(this));
    return items;
  }

  nested<Value>(read: (cursor: Cursor) => Value): Value {
    if (++this.#depth > NESTING_LIMIT) this.fail(`it nests more than ${NESTING_LIMIT} levels deep`);
    const value = read(this);
    this.#depth--;
    return value;
  }

  /** Reads the rest of the parenthesis that was just opened. */
  enclosed<Value>(read: (cursor: Cursor) => Value): Value {
    const value = this.nested(read);
    this.expect(")");
    return value;
  }

  /** Reads a value that must be all there is. */
  whole<Value>(read: (cursor: Cursor) => Value): Value {
    const value = read(this);
    if (!this.atEnd) this.expected("nothing more");
    return value;
  }

  expected(what: string, hint?: string): never {
    const [word] = this.text.slice(this.offset, this.offset + 40).split(/\s/);
    if (word?.startsWith("--")) hint = "A comment needs a line of its own.";
    this.fail(`expected ${what}, but found ${word ? `\`${word}\`` : "the end"}`, this.offset, hint);
  }

  fail(cause: string, offset: number = this.offset, hint?: string): never {
    throw new CairnError("S-242", `Cannot read ${this.#subject}: ${cause}`, {
      place: this.place(offset),
      hint,
    });
  }
}
