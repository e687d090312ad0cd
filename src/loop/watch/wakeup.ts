import { within } from "../../platform/async/within.ts";

/** Lets one waiter sleep until something happens. A notification while nobody waits is not kept. */
export class Wakeup {
  #wake?: () => void;

  notify(): void {
    this.#wake?.();
  }

  /** Until the result is disposed of. */
  notifyOn(signal: AbortSignal): Disposable {
    const notify = () => this.notify();
    signal.addEventListener("abort", notify);
    return { [Symbol.dispose]: () => signal.removeEventListener("abort", notify) };
  }

  async wait(milliseconds: number): Promise<void> {
    const notified = new Promise<void>((resolve) => this.#wake = resolve);
    await within(Math.max(0, Math.ceil(milliseconds)), notified);
  }
}
