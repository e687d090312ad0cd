/** Learns from a suite's output, as it comes, which tests it ran. The output tells the framework. */

import type { Stream } from "../../platform/process/own_output.ts";
import type { Finding, Framework, Reader } from "./findings.ts";
import { HspecReader } from "./hspec.ts";
import { Lines } from "./lines.ts";
import { DoctestReader, HUnitReader, QuickCheckReader } from "./plain.ts";
import { TastyReader } from "./tasty.ts";

export interface Reading extends Pick<Reader, "isExact" | "total"> {
  readonly framework?: Framework;
  readonly findings: readonly Finding[];
  /** The end of the output. */
  readonly lastWords: string;
}

/** Up to this much waits unread, since nobody may ask about a suite that passes. */
const MOST_UNREAD = 1 << 18;
const LAST_WORDS = { lines: 40, characters: 4000 };

export class OutputReading {
  #unread: [text: string, stream: Stream][] = [];
  #size = 0;
  readonly #streams = new Map<Stream, { lines: Lines; readers: Reader[] }>();
  #last: string[] = [];

  readonly add = (text: string, stream: Stream): void => {
    this.#unread.push([text, stream]);
    if ((this.#size += text.length) > MOST_UNREAD) this.#read();
  };

  /** The framework that is `expected` is believed even if it was stopped before its summary. */
  finish(expected?: Framework): Reading {
    this.#read();
    for (const { lines } of this.#streams.values()) lines.end();
    const lastWords = this.#last.slice(-LAST_WORDS.lines).join("\n").trim()
      .slice(-LAST_WORDS.characters);
    const all = [...this.#streams.values()].flatMap(({ readers }) => readers);
    const recognised = all.filter(({ isRecognised }) => isRecognised);
    // These print the messages of HUnit and QuickCheck within their own.
    const main = ["tasty", "hspec", "doctest"]
      .flatMap((name) => recognised.filter(({ framework }) => framework === name))[0] ??
      all.find(({ framework, findings }) => framework === expected && findings.all.length > 0);
    const readers = main ? [main] : recognised;
    const findings = readers.flatMap(({ findings }) => findings.all)
      .map((finding) => ({ ...finding, message: finding.message.replace(/^\n+/, "").trimEnd() }));
    const { framework, total, isExact = false } = readers[0] ?? {};
    return { framework, total, isExact, findings, lastWords };
  }

  #read(): void {
    for (const [text, stream] of this.#unread) {
      this.#streams.getOrInsertComputed(stream, () => this.#open()).lines.add(text);
    }
    [this.#unread, this.#size] = [[], 0];
  }

  #open(): { lines: Lines; readers: Reader[] } {
    const readers = [HspecReader, TastyReader, DoctestReader, HUnitReader, QuickCheckReader]
      .map((Kind): Reader => new Kind());
    const lines = new Lines((line) => {
      for (const reader of readers) reader.read(line);
      if (this.#last.push(line) > 2 * LAST_WORDS.lines) this.#last.splice(0, LAST_WORDS.lines);
    });
    return { lines, readers };
  }
}
