/** The one place that says whether an action must run, and why. */

import { ABSENT } from "../platform/files/digests.ts";
import { fingerprint } from "../platform/hash.ts";
import type { Action, Operation, Part, Values, Work } from "./action.ts";
import type { Disk } from "./disk.ts";
import type { Entry, FileDigests, Log } from "./log.ts";
import type { Roots } from "./roots.ts";

export interface Decision {
  /** Absent when the action is up to date. */
  readonly reason?: string;
  /** Whether nothing of an earlier run can be kept. */
  readonly startsOver: boolean;
  readonly triggers: Values;
  readonly parts: readonly Part[];
  /** About how many parts the tool will make. */
  readonly size: number;
  /** The entries of the parts that are up to date, by name. */
  readonly kept: ReadonlyMap<string, Entry>;
}

/** The rule's reading of what only a run of a batch can tell. Both functions are pure. */
export interface Inference {
  /** A part that the tool turned out to need, and that the batch does not list. */
  readonly findPart: (name: string) => Part;
  /** Further values that a part depends on, given what the parts read and need. */
  readonly values: (entries: ReadonlyMap<string, Entry>) => (name: string) => Values;
}

export interface Evidence {
  readonly inference?: Inference;
  readonly log: Pick<Log, "get">;
  readonly roots: Roots;
  readonly disk: Pick<Disk, "sight" | "show">;
  /** A reason to run whatever the log says. */
  readonly forced?: string;
}

/** Looks at every input, even past the first change, so that all of them are watched. */
export function decide(action: Action, evidence: Evidence): Decision {
  const parts = knownParts(action, evidence);
  const { log, roots, disk, forced } = evidence;
  const { batch, operations } = action;
  const before = log.get(action.id);
  const portable = (each: Operation) =>
    each.kind === "run" ? { ...each, program: roots.nameOfProgram(each.program) } : each;
  const key = fingerprint(roots.stringify([operations.map(portable), batch?.start?.map(portable)]));
  const triggers = { ...batch?.triggers, "its command": key };
  const change = changeOf(action, before, disk);
  const unfinished = before?.state === "done" ? undefined : "its last run did not finish";
  const restart = forced ??
    (before ? change : action.whenNew ?? "it has not been built with these options") ??
    (batch?.start && before?.state === "started" ? unfinished : undefined);

  const entries = new Map(parts.map(({ name }) => [name, log.get(partId(action, name))]));
  const stale = staleParts(parts, entries, evidence);
  const kept = restart ? [] : parts.filter(({ name }) => !stale.has(name));
  const trigger = changedValue(before?.triggers, triggers);
  const reason = restart ?? stale.values().next().value ?? unfinished ?? trigger ??
    changedFile(before!.outputs, action.outputs, disk);
  return {
    reason: reason && action.remark ? `${reason}; ${action.remark}` : reason,
    startsOver: restart !== undefined,
    triggers,
    parts,
    size: parts.length - (trigger ? 0 : kept.length),
    kept: new Map(kept.map(({ name }) => [name, entries.get(name)!])),
  };
}

export function partId({ id }: Pick<Action, "id">, name: string): string {
  return `${id}#${name}`;
}

/** Those that the batch lists, and those that its last run turned out to need. */
function knownParts(action: Action, { log, inference }: Evidence): Part[] {
  const listed = action.batch?.parts ?? [];
  const names = new Set(listed.map(({ name }) => name));
  const found = (log.get(action.id)?.parts ?? []).filter((name) => !names.has(name));
  return [...listed, ...found.flatMap((name) => inference?.findPart(name) ?? [])];
}

/** The entries of an action's parts, by name. */
export function partsOf(log: Log, id: string): Map<string, Entry> {
  const entries = log.get(id)?.parts?.map((name) => [name, log.get(partId({ id }, name))] as const);
  return new Map(entries?.filter((entry): entry is [string, Entry] => entry[1] !== undefined));
}

/** By name, each with the reason. */
function staleParts(
  parts: readonly Part[],
  entries: ReadonlyMap<string, Entry | undefined>,
  { disk, inference }: Evidence,
): Map<string, string> {
  const stale = new Map<string, string>();
  const current = new Map<string, Entry>();
  for (const part of parts) {
    const entry = entries.get(part.name);
    const change = changeOf(part, entry, disk);
    const reason = !entry ? `\`${part.name}\` is new` : change ??
      (entry.state === "done" ? undefined : `\`${part.name}\` was not finished`) ??
      changedFile(entry.outputs, part.outputs, disk);
    if (reason) stale.set(part.name, reason);
    if (!entry) continue;
    const inputs = change ? digestsOf([...part.inputs, ...Object.keys(entry.inputs)], disk) : {};
    current.set(part.name, change ? { ...entry, inputs, values: part.values ?? {} } : entry);
  }
  const valuesOf = inference?.values(current);
  for (const [name, { inferred }] of current) {
    const reason = !stale.has(name) && changedValue(inferred, valuesOf?.(name));
    if (reason) stale.set(name, reason);
  }
  return stale;
}

export function changeOf(
  work: Work,
  entry: Entry | undefined,
  disk: Evidence["disk"],
): string | undefined {
  const file = changedFile(entry?.inputs ?? {}, work.inputs, disk);
  return changedValue(entry?.values, work.values) ?? file;
}

export function changedValue(before: Values = {}, now: Values = {}): string | undefined {
  const name = Object.keys({ ...now, ...before }).find((name) =>
    before[name] !== now[name] &&
    ![before[name]].flat().some((digest, index) => digest === [now[name]].flat()[index])
  );
  return name && `${name} changed`;
}

/** How the first file that differs from its entry has changed. */
export function changedFile(
  recorded: FileDigests,
  declared: readonly string[],
  disk: Evidence["disk"],
): string | undefined {
  let reason: string | undefined;
  for (const path of new Set([...declared, ...Object.keys(recorded)])) {
    const [before, now] = [recorded[path] ?? ABSENT, disk.sight(path).digest];
    if (before === now || reason) continue;
    const change = now === ABSENT ? "is gone" : before === ABSENT ? "is new" : "changed";
    reason = `\`${disk.show(path)}\` ${change}`;
  }
  return reason;
}

export function digestsOf(paths: readonly string[], disk: Evidence["disk"]): FileDigests {
  return Object.fromEntries(paths.map((path) => [path, disk.sight(path).digest]));
}
