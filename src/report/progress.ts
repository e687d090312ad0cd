/** What is running now, summed up in one line. */

import type { BuildEvent, Step } from "./events.ts";
import { formatStep } from "./format.ts";

export class Progress {
  readonly #running = new Map<string, string>();
  #planned = 0;
  #finished = 0;

  update(event: BuildEvent): void {
    switch (event.kind) {
      case "planned":
        [this.#planned, this.#finished] = [event.subjects.length, 0];
        break;
      case "subject-finished":
        this.#finished++;
        break;
      case "step-started":
        this.#running.set(formatStep(event.step), formatStep(event.step));
        break;
      case "step-progress":
        this.#running.set(formatStep(event.step), describeProgress(event));
        break;
      case "terminal-lent":
        this.clear();
        break;
      case "step-finished":
        this.#running.delete(formatStep(event.step));
    }
  }

  /** Forgets the running steps, until they report again. */
  clear(): void {
    this.#running.clear();
  }

  /** How many subjects are finished, while anything runs. */
  count(): string {
    return this.#running.size > 0 ? `[${this.#finished}/${this.#planned}]` : "";
  }

  /** At most `width` columns, and empty when nothing runs. Steps that do not fit are counted. */
  line(width: number): string {
    const steps = [...this.#running.values()];
    if (steps.length === 0) return "";
    const count = this.#planned > 1 ? `${this.count()} ` : "";
    for (let shown = steps.length;; shown--) {
      const hidden = shown < steps.length ? ` (+${steps.length - shown})` : "";
      const line = count + steps.slice(0, shown).join(" | ") + hidden;
      const fitted = truncate(line, width);
      if (fitted === line || shown === 1) return fitted;
    }
  }
}

function describeProgress(
  { step, done, total, item }: { step: Step; done: number; total?: number; item?: string },
): string {
  if (item) return `${step.subject}: ${done}${total ? `/${total}` : ""} ${item}`;
  return formatStep(step) + (total ? ` ${Math.floor(100 * done / total)}%` : "");
}

/** Too short is harmless but too long would wrap, so all from Hangul on counts as two columns. */
function truncate(text: string, width: number): string {
  let fitted = "";
  for (const character of text) {
    width -= character < "\u1100" ? 1 : 2;
    if (width < 0) break;
    fitted += character < " " ? " " : character;
  }
  return fitted;
}
