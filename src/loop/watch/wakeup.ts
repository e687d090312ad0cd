/** Lets one waiter sleep until something happens. A notification while nobody waits is not kept. */
export class Wakeup {
  #wake?: () => void;

  notify(): void {
    this.#wake?.();
  }

  async wait(milliseconds: number): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    const timer = setTimeout(resolve, Math.max(0, Math.ceil(milliseconds)));
    this.#wake = resolve;
    await promise;
    clearTimeout(timer);
  }
}
