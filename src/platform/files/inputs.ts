/**
 * Everything that a result was derived from, each thing as it was when first read.
 *
 * Code that loads or builds a project reads the outside world through an `Inputs`. That one list
 * then tells the watcher what to watch and whether a save changed anything, and tells the next run
 * whether it has anything to do. Absence is recorded too, so a file that appears is a change.
 */

import { CairnError } from "../error.ts";
import { quickFingerprint } from "../hash.ts";
import { decodeText } from "../text/text.ts";
import { ABSENT, Digests, isSettled, type Sighting, stampOf } from "./digests.ts";
import { quickStat, readBytes, readDirectory, stat } from "./files.ts";
import { delimiter, resolve } from "./path.ts";

/** `value` is what was seen; a different value now means that the result may be out of date. */
export type Observation =
  | { kind: "content"; path: string; value: string; stamp: string; settled: boolean }
  | { kind: "listing"; path: string; value: string; stamp: string; settled: boolean; only: string }
  | { kind: "stamp"; path: string; value: string }
  | { kind: "presence"; path: string; value: Presence }
  | { kind: "variable"; name: string; value: string | null };

type Presence = "absent" | "file" | "executable" | "directory";

/** The digest of a file that changed while it was being used. It equals no real digest. */
export const UNSETTLED = "unsettled";

export const UNREADABLE = "unreadable";

/** Swap files, lock links, backups and write probes of Vim, Emacs, nano and JetBrains editors. */
const EDITOR_FILE = /^\.#|^#.*#$|~$|^\..*\.sw[a-px]$|^4913$|___jb_\w+___$|^\.DS_Store$|^\..*\.tmp$/;

export class Inputs {
  readonly digests: Digests;
  readonly #observations = new Map<string, Observation>();
  readonly #onObserve?: (observation: Observation) => void;

  /** `onObserve` hears of each new observation at once, so that watching can start mid-build. */
  constructor(digests: Digests = new Digests(), onObserve?: (observation: Observation) => void) {
    this.digests = digests;
    this.#onObserve = onObserve;
  }

  get observations(): Observation[] {
    return [...this.#observations.values()];
  }

  /** The file as it is now. All paths given to this class are absolute. */
  sight(path: string): Sighting {
    const sighting = this.#read({ kind: "content", path }, () => this.digests.sight(path));
    const { digest: value, stamp, settled } = sighting;
    this.add({ kind: "content", path, value, stamp, settled });
    return sighting;
  }

  digest(path: string): string {
    return this.sight(path).digest;
  }

  readBytes(path: string): Uint8Array | undefined {
    return this.digest(path) === ABSENT ? undefined : readBytes(path);
  }

  readText(path: string): string | undefined {
    const bytes = this.readBytes(path);
    return bytes && decodeText(bytes);
  }

  /**
   * The sorted entries of a folder that match `only`. A folder's name ends in `/`, links are
   * followed, editors' own files are left out, and a missing folder is empty.
   */
  list(path: string, only: RegExp = /(?:)/): string[] {
    const subject = { kind: "listing", path, only: only.source } as const;
    const { names, ...seen } = this.#read(subject, () => listing(path, only));
    this.add({ ...subject, ...seen });
    return names;
  }

  /** For files too big to read, such as a compiler: any new stamp counts as a change. */
  stamp(path: string): string {
    const value = stampOf(stat(path));
    this.add({ kind: "stamp", path, value });
    return value;
  }

  presence(path: string): Presence {
    const value = presenceOf(path);
    this.add({ kind: "presence", path, value });
    return value;
  }

  isFile(path: string): boolean {
    return ["file", "executable"].includes(this.presence(path));
  }

  variable(name: string): string | undefined {
    this.add({ kind: "variable", name, value: digestOfVariable(name) });
    return Deno.env.get(name);
  }

  /** The folders of `PATH`. */
  searchPath(): string[] {
    return (this.variable("PATH") ?? "").split(delimiter).filter((entry) => entry !== "");
  }

  /** Finds a program as a shell would. */
  which(name: string, directories: readonly string[] = this.searchPath()): string | undefined {
    const file = Deno.build.os === "windows" && !name.endsWith(".exe") ? `${name}.exe` : name;
    return directories.map((directory) => resolve(directory, file))
      .find((path) => this.presence(path) === "executable");
  }

  /** Notes that a file changed while a step was reading it, so no digest describes the result. */
  unsettle(path: string): void {
    this.add({ kind: "content", path, value: UNSETTLED, stamp: UNSETTLED, settled: false });
  }

  /**
   * The first observation of a thing stands, since the earliest use is the one that can be stale.
   * Only word that the thing was unsettled replaces it.
   */
  add(observation: Observation): void {
    const isUnsettled = observation.kind === "content" && observation.value === UNSETTLED;
    if (!isUnsettled && this.#observations.has(identify(observation))) return;
    this.#observations.set(identify(observation), observation);
    this.#onObserve?.(observation);
  }

  /** Whether the thing is as it was first seen here, if it has been seen. */
  agrees(observation: Observation): boolean {
    const first = this.#observations.get(identify(observation));
    return first === undefined || first.value === observation.value;
  }

  /** The file as it was first seen, if it has been. */
  firstSight(path: string): Extract<Observation, { kind: "content" }> | undefined {
    const first = this.#observations.get(identify({ kind: "content", path } as Observation));
    return first?.kind === "content" && first.value !== UNREADABLE ? first : undefined;
  }

  /** What cannot be read is observed all the same, so that its repair is a change. */
  #read<T>(
    subject: { kind: "content"; path: string } | { kind: "listing"; path: string; only: string },
    read: () => T,
  ): T {
    try {
      return read();
    } catch (error) {
      this.add({ ...subject, value: UNREADABLE, stamp: UNREADABLE, settled: false });
      throw error;
    }
  }
}

/** The same thing seen again: the very same object if its stamp alone shows that nothing moved. */
export function observeAgain(before: Observation, digests: Digests): Observation {
  if (before.kind === "variable") return revise(before, digestOfVariable(before.name));
  try {
    if (before.kind === "presence") return revise(before, presenceOf(before.path));
    const stamp = stampOf(stat(before.path));
    if (before.kind === "stamp") return revise(before, stamp);
    if (before.settled && before.stamp === stamp) return before;
    if (before.kind === "listing") {
      const { names: _, ...seen } = listing(before.path, new RegExp(before.only));
      return { ...before, ...seen };
    }
    const { digest: value, ...seen } = digests.sight(before.path);
    return { ...before, ...seen, value };
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    // What has become unreadable has changed; whoever reads it next reports the cause.
    return revise<Observation>(before, UNREADABLE);
  }
}

export function hasChanged(observation: Observation, digests: Digests): boolean {
  return observeAgain(observation, digests).value !== observation.value;
}

/** Observations are saved, and a variable may hold a password. */
function digestOfVariable(name: string): string | null {
  const value = Deno.env.get(name);
  return value === undefined ? null : quickFingerprint(value);
}

function revise<Seen extends Observation>(before: Seen, value: Seen["value"]): Seen {
  return before.value === value ? before : { ...before, value };
}

function identify(observation: Observation): string {
  if (observation.kind === "variable") return `variable ${observation.name}`;
  const only = observation.kind === "listing" ? observation.only : "";
  return `${observation.kind} ${only} ${observation.path}`;
}

function presenceOf(path: string): Presence {
  let info: Deno.FileInfo;
  try {
    info = quickStat(path);
  } catch {
    // As for a shell, a folder of `PATH` that cannot be searched holds nothing.
    return "absent";
  }
  if (info.isDirectory) return "directory";
  return Deno.build.os === "windows" || info.mode! & 0o111 ? "executable" : "file";
}

function listing(
  path: string,
  only: RegExp,
): { names: string[]; value: string; stamp: string; settled: boolean } {
  const info = stat(path);
  const settled = isSettled(info);
  const names = readDirectory(path).filter(({ name }) => !EDITOR_FILE.test(name))
    .map(({ name, isDirectory, isSymlink }) =>
      isDirectory || (isSymlink && presenceOf(`${path}/${name}`) === "directory")
        ? `${name}/`
        : name
    )
    .filter((name) => only.test(name));
  return { names, value: names.join("\n"), stamp: stampOf(info), settled };
}
