/**
 * Gives memory back between rounds.
 *
 * V8 answers a steady stream of garbage by growing its heap, and under Deno never shrinks it while
 * idle. A loop that runs for days would hold several times what it uses.
 */

/**
 * A collection holds up a save for some tens of milliseconds, and throws away compiled code that
 * the next round needs. So the less there is to gain, the longer the lull that it waits for.
 */
const LULLS = [{ milliseconds: 250, bytes: 80_000_000 }, {
  milliseconds: 60_000,
  bytes: 12_000_000,
}];

type Collect = (options: { type: "major"; execution: "sync"; flavor: "last-resort" }) => void;

export class HeapTrimmer {
  #trimmedSize = Deno.memoryUsage().heapTotal;
  #collect?: Collect;

  /** Trims soon, if the heap has grown enough, unless the result is disposed of first. */
  schedule(): Disposable {
    const timers = LULLS.map((lull) => setTimeout(() => this.#trim(lull.bytes), lull.milliseconds));
    return { [Symbol.dispose]: () => timers.forEach((timer) => clearTimeout(timer)) };
  }

  #trim(leastGrowth: number): void {
    const growth = Deno.memoryUsage().heapTotal - this.#trimmedSize;
    if (growth < Math.max(leastGrowth, this.#trimmedSize / 2)) return;
    this.#collect ??= exposeCollector();
    // Only this flavour also shrinks the young generation.
    this.#collect?.({ type: "major", execution: "sync", flavor: "last-resort" });
    this.#trimmedSize = Deno.memoryUsage().heapTotal;
  }
}

/** The flag takes effect in contexts that are made after it is set. */
function exposeCollector(): Collect | undefined {
  process.getBuiltinModule("node:v8").setFlagsFromString("--expose-gc");
  return process.getBuiltinModule("node:vm").runInNewContext("globalThis.gc");
}
