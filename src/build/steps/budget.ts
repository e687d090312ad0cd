/** The one budget of jobs that all steps of a build share. */

interface Slot extends Disposable {
  /** How many threads the holder may use. */
  readonly width: number;
}

/** GHC's `-j` gains little past this. */
const WIDEST = 8;

export class Budget {
  readonly #jobs: number;
  readonly #waiting: { priority: number; grant: (slot: Slot) => void }[] = [];
  #running = 0;

  constructor(jobs: number) {
    this.#jobs = Math.max(1, jobs);
  }

  /** Waits for a free job. The highest priority goes first. */
  acquire(priority: number): Promise<Slot> {
    return new Promise((grant) => {
      this.#waiting.push({ priority, grant });
      this.#dispatchSoon();
    });
  }

  /** Waiting for the next task lets every step that became ready at this moment compete. */
  #dispatchSoon(): void {
    setTimeout(() => this.#dispatch());
  }

  #dispatch(): void {
    this.#waiting.sort((left, right) => right.priority - left.priority);
    const granted = this.#waiting.splice(0, this.#jobs - this.#running);
    this.#running += granted.length;
    // A compiler's threads often wait for each other's modules, and it cannot take on more once
    // started. One thread above a fair share keeps a core from idling when a neighbour finishes.
    // While others queue, no core will idle, and more threads would only get in each other's way.
    const spare = this.#waiting.length >= this.#jobs ? 0 : 1;
    const width = Math.min(Math.floor(this.#jobs / this.#running) + spare, this.#jobs, WIDEST);
    for (const { grant } of granted) grant({ width, [Symbol.dispose]: () => this.#release() });
  }

  #release(): void {
    this.#running--;
    this.#dispatchSoon();
  }
}
