/**
 * Decides what follows a round during which its inputs changed. Pure: no files, no clock.
 *
 * Such a change is a save, which must be built, or the round's own doing (a splice, a test or a
 * hook that writes an input), which must not be built for ever. The system does not say who wrote
 * a file, so the guard experiments. It rebuilds at once a few times. Then it pauses before each
 * round: a person goes on saving during a pause, and a round that is not running cannot. Only a
 * file that changes in every one of those rounds and in none of the pauses is blamed on the round,
 * and only for the phase in which it changed. One change between rounds lifts the blame.
 */

/** `build` includes tests; `hooks` is everything that runs after the build. */
type Phase = "build" | "hooks";

export interface Write {
  readonly path: string;
  readonly phase: Phase;
  /** The file was written while a step read it, but has the content that it had before. */
  readonly sameContent: boolean;
}

export type Next =
  /** Wait for a change. `blamed` are files that the build itself keeps rewriting. */
  | { kind: "rest"; blamed: readonly string[] }
  | { kind: "rebuild" }
  /** Rebuild after a pause. */
  | { kind: "probe" }
  /** Build what the hooks keep rewriting, and run them again only if the verdict is new. */
  | { kind: "catch-up"; blamed: readonly string[] };

interface Limits {
  /** How many rounds may rewrite a file before the pauses begin, and before it is blamed. */
  readonly prompt: number;
  readonly total: number;
}

const USUAL: Limits = { prompt: 2, total: 5 };
/** People save code during one long build after another, and builds hardly ever write it. */
const FOR_CODE: Limits = { prompt: 10, total: 14 };
/** Once can be an edit that was undone, of which the compiler read the middle. */
const FOR_SAME_CONTENT: Limits = { prompt: 2, total: 2 };

const CODE = /\.(l?hs|l?hs-boot|hsc|chs|x|y|c|h|cc|cpp|cxx|hpp|cabal)$|(stack|package)\.yaml$/;

/**
 * How many rounds in a row a file may cancel, and in how many builds it may have changed before it
 * cancels no more. Some round has to finish, for a verdict and for the experiment.
 */
const CANCELS = { code: { inARow: 4, builds: 3 }, other: { inARow: 1, builds: 1 } };

export function isCode(path: string): boolean {
  return CODE.test(path);
}

export class RebuildGuard {
  /** How many rounds made each write since the last sign of a person, and after which pause. */
  readonly #counts = new Map<string, { write: Write; count: number; pauses: number }>();
  /** Files that a build has ever been blamed for. */
  readonly #rewritten = new Set<string>();
  #cancelled = 0;
  #pauses = 0;
  #last: Next["kind"] = "rest";

  /** Whether it matters in which phase of a round this file changes. */
  suspects(path: string): boolean {
    return this.#counts.values().some(({ write }) => write.path === path);
  }

  /** Whether a change to this file during the build is reason enough to start again. */
  mayCancel(path: string): boolean {
    const { inARow, builds } = isCode(path) ? CANCELS.code : CANCELS.other;
    return this.#cancelled < inARow && !this.#rewritten.has(path) &&
      this.#count({ path, phase: "build", sameContent: false }) < builds;
  }

  noteCancelled(): void {
    this.#cancelled++;
  }

  /** Someone changed these files, or asked for a build, while no round was running. */
  noteActivity(paths: readonly string[]): void {
    for (const [key, { write }] of this.#counts) {
      if (paths.includes(write.path) || !this.#isBlamed(write)) this.#counts.delete(key);
    }
    this.#last = "rest";
  }

  afterRound(writes: readonly Write[]): Next {
    this.#cancelled = 0;
    const distinct = new Map(writes.map((write) => [identify(write), write]));
    for (const [key, write] of distinct) {
      const { count, pauses } = this.#counts.get(key) ?? { count: 0 };
      // Past the prompt rebuilds, a write is evidence only if a silent pause came before it.
      if (count <= limitsFor(write).prompt || pauses !== this.#pauses) {
        this.#counts.set(key, { write, count: count + 1, pauses: this.#pauses });
      }
    }
    for (const write of writes) {
      if (write.phase === "build" && this.#isBlamed(write)) this.#rewritten.add(write.path);
    }
    if (writes.length === 0 && this.#last !== "catch-up") this.#counts.clear();
    const next = this.#decide([...distinct.values()]);
    this.#last = next.kind;
    if (next.kind === "probe") this.#pauses++;
    return next;
  }

  #decide(writes: readonly Write[]): Next {
    const open = writes.filter((write) => !this.#isBlamed(write));
    if (open.some((write) => this.#count(write) <= limitsFor(write).prompt)) {
      return { kind: "rebuild" };
    }
    if (open.length > 0) return { kind: "probe" };
    // Equal content needs no building, so nobody has to be told that it is not built.
    const blamed = [...new Set(writes.flatMap(({ path, sameContent }) => sameContent ? [] : path))];
    const byHooks = writes.some(({ phase }) => phase === "hooks");
    return { kind: byHooks && this.#last !== "catch-up" ? "catch-up" : "rest", blamed };
  }

  #count(write: Write): number {
    return this.#counts.get(identify(write))?.count ?? 0;
  }

  #isBlamed(write: Write): boolean {
    return this.#count(write) >= limitsFor(write).total;
  }
}

function limitsFor({ path, phase, sameContent }: Write): Limits {
  if (sameContent) return FOR_SAME_CONTENT;
  return phase === "build" && isCode(path) ? FOR_CODE : USUAL;
}

function identify({ path, phase, sameContent }: Write): string {
  return `${phase} ${sameContent} ${path}`;
}
