/** One round of watching: build, run the hooks, arm the watcher, and see what changed meanwhile. */

import type { Checker } from "../check/checker.ts";
import { type Attempt, attemptBuild } from "../hooks/attempt.ts";
import type { Hooks } from "../hooks/hooks.ts";
import type { RoundOptions } from "../hooks/options.ts";
import type { Terminal } from "../report/terminal.ts";
import type { Digests } from "../system/digests.ts";
import { Inputs, UNSETTLED } from "../system/inputs.ts";
import { Baseline, type Change } from "./baseline.ts";
import type { Guard, Write } from "./guard.ts";
import type { Watcher } from "./watcher.ts";

/** What lasts from round to round. */
export interface Session {
  readonly options: RoundOptions;
  readonly terminal: Terminal;
  readonly signal: AbortSignal;
  readonly digests: Digests;
  readonly hooks: Hooks;
  readonly watcher: Watcher;
  readonly guard: Guard;
  readonly checker: Checker;
}

export interface Round {
  readonly attempt: Attempt;
  /** What the round read. The watcher follows it. */
  readonly baseline: Baseline;
  /** What changed while it ran: for the watcher, and as the guard wants it. */
  readonly changes: readonly Change[];
  readonly writes: readonly Write[];
}

/** With `told`, the hooks run only if the verdict differs from that attempt's. */
export async function playRound(session: Session, told?: Attempt): Promise<Round> {
  const { options, terminal, signal, digests, hooks, watcher, guard } = session;
  const firstDigests = new Map<string, string>();
  const inputs = new Inputs(digests, (seen) => {
    if (seen.kind !== "content" || seen.value === UNSETTLED) return;
    firstDigests.set(seen.path, seen.value);
  });
  const attempt = await attemptBuild(options, inputs, terminal, signal, {
    interactive: false,
    builder: session.checker.build,
  });
  const baseline = new Baseline(inputs.observations, digests);
  // Comparing everything here would keep the error from the hooks for longer.
  const early = baseline.compare(baseline.entries.filter(({ seen }) => guard.suspects(seen.path)));
  const { ranPrograms, projectRoot } = await hooks.run(attempt, { told });

  await watcher.follow(baseline, projectRoot);
  const changes = baseline.compare();
  const afterBuild = new Map(early.map(({ entry, after }) => [entry, after.value]));
  const writes = changes.flatMap(({ entry, before: { path, value }, after }): Write[] => {
    const sameContent = value === UNSETTLED && firstDigests.get(path) === after.value;
    const built = afterBuild.get(entry) ?? value;
    const byHooks = ranPrograms && built !== after.value && built !== UNSETTLED;
    const phases = !byHooks
      ? ["build"] as const
      : built === value
      ? ["hooks"] as const
      : ["build", "hooks"] as const;
    return phases.map((phase) => ({ path, phase, sameContent }));
  });
  return { attempt, baseline, changes, writes };
}
