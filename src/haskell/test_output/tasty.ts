/** Reads tasty's tree of results, in which each failure is followed by what its provider says. */

import { detached, type Finding, Findings, indentOf, parsePlace, type Reader } from "./findings.ts";

const OUTCOME =
  /(?:^|\s)(OK|FAIL|SKIP|TIMEOUT)(?: \((?:expected[^)]*|unexpected[^)]*|([\d.]+)s)\))*$/;
const SUMMARY = /^(?:All (\d+) tests passed|\d+ out of (\d+) tests failed)(?: \([\d.]+s\))?$/;
const RERUN = /^Use -p '(.*)' to rerun this test only\.$/;
const REPLAY = /^Use (--quickcheck-replay=.*) to reproduce\.$/;
const DEEPEST = 32;

export class TastyReader implements Reader {
  readonly framework = "tasty";
  readonly findings = new Findings();
  isRecognised = false;
  total?: number;
  #groups: string[] = [];
  /** The last result, and the indentation of what is said about it. */
  #current?: { finding?: Finding; indent: number };
  #hasResults = false;
  #hasStrayLines = false;

  get isExact(): boolean {
    return this.findings.all.length === this.total && !this.#hasStrayLines;
  }

  read(line: string): void {
    const indent = indentOf(line);
    if (this.#current && (line === "" || indent >= this.#current.indent)) {
      return this.#readDetail(this.#current.finding, line.slice(this.#current.indent));
    }
    if (line === "") return;
    const summary = SUMMARY.exec(line);
    if (summary) {
      this.total = (this.total ?? 0) + Number(summary[1] ?? summary[2]);
      this.isRecognised = true;
      [this.#groups, this.#current, this.#hasResults] = [[], undefined, false];
    } else this.#readTree(line.slice(indent), indent / 2);
  }

  #readTree(text: string, depth: number): void {
    const outcome = OUTCOME.exec(text);
    const label = outcome ? text.slice(0, outcome.index).trimEnd() : "";
    const last = this.#groups.length - 1;
    // Tasty prints the name before the test runs, so what the test prints comes after the name.
    const interrupted = last > 0 ? endOfName(this.#groups[last]!) : -1;
    const isInTree = Number.isInteger(depth) && depth <= Math.min(last + 1, DEEPEST) &&
      (depth > 0 || (!this.#hasResults && interrupted < 0));
    if (isInTree) {
      this.#groups.length = depth;
      this.#current = undefined;
      if (label.endsWith(":")) this.#addResult(label.slice(0, -1), outcome!);
      else this.#groups.push(text);
      return;
    }
    this.#hasStrayLines = true;
    if (outcome && interrupted >= 0 && !this.#current) {
      this.#addResult(this.#groups.pop()!.slice(0, interrupted), outcome);
    }
  }

  #addResult(name: string, [text, word, seconds]: RegExpExecArray): void {
    const hasFailed = text.includes("(unexpected") ||
      ((word === "FAIL" || word === "TIMEOUT") && !text.includes("(expected"));
    const status = hasFailed ? "failed" : word === "SKIP" ? "skipped" : "passed";
    const path = [...this.#groups, name];
    const finding = this.findings.add(path.join("/"), status);
    this.#current = { finding, indent: 2 * path.length };
    this.#hasResults = true;
    if (finding && seconds) finding.seconds = Number(seconds);
    if (finding && hasFailed) finding.filter = detached(`$0 == ${JSON.stringify(path.join("."))}`);
  }

  #readDetail(finding: Finding | undefined, line: string): void {
    if (finding?.status !== "failed") return;
    const filter = RERUN.exec(line)?.[1];
    if (filter) return void (finding.filter = detached(filter.replaceAll(`'\\''`, "'")));
    finding.replay ??= detached(REPLAY.exec(line)?.[1]?.replaceAll('"', ""));
    const place = !finding.place && line.endsWith(":") && parsePlace(line.trimStart());
    if (place) finding.place = detached(place);
    else this.findings.say(finding, line);
  }
}

/** All names but the longest are padded, which tells their colon from one within the text. */
function endOfName(text: string): number {
  const padded = text.indexOf(":  ");
  return padded >= 0 ? padded : `${text} `.lastIndexOf(": ");
}
