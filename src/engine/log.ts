/**
 * What each action and part last saw and made.
 *
 * The file is only ever appended to, a line for each entry, so a kill costs at most the entry that
 * was being written. The last line of an id counts, and is parsed only when it is asked for.
 */

import { dirname } from "../platform/files/path.ts";
import { quickHash } from "../platform/hash.ts";
import type { Diagnostic } from "../report/events.ts";
import type { Values } from "./action.ts";
import type { Disk } from "./disk.ts";
import type { Roots } from "./roots.ts";

/** By absolute path. */
export type FileDigests = Readonly<Record<string, string>>;

export interface Entry {
  /** `started` is written before the tool starts, and stays if it is stopped. */
  readonly state: "started" | "failed" | "done";
  readonly values: Values;
  /** As they were before the tool started. They are watched even while the work fails. */
  readonly inputs: FileDigests;
  readonly outputs: FileDigests;
  readonly warnings: readonly Diagnostic[];
  /** Of an action: its command's key, and the triggers and parts of its batch. */
  readonly triggers?: Values;
  readonly parts?: readonly string[];
  /** Of a part: the others that it turned out to use, and a digest of all that they can see of it. */
  readonly needs?: readonly string[];
  readonly summary?: string;
  /** Of a part: what else its trace said, and the values that the rule drew from all the traces. */
  readonly facts?: unknown;
  readonly inferred?: Values;
  /** Of a part: what it was made against. The batch's triggers, then the summary of each need. */
  readonly against?: readonly string[];
}

/** Raise this when an entry changes its meaning: every action then runs once more. */
const FORMAT = "cairn-log-1";
const LEAST_WASTE = 500;

export class Log {
  readonly #lines = new Map<string, string>();
  readonly #entries = new Map<string, Entry | undefined>();
  readonly #header: string;
  #count = 0;
  /** Of the file as this process left it. */
  #stamp?: string;

  constructor(
    private readonly file: string,
    private readonly roots: Roots,
    private readonly disk: Disk,
  ) {
    // Outputs may hold the paths of the roots, so the log of a moved project is of no use.
    this.#header = `${FORMAT} ${JSON.stringify(roots.folders)}`;
  }

  /** Takes in what other processes have written. The caller holds the lock on the outputs. */
  open(): this {
    if (this.#stamp === undefined || this.#stamp !== this.#stampNow()) this.#read();
    if (this.#count > 2 * this.#lines.size + LEAST_WASTE) this.#compact();
    return this;
  }

  get(id: string): Entry | undefined {
    return this.#entries.getOrInsertComputed(id, () => {
      const line = this.#lines.get(this.roots.stringify(id)) ?? "";
      const [key, text, sum] = line.split("\t");
      const isWhole = sum === String(quickHash(`${key}\t${text}`));
      return isWhole ? this.roots.parse(text!) as Entry : undefined;
    });
  }

  /** A reader never sees a later one of these entries without the earlier ones. */
  put(entries: Iterable<readonly [id: string, entry: Entry]>): void {
    const isCurrent = this.#stamp === this.#stampNow();
    if (this.#count === 0 && isCurrent) this.disk.replaceText(this.file, this.#header);
    let text = "";
    for (const [id, entry] of entries) {
      const key = this.roots.stringify(id);
      const body = `${key}\t${this.roots.stringify(entry)}`;
      const line = `${body}\t${quickHash(body)}`;
      this.#lines.set(key, line);
      this.#entries.set(id, entry);
      this.#count++;
      // The line end comes first, to part this line from a torn one.
      text += `\n${line}`;
    }
    this.#stamp = undefined;
    this.disk.appendText(this.file, text);
    if (isCurrent) this.#stamp = this.#stampNow();
  }

  #read(): void {
    this.#stamp = this.#stampNow();
    const [header, ...rest] = (this.disk.readText(this.file) ?? "").split("\n");
    const lines = header === this.#header ? rest : [];
    this.#lines.clear();
    this.#entries.clear();
    this.#count = lines.length;
    for (const line of lines) this.#lines.set(line.slice(0, line.indexOf("\t")), line);
  }

  /** Also drops the entries of folders that have been cleaned away. */
  #compact(): void {
    for (const key of this.#lines.keys()) {
      const isId = /^"[^"\\]*(?:\\["\\][^"\\]*)*"$/.test(key);
      if (!isId || !this.disk.status(dirname(this.roots.parse(key) as string))) {
        this.#lines.delete(key);
      }
    }
    this.disk.replaceText(this.file, [this.#header, ...this.#lines.values()].join("\n"));
    this.#read();
  }

  #stampNow(): string {
    return this.disk.status(this.file)?.stamp ?? "";
  }
}
