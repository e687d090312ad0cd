/** One round of watching: build, run the hooks, arm the watcher, and see what changed meanwhile. */

import { Inputs, type Observation, UNSETTLED } from "../../platform/files/inputs.ts";
import type { Emit } from "../../report/events.ts";
import { attemptBuild } from "../round/attempt.ts";
import type { Conclusion } from "../round/hooks.ts";
import { Baseline, type Change } from "./baseline.ts";
import { BuildCanceller } from "./build_canceller.ts";
import { observePattern } from "./extra_paths.ts";
import type { Write } from "./rebuild_guard.ts";
import type { WatchState } from "./state.ts";
import { SuiteFiles } from "./suite_files.ts";
import { TransientChanges } from "./transient_changes.ts";

/** Why a round runs. */
export interface Trigger {
  readonly changed: readonly string[];
  /** Whether test suites run even if nothing that they depend on has changed. */
  readonly runsAll: boolean;
  /** With this, the hooks run only if the verdict differs from that round's. */
  readonly previous?: Conclusion;
}

export interface Round {
  readonly conclusion: Conclusion;
  /** What the round read. The watcher follows it. */
  readonly baseline: Baseline;
  /** What changed while it ran: for the watcher, and as the guard wants it. */
  readonly changes: readonly Change[];
  readonly writes: readonly Write[];
}

/**
 * A cancelled round gives only the saves that cancelled it, and another must follow at once. That
 * one reads everything afresh, so no save is lost between the two.
 */
export async function runWatchRound(
  state: WatchState,
  { changed, runsAll, previous }: Trigger,
): Promise<Round | { cancelledFor: string[] }> {
  const { options, screen, signal, digests, hooks, watcher, guard } = state;
  let extra: Observation[] | undefined;
  const suiteFiles = new SuiteFiles();
  const canceller = new BuildCanceller(state);
  const firstDigests = new Map<string, string>();
  const inputs = new Inputs(digests, (seen) => {
    canceller.observe(seen);
    if (seen.kind !== "content" || seen.value === UNSETTLED) return;
    firstDigests.set(seen.path, seen.value);
  });
  const transient = new TransientChanges();
  const emit: Emit = (event) => {
    transient.update(event);
    screen.emit(event);
  };
  const attempt = await attemptBuild(options, inputs, emit, signal, {
    interactive: false,
    builder: (context, request) => {
      extra = observeExtraPaths(state, context.configuration.workDirectory);
      const rerun = {
        all: runsAll,
        saved: changed,
        extra: extra.map(({ value }) => value),
        written: [options.errorsFile ?? [], options.junitFile ?? []].flat(),
        follow: suiteFiles.add,
      };
      return canceller.build({ ...context, rerun }, request);
    },
    changed,
  });
  const { cancelledFor } = canceller;
  if (cancelledFor) return await canceller.ended.then(() => ({ cancelledFor }));

  screen.conclude(attempt);
  if (attempt.failure) {
    transient.among(inputs.observations).forEach((path) => inputs.unsettle(path));
  }
  const baseline = new Baseline(inputs.observations, digests);
  baseline.add(extra ?? []);
  baseline.add(suiteFiles.observations(digests));
  // Comparing everything here would keep the error from the hooks for longer.
  const early = baseline.compare(baseline.entries.filter(({ seen }) => guard.suspects(seen.path)));
  const conclusion = await hooks.run(attempt, {
    previous,
    onOverturn: (overturned) => screen.overturn(overturned),
  });

  await canceller.ended;
  const changes = await watcher.follow(baseline, conclusion.projectRoot);
  const afterBuild = new Map(early.map(({ entry, after }) => [entry, after.value]));
  const writes = changes.flatMap(({ entry, before: { path, value }, after }): Write[] => {
    const sameContent = value === UNSETTLED && firstDigests.get(path) === after.value;
    const built = afterBuild.get(entry) ?? value;
    const byHooks = conclusion.ranPrograms && built !== after.value && built !== UNSETTLED;
    const byBuild = !byHooks || built !== value;
    return [
      ...byBuild ? [{ path, phase: "build", sameContent } as const] : [],
      ...byHooks ? [{ path, phase: "hooks", sameContent } as const] : [],
    ];
  });
  return { conclusion, baseline, changes, writes };
}

/** Apart from the build's inputs, since they are no part of its memo and cannot make it stale. */
function observeExtraPaths({ options, digests }: WatchState, workDirectory: string): Observation[] {
  const { extraPaths, errorsFile, junitFile, request: { directory } } = options;
  const inputs = new Inputs(digests);
  const ignored = [workDirectory, errorsFile ?? [], junitFile ?? []].flat();
  for (const pattern of extraPaths) observePattern(inputs, directory, pattern, ignored);
  return inputs.observations;
}
