/** When each step of a build ran, and which chain of them it could not have been shorter than. */

import { reachable } from "../../platform/collections.ts";
import { type Emit, packageOf, type Step } from "../events.ts";

/** Times are in milliseconds since the timeline was made. */
export interface TimedStep {
  readonly step: Step;
  readonly reason: string;
  readonly outcome: "success" | "failure" | "cancelled";
  readonly start: number;
  readonly end: number;
}

export function durationOf({ start, end }: TimedStep): number {
  return end - start;
}

export class Timeline {
  readonly #began: number;
  readonly #running = new Map<string, { reason: string; start: number }>();
  readonly #finished: TimedStep[] = [];
  #prerequisites = new Map<string, readonly string[]>();

  constructor(private readonly clock: () => number = () => performance.now()) {
    this.#began = clock();
  }

  readonly emit: Emit = (event) => {
    if (event.kind === "planned") {
      this.#prerequisites = new Map(Object.entries(event.prerequisites));
    } else if (event.kind === "step-started") {
      this.#running.set(keyOf(event.step), { reason: event.reason, start: this.elapsed });
    } else if (event.kind === "step-finished") {
      const { step, outcome } = event;
      const started = this.#running.get(keyOf(step));
      if (started) this.#finished.push({ step, outcome, ...started, end: this.elapsed });
      this.#running.delete(keyOf(step));
    }
  };

  get elapsed(): number {
    return this.clock() - this.#began;
  }

  /** In the order in which they started. */
  get steps(): TimedStep[] {
    return this.#finished.toSorted((left, right) => left.start - right.start);
  }

  /**
   * The longest chain in which each step started after the one before had ended, and works on the
   * same subject or on one that needs it. Waiting for a free job links nothing.
   */
  criticalPath(): TimedStep[] {
    const chains: Chain[] = [];
    for (const timed of this.steps) {
      const waitsFor = this.#waitsFor(timed);
      const before = longest(chains.filter(({ last }) => waitsFor(last)));
      chains.push({ last: timed, before, length: (before?.length ?? 0) + durationOf(timed) });
    }
    const path: TimedStep[] = [];
    for (let chain = longest(chains); chain; chain = chain.before) path.unshift(chain.last);
    return path;
  }

  /**
   * How long the same steps would take if that many could run at once, each as long as it did and
   * after those that it may have needed. The longest chain goes first, as in a build.
   */
  replay(workers: number): number {
    const { steps } = this;
    const tasks = new Map(steps.map((timed, index) => {
      const needs = steps.slice(0, index).filter(this.#waitsFor(timed));
      return [timed, { needs, ahead: durationOf(timed), end: Infinity }];
    }));
    for (const { needs, ahead } of [...tasks.values()].toReversed()) {
      for (const each of needs) {
        tasks.get(each)!.ahead = Math.max(tasks.get(each)!.ahead, durationOf(each) + ahead);
      }
    }
    const waiting = new Map([...tasks].sort(([, left], [, right]) => right.ahead - left.ahead));
    let running: number[] = [];
    let now = 0;
    while (waiting.size > 0) {
      for (const [timed, task] of waiting) {
        if (running.length === workers) break;
        if (task.needs.some((each) => tasks.get(each)!.end > now)) continue;
        running.push(task.end = now + durationOf(timed));
        waiting.delete(timed);
      }
      now = Math.min(...running);
      running = running.filter((end) => end > now);
    }
    return Math.max(now, ...running);
  }

  #waitsFor({ step, start }: TimedStep): (other: TimedStep) => boolean {
    const needed = this.#neededBy(step.subject);
    return (other) => other.end <= start && needed.has(subjectOf(other));
  }

  /** A step on a whole package, such as running its Setup, counts for each of its components. */
  #neededBy(subject: string): Set<string> {
    const components = [...this.#prerequisites.keys()].filter((name) =>
      packageOf(name) === subject
    );
    return reachable(
      [subject, ...components],
      (each) => [packageOf(each), ...this.#prerequisites.get(each) ?? []],
    );
  }
}

interface Chain {
  readonly last: TimedStep;
  readonly before?: Chain;
  readonly length: number;
}

function longest(chains: readonly Chain[]): Chain | undefined {
  return chains.reduce<Chain | undefined>(
    (best, chain) => best && best.length >= chain.length ? best : chain,
    undefined,
  );
}

/** A download is named after a release, as `split-0.2.5`. No package's name ends like that. */
function subjectOf({ step }: TimedStep): string {
  return step.action === "download" ? step.subject.replace(/-[\d.]+$/, "") : step.subject;
}

function keyOf({ subject, action, detail }: Step): string {
  return JSON.stringify([subject, action, detail]);
}
