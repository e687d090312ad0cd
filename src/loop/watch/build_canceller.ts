/** Watches a build's inputs while it runs, and cancels it once a save has made it pointless. */

import type { BuildResult } from "../../driver/result.ts";
import { Inputs, type Observation, UNSETTLED } from "../../platform/files/inputs.ts";
import { openConfiguration } from "../../project/configuration.ts";
import type { Context } from "../../project/context.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import type { Emit } from "../../report/events.ts";
import { Baseline } from "./baseline.ts";
import { BuildProgress } from "./build_progress.ts";
import { changedPaths } from "./changes.ts";
import { isCode } from "./rebuild_guard.ts";
import type { WatchState } from "./state.ts";
import { Wakeup } from "./wakeup.ts";

/** A build that is over sooner pays nothing for being watched. */
const START_MS = 100;
/** Nor does one that is over this much later, unless a file that the last round read is saved. */
const LONG_MS = 2000;
/** How often the inputs that the build has come upon are added to the watch. */
const EXTEND_MS = 200;

const SHAPES_PLAN = /\.(ya?ml|cabal)$/;

export class BuildCanceller {
  readonly #progress = new BuildProgress();
  readonly #fresh: Observation[] = [];
  readonly #changed = new Set<string>();
  readonly #stale = new AbortController();
  #wanted?: ReadonlySet<string>;
  #hasExplained = false;
  #watching: Promise<void> = Promise.resolve();

  constructor(private readonly state: WatchState) {}

  /** For the build's `Inputs`. */
  observe(seen: Observation): void {
    if (seen.value !== UNSETTLED) this.#fresh.push(seen);
  }

  /** The round's build, which throws early if it is cancelled. */
  async build(context: Context, request: BuildRequest): Promise<BuildResult> {
    const over = new AbortController();
    const emit: Emit = (event) => {
      context.emit(event);
      this.#progress.update(event);
      if (!over.signal.aborted) this.#decide(context);
    };
    this.#watching = this.#watch({ ...context, signal: over.signal }, request);
    try {
      const signal = AbortSignal.any([context.signal, this.#stale.signal]);
      return await this.state.checker.build({ ...context, emit, signal }, request);
    } finally {
      over.abort();
    }
  }

  /** The saves that the build was cancelled for, if it was. */
  get cancelledFor(): string[] | undefined {
    return this.#stale.signal.aborted ? [...this.#changed] : undefined;
  }

  /** Resolves once the build is over and the watcher is free again. */
  get ended(): Promise<void> {
    return this.#watching;
  }

  async #watch(context: Context, request: BuildRequest): Promise<void> {
    const { watcher, digests, guard } = this.state;
    const { signal, configuration } = context;
    const baseline = new Baseline([], digests);
    const wakeup = new Wakeup();
    using _ = wakeup.notifyOn(signal);
    do await wakeup.wait(START_MS); while (!signal.aborted && this.#progress.phase === "planning");
    await watcher.untilNextSave(signal, LONG_MS);

    while (!signal.aborted) {
      const added = baseline.add(this.#fresh.splice(0));
      if (added.length > 0) await watcher.extend(baseline, added, configuration.projectRoot);
      const changes = await watcher.changes(signal, EXTEND_MS);
      baseline.accept(changes);
      const paths = changedPaths(changes).filter((path) => guard.mayCancel(path));
      if (paths.length === 0) continue;
      const spared = this.#progress.worthFinishing(paths);
      if (spared.some(({ storeKey }) => storeKey) && paths.some((path) => SHAPES_PLAN.test(path))) {
        this.#wanted = await this.#planAgain(context, request);
      }
      for (const path of paths) this.#changed.add(path);
      if (!signal.aborted) this.#decide(context);
    }
  }

  #decide({ emit }: Context): void {
    if (this.#changed.size === 0 || this.#stale.signal.aborted) return;
    const changed = [...this.#changed];
    // Tests write golden files and the like, and may not survive being stopped in the middle.
    if (this.#progress.phase === "testing" && !changed.some(isCode)) return;
    const [spared] = this.#progress.worthFinishing(changed, this.#wanted);
    if (!spared) return this.#stale.abort();
    if (this.#hasExplained) return;
    this.#hasExplained = true;
    const text = `A newer save waits for \`${spared.name}\`, which it does not affect.`;
    emit({ kind: "message", level: "info", text });
  }

  /** The store keys that the files call for now. With a broken file, the old ones may come back. */
  async #planAgain({ signal }: Context, request: BuildRequest): Promise<Set<string> | undefined> {
    const { options, digests } = this.state;
    const quiet = { inputs: new Inputs(digests), emit: () => {}, signal };
    try {
      const { planProject } = await import("../../project/planning.ts");
      const configuration = await openConfiguration(
        options.configuration,
        quiet.inputs,
        quiet.emit,
      );
      const { plan } = await planProject({ ...quiet, configuration }, request);
      return new Set(plan.components.flatMap((component) => component.package.storeKey ?? []));
    } catch {
      // The next round reports it.
      return undefined;
    }
  }
}
