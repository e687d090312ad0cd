/** The one budget of jobs that all actions of a build share. Every thread counts as a job. */

interface Slot extends Disposable {
  /** How many threads the holder may use. */
  readonly width: number;
}

interface Request {
  readonly priority: number;
  readonly threads: number;
  readonly grant: (slot: Slot) => void;
}

/** GHC's `-j` gains little past this. */
export const WIDEST = 8;

export class Scheduler {
  readonly #waiting: Request[] = [];
  #free: number;

  constructor(jobs: number) {
    this.#free = Math.max(1, jobs);
  }

  /** Waits for a free job, and takes up to `threads`. The highest priority goes first. */
  acquire(priority: number, threads = 1): Promise<Slot> {
    return new Promise((grant) => {
      this.#waiting.push({ priority, threads: Math.min(threads, WIDEST), grant });
      this.#dispatchSoon();
    });
  }

  /** Waiting for the next task lets every action that became ready at this moment compete. */
  #dispatchSoon(): void {
    setImmediate(() => this.#dispatch());
  }

  /** A compiler's threads often wait for each other, so more actions come before wider ones. */
  #dispatch(): void {
    this.#waiting.sort((left, right) => right.priority - left.priority);
    const granted = this.#waiting.splice(0, this.#free).map((each) => ({ ...each, width: 1 }));
    this.#free -= granted.length;
    for (let width = 2; width <= WIDEST; width++) {
      const widened = granted.filter(({ threads }) => threads >= width).slice(0, this.#free);
      for (const each of widened) each.width = width;
      this.#free -= widened.length;
    }
    for (const { grant, width } of granted) {
      grant({ width, [Symbol.dispose]: () => this.#release(width) });
    }
  }

  #release(width: number): void {
    this.#free += width;
    this.#dispatchSoon();
  }
}
