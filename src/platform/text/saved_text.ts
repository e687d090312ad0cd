/** A file's text, opened so that saving it again changes no byte that was not edited. */

import { detectEncoding } from "./text.ts";

export interface SavedText {
  /** With its own line ends, and without the byte-order mark. */
  readonly text: string;
  /** Gives the bytes of an edited text, in the file's encoding and with its mark. */
  readonly encode: (text: string) => Uint8Array;
}

/** A byte that is not UTF-8 stands in the text as a lone surrogate, which no real text has. */
const STRAY_BASE = 0xdc00;
const STRAY = /([\udc80-\udcff])/u;

export function openText(bytes: Uint8Array): SavedText {
  const { Buffer, isUtf8 } = process.getBuiltinModule("node:buffer");
  const encoding = detectEncoding(bytes);
  const ordered = (data: Uint8Array) =>
    encoding === "utf-16be" ? Buffer.from(data).swap16() : Buffer.from(data);
  const fromUtf8 = (run: string) => {
    const data = Buffer.from(run, "latin1");
    return isUtf8(data)
      ? data.toString()
      : Array.from(data, (byte) => String.fromCharCode(STRAY_BASE + byte)).join("");
  };
  const toUtf8 = (text: string) =>
    Buffer.concat(
      text.split(STRAY).map((part, index) =>
        index % 2 ? Buffer.of(part.charCodeAt(0) - STRAY_BASE) : Buffer.from(part)
      ),
    );
  const whole = encoding === "utf-8"
    ? ordered(bytes).toString("latin1").replace(/\xef\xbb\xbf|[\x80-\xff]+/g, fromUtf8)
    : ordered(bytes).toString("utf16le");
  const mark = whole.startsWith("\ufeff") ? "\ufeff" : "";
  return {
    text: whole.slice(mark.length),
    encode: (text) =>
      encoding === "utf-8" ? toUtf8(mark + text) : ordered(Buffer.from(mark + text, "utf16le")),
  };
}

/** A text with its line ends as they were saved, and the edits that keep them so. */
export class Lines {
  constructor(readonly text: string) {}

  /** That of the line at `offset`, or else the file's first. */
  lineEnd(offset = 0): string {
    const first = (text: string) => /\r\n?|\n/.exec(text)?.[0];
    return first(this.text.slice(offset)) ?? first(this.text) ?? "\n";
  }

  startOfLine(offset: number): number {
    const before = this.text.slice(0, offset);
    return Math.max(before.lastIndexOf("\n"), before.lastIndexOf("\r")) + 1;
  }

  /** Before the line end. */
  endOfLine(offset: number): number {
    return offset + this.text.slice(offset).search(/[\r\n]|$/);
  }

  /** What stands before `offset` on its line. */
  lead(offset: number): string {
    return this.text.slice(this.startOfLine(offset), offset);
  }

  splice(start: number, end: number, inserted = ""): string {
    return this.text.slice(0, start) + inserted + this.text.slice(end);
  }

  /** Adds lines below the one that `offset` is in. */
  addBelow(offset: number, lines: readonly string[]): string {
    const end = this.endOfLine(offset);
    return this.splice(end, end, lines.map((line) => this.lineEnd(end) + line).join(""));
  }

  /** Removes the lines that the two offsets touch. It undoes `addBelow`, also at the very end. */
  removeLines(start: number, end: number): string {
    const [from, to] = [this.startOfLine(start), this.endOfLine(end)];
    if (to < this.text.length) return this.splice(from, to + this.lineEnd(to).length);
    return this.text.slice(0, from).replace(/(\r\n?|\n)$/, "");
  }
}
