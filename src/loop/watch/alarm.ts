/** Lets one waiter sleep until something happens. A ring while nobody waits is not kept. */
export class Alarm {
  #wake?: () => void;

  ring(): void {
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
