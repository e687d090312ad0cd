/** A watch loop that says who answered each round, and that is warm before every save. */

import assert from "node:assert/strict";
import { Loop } from "../support/watching.ts";

const EARLY = "the warm checker found errors";

export class WarmLoop extends Loop {
  /** The components that the last round left warm. */
  warm = [];

  /** Without `hasResident`, the checker goes on answering after a good save. */
  constructor(box, args = "build --file-watch", { hasResident = false } = {}) {
    const options = ["--fast", "--explain", ...hasResident ? [] : ["--no-resident-compiler"]];
    super(box, [...typeof args === "string" ? args.split(" ") : args, ...options]);
  }

  async round() {
    let text = await super.round();
    if (!text.includes("Kept warm: ")) {
      text += await this.until("Kept warm: ") + await this.until("\n");
    }
    this.warm = /Kept warm: (.*)/.exec(text)[1].match(/(?<=`)[\w:]+(?=`)/g) ?? [];
    return text;
  }

  async failsEarly(pattern) {
    const text = await this.fails(pattern);
    assert.ok(text.includes(EARLY), `the build answered:\n${text}`);
    return text;
  }

  async failsInBuild(pattern) {
    const text = await this.fails(pattern);
    assert.ok(!text.includes(EARLY), `the checker answered:\n${text}`);
    return text;
  }

  /** The ids of Cairn's child processes that are GHCi, or else of all of them. */
  children(word = "--interactive") {
    return [...Deno.readDirSync("/proc")].map(({ name }) => name).filter((id) => {
      try {
        const [, parent] = /\) [^Z] (\d+)/.exec(Deno.readTextFileSync(`/proc/${id}/stat`));
        return Number(parent) === this.pid &&
          Deno.readTextFileSync(`/proc/${id}/cmdline`).includes(word);
      } catch {
        return false;
      }
    }).map(Number);
  }
}
