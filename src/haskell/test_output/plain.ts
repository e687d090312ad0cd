/** Reads HUnit, QuickCheck and doctest, which print a heading and a message for each failure. */

import type { Place } from "../../platform/error.ts";
import { detached, type Finding, Findings, parsePlace, type Reader } from "./findings.ts";

abstract class PlainReader {
  readonly findings = new Findings();
  isRecognised = false;
  readonly isExact = false;
  protected current?: Finding;

  protected fail(name: string, place?: Place): void {
    this.isRecognised = true;
    this.current = this.findings.add(name, "failed", place);
  }
}

export class HUnitReader extends PlainReader implements Reader {
  readonly framework = "HUnit";

  read(line: string): void {
    const heading = /^### (?:Failure|Error)(?: in)?: *(.*)/.exec(line);
    if (heading) return this.fail(heading[1] || "test");
    if (!this.current) return;
    if (/^Cases: \d+ {2}Tried: /.test(line)) return void (this.current = undefined);
    const place = this.current.message === "" && !this.current.place && parsePlace(line);
    if (place) this.current.place = detached(place);
    else this.findings.say(this.current, line);
  }
}

export class DoctestReader extends PlainReader implements Reader {
  readonly framework = "doctest";

  read(line: string): void {
    const at = line.indexOf(": failure in expression `");
    if (at >= 0) {
      const expression = line.slice(line.indexOf("`", at) + 1).replace(/'$/, "");
      this.fail(expression, parsePlace(line.slice(0, at)));
    } else if (/^Examples: \d+ {2}Tried: /.test(line)) this.current = undefined;
    else this.findings.say(this.current, line);
  }
}

export class QuickCheckReader extends PlainReader implements Reader {
  readonly framework = "QuickCheck";
  /** Only `quickCheckAll` says which property is next. */
  #next?: { name: string; place?: Place };
  #count = 0;

  read(line: string): void {
    const heading = /^=== (\S+) from (.*) ===$/.exec(line);
    const hasFailed = /^\*\*\* (?:Failed!|Gave up!|Insufficient coverage)/.test(line);
    if (heading || line === "") this.current = undefined;
    if (heading) this.#next = { name: heading[1]!, place: parsePlace(heading[2]!) };
    else if (hasFailed || line.startsWith("+++ OK")) {
      const { name, place } = this.#next ?? { name: `property ${this.#count + 1}` };
      [this.#next, this.current, this.isRecognised] = [undefined, undefined, true];
      this.#count++;
      if (hasFailed) this.fail(name, place);
      else this.findings.add(name, "passed", place);
    }
    this.findings.say(this.current, line);
  }
}
