/**
 * Puts the results of earlier runs in the place of a new one, from whichever checkout they are.
 *
 * A result is found by a key of all that is known before the action runs. What the tool turned out
 * to read is in the result, and is compared as it is for an entry of the log. If no whole run fits,
 * the parts that do are put in place, and the tool makes the rest.
 */

import { once } from "../platform/async/once.ts";
import { UNSETTLED } from "../platform/files/inputs.ts";
import { basename } from "../platform/files/path.ts";
import { sha256 } from "../platform/hash.ts";
import type { Emit } from "../report/events.ts";
import { asStep } from "../report/step.ts";
import type { Part, Work } from "./action.ts";
import { changedValue, changeOf, decide, digestsOf, type Evidence, partId } from "./decision.ts";
import type { Entry, FileDigests } from "./log.ts";
import { discard, type Run, surroundingsOf } from "./recorder.ts";

/** An action's entry with those of its parts, or the entry of one part alone. */
export interface StoredResult {
  readonly entry: Entry;
  readonly parts?: Readonly<Record<string, Entry>>;
}

export interface KeyedResult extends StoredResult {
  readonly key: string;
}

/** How some actions exchange their results with other machines. */
export interface Sharing {
  /** Adds what others have to the content store, and tells whether that was anything. */
  readonly fetch?: () => Promise<boolean>;
  /** Hears of the results of each action that is done, whether or not it had to run. */
  readonly note?: (results: readonly KeyedResult[]) => void;
}

export interface ContentStore {
  /** The results under a key, newest first. */
  find(key: string): Candidate[];
  /** Also keeps the outputs that the entries name. */
  add(key: string, result: StoredResult): void;
}

export interface Candidate extends StoredResult {
  /** Gives what writes these outputs, unless one is lost or damaged, or is of no use here. */
  readonly fetch: (outputs: FileDigests) => (() => void) | undefined;
}

interface Choice {
  readonly entry: Entry;
  /** Absent if the outputs are in place. */
  readonly write?: () => void;
}

export class Reuse {
  constructor(
    private readonly run: Run & Evidence & {
      readonly emit: Emit;
      readonly signal: AbortSignal;
      readonly sharing?: Sharing;
    },
    private readonly store: ContentStore,
  ) {}

  /** Tells whether anything was put in place. */
  async restore(): Promise<boolean> {
    const { action, decision, log, sharing, signal } = this.run;
    let whole = this.#whole();
    if (!whole && await sharing?.fetch?.()) whole = this.#whole();
    signal.throwIfAborted();
    const choices = whole?.parts ?? this.#parts();
    const restored = [...choices].filter(([name, { entry }]) => entry !== decision.kept.get(name));
    if (!whole && restored.length === 0) return false;

    const putInPlace = () => {
      const inPlace = [...choices].filter(([, { write }]) => !write).map(([name]) => name);
      discard(this.run, new Set(inPlace));
      for (const { write } of [...choices.values(), ...whole ? [whole] : []]) write?.();
      const parts = [...new Set([...decision.parts.map(({ name }) => name), ...choices.keys()])];
      log.put([
        ...restored.map(([name, { entry }]) => [partId(action, name), entry] as const),
        [action.id, whole?.entry ?? { ...log.get(action.id)!, parts }],
      ]);
      return Promise.resolve();
    };
    const detail = action.outputs[0] && basename(action.outputs[0]);
    const step = action.step && { subject: action.step.subject, action: "restore", detail };
    await (step ? asStep(this.run, step, "it has been built before", putInPlace) : putInPlace());
    return true;
  }

  /** Keeps what a run has made. `made` are the parts that the tool began. */
  save(parts: ReadonlyMap<string, Entry>, made: ReadonlySet<string>): void {
    for (const { key, ...result } of this.#results(parts, made)) this.store.add(key, result);
  }

  /** Offers all that the action has, which is done, to other machines. */
  share(parts: ReadonlyMap<string, Entry>): void {
    this.run.sharing?.note?.(this.#results(parts, new Set(parts.keys())));
  }

  /** Those of the `chosen` parts, and that of the whole if it is done. */
  #results(parts: ReadonlyMap<string, Entry>, chosen: ReadonlySet<string>): KeyedResult[] {
    const { action, log, inference } = this.run;
    const isSettled = ({ inputs }: Entry) => !Object.values(inputs).includes(UNSETTLED);
    const results = [...parts].filter(([name, entry]) => chosen.has(name) && isSettled(entry))
      .map(([name, entry]) => ({ key: this.#partKey(inference!.findPart(name)), entry }));
    const entry = log.get(action.id)!;
    if (entry.state !== "done" || ![entry, ...parts.values()].every(isSettled)) return results;
    return [...results, { key: this.#key(), entry, parts: Object.fromEntries(parts) }];
  }

  /** A run after which the one decision would find nothing to do. */
  #whole(): Choice & { parts: Map<string, Choice> } | undefined {
    const { action, decision: { kept }, disk, inference } = this.run;
    for (const { entry, parts = {}, fetch } of this.store.find(this.#key())) {
      const isSound = hasOwnOutputs(action, entry) &&
        Object.entries(parts).every(([name, entry]) =>
          hasOwnOutputs(inference?.findPart(name), entry)
        );
      if (!isSound) continue;
      const entries = new Map([[action.id, entry]]);
      for (const [name, part] of Object.entries(parts)) entries.set(partId(action, name), part);
      const outputs = new Map([...entries.values()].flatMap((it) => Object.entries(it.outputs)));
      const sight = (path: string) =>
        outputs.has(path) ? { digest: outputs.get(path)!, stamp: "" } : disk.sight(path);
      const evidence = { ...this.run, log: entries, disk: { sight, show: String } };
      if (decide(action, evidence).reason !== undefined) continue;

      const choices = Object.entries(parts).flatMap(([name, entry]): [string, Choice][] => {
        if (isSameOutput(entry, kept.get(name))) return [[name, { entry }]];
        const write = fetch(entry.outputs);
        return write ? [[name, { entry, write }]] : [];
      });
      const write = choices.length === entries.size - 1 && fetch(entry.outputs);
      if (write) return { entry, write, parts: new Map(choices) };
    }
    return undefined;
  }

  /** For each part, the result that was made against what is most like the present. */
  #parts(): Map<string, Choice> {
    const { action, decision: { parts }, inference } = this.run;
    const choices = new Map<string, Choice>();
    const entries = new Map<string, Entry>();
    const visited = new Set<string>();
    const entryOf = (name: string): Entry | undefined => {
      if (!visited.has(name)) {
        visited.add(name);
        const choice = this.#choose(inference!.findPart(name), distance);
        if (choice) {
          choices.set(name, choice);
          entries.set(name, choice.entry);
        }
      }
      return choices.get(name)?.entry;
    };
    /** A need that is yet to be made says nothing, and one that differs says more than the triggers. */
    const distance = (name: string, entry: Entry): number => {
      const now = surroundingsOf(action, entry.needs, entryOf);
      const differs = now.map((digest, index) =>
        digest !== "" && digest !== entry.against?.[index]
      );
      const isOutdated = Object.keys(entry.inferred ?? {}).length > 0 &&
        changedValue(entry.inferred, inference!.values(entries.set(name, entry))(name));
      entries.delete(name);
      return isOutdated ? Infinity : 2 * differs.filter(Boolean).length - Number(differs[0]);
    };
    for (const { name } of parts) entryOf(name);
    return choices;
  }

  #choose(part: Part, distance: (name: string, entry: Entry) => number): Choice | undefined {
    const { decision: { kept }, disk } = this.run;
    const own = kept.get(part.name);
    const limit = own ? distance(part.name, own) : Infinity;
    const candidates = limit === 0 ? [] : this.store.find(this.#partKey(part));
    const better = candidates.filter(({ entry }) =>
      hasOwnOutputs(part, entry) && !changeOf(part, entry, disk)
    )
      .map((candidate) => ({ ...candidate, distance: distance(part.name, candidate.entry) }))
      .filter(({ distance }) => distance < limit)
      .sort((left, right) => left.distance - right.distance);
    for (const { entry, fetch } of better) {
      const write = fetch(entry.outputs);
      if (write) return { entry, write };
    }
    return own && { entry: own };
  }

  #key(): string {
    const { action, decision: { triggers } } = this.run;
    const parts = action.batch?.parts.map((part) => this.#partKey(part));
    return this.#keyOf(action, [triggers, parts]);
  }

  readonly #partKey = once((part: Part) => this.#keyOf(part, this.run.action.values));

  #keyOf({ inputs, values, outputs }: Work, more: unknown): string {
    const { action, roots, disk } = this.run;
    return sha256(roots.stringify([action.id, digestsOf(inputs, disk), values, outputs, more]))
      .slice(0, 32);
  }
}

export function entriesOf({ entry, parts = {} }: StoredResult): Entry[] {
  return [entry, ...Object.values(parts)];
}

/** A result from elsewhere may write the files that the work declares, and no others. */
function hasOwnOutputs(
  work: Pick<Part, "outputs" | "optionalOutputs"> | undefined,
  { outputs }: Entry,
): boolean {
  if (!work) return false;
  const declared = new Set([...work.outputs, ...work.optionalOutputs ?? []]);
  return work.outputs.every((path) => path in outputs) &&
    Object.keys(outputs).every((path) => declared.has(path));
}

function isSameOutput(entry: Entry, other: Entry | undefined): boolean {
  return JSON.stringify(entry.outputs) === JSON.stringify(other?.outputs);
}
