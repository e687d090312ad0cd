/** With `--no-interleaved-output`, what each package's build says is kept until the build ends. */

import { packageOf } from "./events.ts";

export type DumpLogs = "none" | "warning" | "all";

export class HeldLogs {
  readonly #logs = new Map<string, { lines: string[]; hasWarning: boolean }>();
  #isHolding = false;

  /** As in Stack, one package alone has nothing to be interleaved with. */
  begin(subjects: readonly string[]): void {
    this.#isHolding = new Set(subjects.map(packageOf)).size > 1;
  }

  /** Gives whether the line was kept. */
  hold(subject: string, line: string, isWarning: boolean): boolean {
    if (!this.#isHolding) return false;
    const log = this.#logs.get(packageOf(subject)) ?? { lines: [], hasWarning: false };
    log.lines.push(line);
    log.hasWarning ||= isWarning;
    this.#logs.set(packageOf(subject), log);
    return true;
  }

  /** The lines to print, a package at a time. The others are forgotten. */
  release(dump: DumpLogs): string[] {
    const lines = [...this.#logs.values()]
      .filter(({ hasWarning }) => dump === "all" || (dump === "warning" && hasWarning))
      .flatMap(({ lines }) => lines);
    this.#logs.clear();
    this.#isHolding = false;
    return lines;
  }
}
