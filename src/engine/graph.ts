/**
 * The graph of a build, which outlives the round that made it.
 *
 * A node is a rule applied to a key, such as "the code of" applied to a library. Running it leaves a
 * trace: what it observed, which nodes it asked for, and which files it vouches for. While all of
 * that holds, a later round gets the same value without running it.
 */

import { once } from "../platform/async/once.ts";
import { tolerate } from "../platform/error.ts";
import { stampOf } from "../platform/files/digests.ts";
import { stat } from "../platform/files/files.ts";
import { Inputs, type Observation, observeAgain } from "../platform/files/inputs.ts";
import { type BuildEvent, type Emit, keepForReplay } from "../report/events.ts";

/** What a rule reads and speaks through, so that its trace is whole. */
export interface Scope {
  readonly inputs: Inputs;
  readonly emit: Emit;
  /** The value holds only while these files and folders keep the stamps that the round leaves. */
  readonly keep: (paths: readonly string[]) => void;
  readonly need: <Key, Value>(rule: Rule<never, Key, Value>, key: Key) => Promise<Value>;
}

export interface Rule<Context, Key, Value> {
  readonly run: (context: Context, key: Key) => Value | Promise<Value>;
  /** If a new value is as good as the old one, the nodes that use it need not run. */
  readonly isSame?: (before: Value, now: Value) => boolean;
}

interface Node {
  readonly rule: Rule<never, never, unknown>;
  readonly key: unknown;
  /** Of its last run that did not fail. */
  trace?: Trace;
}

interface Trace {
  readonly value: unknown;
  observations: readonly Observation[];
  /** In the order in which they were asked for, each with the value that it gave. */
  readonly needs: Map<Node, unknown>;
  /** Stamps, by path. */
  readonly outputs: Map<string, string>;
  readonly events: readonly BuildEvent[];
}

/** Gives a thing as it is now. A watcher can do that for most of them without looking. */
export type View = (seen: Observation) => Observation;

interface RoundOptions<Context> {
  readonly inputs: Inputs;
  readonly emit: Emit;
  readonly current?: View;
  /** Makes what rules are given. */
  readonly contextOf: (scope: Scope) => Context;
}

export class Graph {
  readonly #nodes = new Map<unknown, Map<unknown, Node>>();

  /** Rounds must not overlap. */
  begin<Context>(options: RoundOptions<Context>): Round<Context> {
    const { inputs, current = (seen) => observeAgain(seen, inputs.digests) } = options;
    const standing = new Set<Trace>();
    for (const nodes of this.#nodes.values()) {
      for (const { trace } of nodes.values()) {
        if (trace && refresh(trace, current)) standing.add(trace);
      }
    }
    return new Round(
      options,
      standing,
      (rule, key) =>
        this.#nodes.getOrInsertComputed(rule, () => new Map())
          .getOrInsertComputed(key, () => ({ rule: rule as Node["rule"], key })),
    );
  }
}

/** Tells whether the inputs are still as the trace found it. */
function refresh(trace: Trace, current: View): boolean {
  const observations = trace.observations.map(current);
  if (observations.some(({ value }, index) => value !== trace.observations[index]!.value)) {
    return false;
  }
  trace.observations = observations;
  return true;
}

/** By now the first tool of a round has started, as a rule. */
const IDLE_MS = 10;

export class Round<Context> {
  /** For work that belongs to no node, and is done in every round. */
  readonly scope: Scope;
  readonly #values = new Map<Node, Promise<unknown>>();
  /** Those of the values that are there, since most are asked for many times over. */
  readonly #settled = new Map<Node, unknown>();
  readonly #outputs = new Map<string, string>();
  readonly #unstamped: Trace["outputs"][] = [];
  readonly #outputsStand = once(({ outputs }: Trace) =>
    outputs.entries().every(([path, stamp]) => tolerate(() => stampOf(stat(path))) === stamp)
  );
  readonly #idle?: ReturnType<typeof setTimeout>;

  constructor(
    private readonly options: RoundOptions<Context>,
    /** The traces whose inputs have not changed. */
    private readonly standing: ReadonlySet<Trace>,
    private readonly nodeOf: (rule: unknown, key: unknown) => Node,
  ) {
    this.scope = this.#scope(options.inputs, options.emit, new Map(), this.#outputs);
    // The outputs of what waits for that tool are looked at while it works.
    if (standing.values().some(({ outputs }) => outputs.size > 0)) {
      this.#idle = setTimeout(() => standing.forEach((it) => this.#outputsStand(it)), IDLE_MS);
    }
  }

  /**
   * Waits until no node runs any more, and takes the stamps of all that the round vouches for. A
   * stamp is taken at the first call after its file was named.
   */
  async finish(): Promise<void> {
    for (let size = 0; size < this.#values.size;) {
      size = this.#values.size;
      const open = this.#values.entries().filter(([node]) => !this.#settled.has(node));
      await Promise.allSettled(open.map(([, value]) => value));
    }
    clearTimeout(this.#idle);
    for (const outputs of [...this.#unstamped.splice(0), this.#outputs]) {
      for (const [path, stamp] of outputs) if (!stamp) outputs.set(path, stampOf(stat(path)));
    }
  }

  /** The stamps that `finish` has taken or found to hold, by path. */
  outputs(): Map<string, string> {
    const traced = [...this.#values.keys()].flatMap(({ trace }) => [...trace?.outputs ?? []]);
    return new Map([...traced, ...this.#outputs]);
  }

  #value(node: Node): Promise<unknown> {
    return this.#values.getOrInsertComputed(node, async () => {
      const { inputs, emit } = this.options;
      const { trace } = node;
      const holds = trace && this.standing.has(trace) && await this.#needsHold(trace) &&
        this.#outputsStand(trace) &&
        // Another node may have come upon a save of which the watcher has not heard yet.
        trace.observations.every((seen) => inputs.agrees(seen));
      if (holds) {
        for (const seen of trace.observations) inputs.add(seen);
        trace.events.forEach(emit);
      }
      const value = holds ? trace.value : await this.#run(node);
      this.#settled.set(node, value);
      return value;
    });
  }

  /** One at a time, since an earlier answer may be the reason that a later node was asked for. */
  async #needsHold({ needs }: Trace): Promise<boolean> {
    for (const [node, before] of needs) {
      const now = this.#settled.get(node) ?? await this.#value(node).catch(() => FAILED);
      if (now !== before) return false;
    }
    return true;
  }

  async #run(node: Node): Promise<unknown> {
    const { inputs: all, contextOf } = this.options;
    const { rule, key, trace: before } = node;
    const inputs = new Inputs(all.digests, (seen) => all.add(seen));
    const [needs, outputs] = [new Map<Node, unknown>(), new Map<string, string>()];
    const events: BuildEvent[] = [];
    const emit = keepForReplay(events, this.options.emit);
    const context = contextOf(this.#scope(inputs, emit, needs, outputs));
    const fresh = await rule.run(context as never, key as never);
    const value = before && rule.isSame?.(before.value, fresh) ? before.value : fresh;
    node.trace = { value, observations: inputs.observations, needs, outputs, events };
    this.#unstamped.push(outputs);
    return value;
  }

  #scope(inputs: Inputs, emit: Emit, needs: Trace["needs"], outputs: Trace["outputs"]): Scope {
    return {
      inputs,
      emit,
      keep: (paths) => paths.forEach((path) => outputs.set(path, "")),
      need: async <Key, Value>(rule: Rule<never, Key, Value>, key: Key) => {
        const node = this.nodeOf(rule, key);
        // A rule that gets by without a node that failed is run again in the next round.
        if (!needs.has(node)) needs.set(node, UNKNOWN);
        const value = await this.#value(node);
        needs.set(node, value);
        return value as Value;
      },
    };
  }
}

const [FAILED, UNKNOWN] = [Symbol("failed"), Symbol("unknown")];
