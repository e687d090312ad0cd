/**
 * Gives memory back between rounds.
 *
 * V8 answers a steady stream of garbage by growing its heap, and under Deno never shrinks it while
 * idle. A loop that runs for days would hold several times what it uses.
 */

/** A collection holds up a save for some tens of milliseconds, so it waits for a lull. */
const LULL_MS = 250;
const LEAST_GROWTH_BYTES = 12_000_000;

type Collect = (options: { type: "major"; execution: "sync"; flavor: "last-resort" }) => void;

export class HeapTrimmer {
  #trimmedSize = Deno.memoryUsage().heapTotal;
  #collect?: Collect;

  /** Trims soon, if the heap has grown enough, unless the result is disposed of first. */
  schedule(): Disposable {
    const timer = setTimeout(() => this.#trim(), LULL_MS);
    return { [Symbol.dispose]: () => clearTimeout(timer) };
  }

  #trim(): void {
    const growth = Deno.memoryUsage().heapTotal - this.#trimmedSize;
    if (growth < Math.max(LEAST_GROWTH_BYTES, this.#trimmedSize / 2)) return;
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
