/**
 * The graph of a build, which outlives the round that made it.
 *
 * A node is a rule applied to a key, such as "the code of" applied to a library. Running it leaves a
 * trace: what it observed, which nodes it asked for, and which files it vouches for. While all of
 * that holds, a later round gets the same value without running it.
 */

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
    const changed = new Set<Node>();
    for (const nodes of this.#nodes.values()) {
      for (const node of nodes.values()) {
        if (node.trace && !refresh(node.trace, current)) changed.add(node);
      }
    }
    return new Round(
      options,
      changed,
      (rule, key) =>
        this.#nodes.getOrInsertComputed(rule, () => new Map())
          .getOrInsertComputed(key, () => ({ rule: rule as Node["rule"], key })),
    );
  }
}

/** Tells whether the world is still as the trace found it. */
function refresh(trace: Trace, current: View): boolean {
  const observations = trace.observations.map(current);
  if (observations.some(({ value }, index) => value !== trace.observations[index]!.value)) {
    return false;
  }
  trace.observations = observations;
  return trace.outputs.entries().every(([path, stamp]) => stampOf(stat(path)) === stamp);
}

export class Round<Context> {
  /** For work that belongs to no node, and is done in every round. */
  readonly scope: Scope;
  readonly #values = new Map<Node, Promise<unknown>>();
  readonly #outputs = new Map<string, string>();
  readonly #unstamped: Trace["outputs"][] = [];

  constructor(
    private readonly options: RoundOptions<Context>,
    private readonly changed: ReadonlySet<Node>,
    private readonly nodeOf: (rule: unknown, key: unknown) => Node,
  ) {
    this.scope = this.#scope(options.inputs, options.emit, new Map(), this.#outputs);
  }

  /**
   * Waits until no node runs any more, and gives the stamps of all that the round vouches for. A
   * stamp is taken at the first call after its file was named.
   */
  async finish(): Promise<Map<string, string>> {
    for (let size = 0; size < this.#values.size;) {
      size = this.#values.size;
      await Promise.allSettled(this.#values.values());
    }
    for (const outputs of [...this.#unstamped.splice(0), this.#outputs]) {
      for (const [path, stamp] of outputs) if (!stamp) outputs.set(path, stampOf(stat(path)));
    }
    const traced = [...this.#values.keys()].flatMap(({ trace }) => [...trace?.outputs ?? []]);
    return new Map([...traced, ...this.#outputs]);
  }

  #value(node: Node): Promise<unknown> {
    return this.#values.getOrInsertComputed(node, async () => {
      const { inputs, emit } = this.options;
      const { trace } = node;
      const holds = trace && !this.changed.has(node) && await this.#needsHold(trace) &&
        // Another node may have come upon a save of which the watcher has not heard yet.
        trace.observations.every((seen) => inputs.agrees(seen));
      if (!holds) return await this.#run(node);
      for (const seen of trace.observations) inputs.add(seen);
      trace.events.forEach(emit);
      return trace.value;
    });
  }

  /** One at a time, since an earlier answer may be the reason that a later node was asked for. */
  async #needsHold({ needs }: Trace): Promise<boolean> {
    for (const [node, before] of needs) {
      if (await this.#value(node).catch(() => FAILED) !== before) return false;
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
