/** Reads hspec's tree of results, in its `checks` and `specdoc` formats, and its list of failures. */

import type { Place } from "../../platform/error.ts";
import { decodeString } from "../cabal/haskell_string.ts";
import { detached, type Finding, Findings, indentOf, parsePlace, type Reader } from "./findings.ts";

const RESULT = / (?:\[([✔✘‐vx-])\]|FAILED \[\d+\])(?: \((\d+)ms\))?$/;
const SUMMARY = /^(\d+) examples?, \d+ failures?(?:, \d+ pending)?$/;
const RERUN = /^ {2}To rerun use: .*?--match "(.*)"(?: --seed (\d+))?$/;
const MESSAGE_INDENT = 7;
const DEEPEST = 32;

export class HspecReader implements Reader {
  readonly framework = "hspec";
  readonly findings = new Findings();
  isRecognised = false;
  total?: number;
  #section: "tree" | "failures" | "end" = "tree";
  #groups: string[] = [];
  /** A line without a mark. In `specdoc` that is a pass, unless the next line shows it is a group. */
  #unmarked?: number;
  #hasMarks = false;
  readonly #guesses = new Findings();
  /** The failures of the tree, which the list at the end says more about. */
  #announced = new Set<Finding>();
  #current?: Finding;
  #place?: Place;

  get isExact(): boolean {
    return this.findings.all.length === this.total;
  }

  read(line: string): void {
    const summary = SUMMARY.exec(line);
    if (summary) return this.#conclude(Number(summary[1]));
    if (line === "Failures:" || line.startsWith("Finished in ")) {
      this.#settle(0);
      this.#section = line === "Failures:" ? "failures" : "end";
      this.#current = undefined;
    } else if (this.#section === "tree") this.#readTree(line);
    else if (this.#section === "failures") this.#readFailure(line);
  }

  #readTree(line: string): void {
    const indent = indentOf(line);
    const depth = indent / 2;
    if (line === "" || depth > this.#groups.length || depth > DEEPEST || indent % 2) return;
    const text = line.slice(indent);
    if (text.startsWith("+++ OK")) return this.#settle(0);
    if (text.startsWith("# PENDING")) {
      this.#settle(0, "skipped");
      const pending = this.#current;
      if (pending?.status === "skipped") this.findings.say(pending, text.replace(/^\S+ \S+ ?/, ""));
      return;
    }
    this.#settle(depth);
    this.#groups.length = depth;
    const result = RESULT.exec(text);
    if (!result) {
      this.#groups.push(text);
      this.#unmarked = this.#hasMarks ? undefined : depth;
      return;
    }
    const [, mark, milliseconds] = result;
    const status = !mark || "✘x".includes(mark)
      ? "failed"
      : "✔v".includes(mark)
      ? "passed"
      : "skipped";
    this.#hasMarks ||= mark !== undefined;
    const name = [...this.#groups, text.slice(0, result.index)].join("/");
    const finding = this.#current = this.findings.add(name, status);
    if (finding && milliseconds) finding.seconds = Number(milliseconds) / 1000;
    if (finding && status === "failed") this.#announced.add(finding);
    // The reason comes below it, as if it were a group.
    if (status === "skipped") this.#groups.push("");
  }

  /** Decides about the last unmarked line, now that one at `depth` follows it. */
  #settle(depth: number, status: Finding["status"] = "passed"): void {
    const isLeaf = this.#unmarked !== undefined && depth <= this.#unmarked;
    this.#unmarked = undefined;
    if (isLeaf && !this.#guesses.isFull) {
      this.#current = this.#guesses.add(this.#groups.join("/"), status);
    }
  }

  #readFailure(line: string): void {
    const indent = indentOf(line);
    if (line === "" || indent >= MESSAGE_INDENT) {
      return this.findings.say(this.#current, line.slice(MESSAGE_INDENT));
    }
    const rerun = RERUN.exec(line);
    const heading = /^ {2}\d+\) (.*)/.exec(line)?.[1];
    if (rerun && this.#current) {
      this.#current.filter = detached(decodeString(rerun[1]!));
      this.#current.name = this.#current.filter.slice(1, -1);
      if (rerun[2]) this.#replayWith(rerun[2], [this.#current]);
      this.#current = undefined;
    } else if (heading !== undefined) {
      this.#dropAnnounced();
      this.#current = this.findings.add(heading, "failed", this.#place);
      // Hspec matches a pattern against this form of the name too.
      if (this.#current) this.#current.filter = this.#current.name;
      this.#place = undefined;
      this.isRecognised = true;
    } else if (line.startsWith("Randomized with seed ")) {
      this.#replayWith(line.split(" ").at(-1)!, this.findings.all);
      this.#section = "end";
    } else if (indent === 2) this.#place = parsePlace(line.slice(indent));
  }

  #replayWith(seed: string, findings: readonly Finding[]): void {
    for (const finding of findings) {
      if (/^Falsifi|\(after \d+ test/m.test(finding.message)) finding.replay ??= `--seed=${seed}`;
    }
  }

  #dropAnnounced(): void {
    if (this.#announced.size === 0) return;
    this.findings.all = this.findings.all.filter((each) => !this.#announced.has(each));
    this.#announced.clear();
  }

  /** A program may run hspec several times. */
  #conclude(count: number): void {
    this.isRecognised = true;
    this.total = (this.total ?? 0) + count;
    const guesses = this.#guesses.all.splice(0);
    // Whatever a test printed looks like a pass as well, and then the count is off.
    if (this.findings.all.length + guesses.length === this.total) {
      for (const guess of guesses) this.findings.all.push(guess);
    }
    [this.#section, this.#groups, this.#current] = ["tree", [], undefined];
  }
}
