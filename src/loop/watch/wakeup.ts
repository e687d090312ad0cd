import { within } from "../../platform/async/within.ts";

/** Lets one waiter sleep until something happens. A notification while nobody waits is not kept. */
export class Wakeup {
  #wake?: () => void;

  notify(): void {
    this.#wake?.();
  }

  async wait(milliseconds: number): Promise<void> {
    const notified = new Promise<void>((resolve) => this.#wake = resolve);
    await within(Math.max(0, Math.ceil(milliseconds)), notified);
  }
}
