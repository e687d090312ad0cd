/** Digests of the files that steps read, guarded against writes that race with the reading. */

import { ABSENT, stampOf } from "../../platform/files/digests.ts";
import { stat } from "../../platform/files/files.ts";
import { type Inputs, UNSETTLED } from "../../platform/files/inputs.ts";
import { isInside, join, relative } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";

/** Digests by absolute path. */
export type FileDigests = Readonly<Record<string, string>>;

/** The kernel stamps files from a clock that lags by up to one tick. */
const CLOCK_TICK_MS = 10;

export class Tracker {
  readonly #seen = new Map<string, { digest: string; stamp: string }>();

  /** Files below `ownDirectories` are written by builds, so they are never inputs to watch. */
  constructor(
    readonly inputs: Inputs,
    private readonly ownDirectories: readonly string[],
    private readonly root: string,
  ) {}

  /** A tracker for the same project that has seen nothing yet. */
  renew(inputs: Inputs): Tracker {
    return new Tracker(inputs, this.ownDirectories, this.root);
  }

  /** A user's file is looked at once in a build. A folder stands for the names below it. */
  digest(path: string): string {
    if (this.isOwn(path)) return this.inputs.digests.ofOutput(path);
    let seen = this.#seen.get(path);
    if (!seen) {
      seen = this.inputs.sight(path);
      if (seen.digest === "not a file") seen = { ...seen, digest: fingerprint(this.tree(path)) };
      this.#seen.set(path, seen);
    }
    return seen.digest;
  }

  digests(paths: Iterable<string>): FileDigests {
    return Object.fromEntries([...paths].map((path) => [path, this.digest(path)]));
  }

  /**
   * The digests to record for the files that a step has read. A file that was written in the
   * meantime gets one that matches nothing, even if its old content is back: the step may have
   * read either version.
   */
  confirm(paths: Iterable<string>, startedAt: number): FileDigests {
    return Object.fromEntries([...paths].map((path) => {
      if (this.isOwn(path) || !this.#wasWritten(path, startedAt)) return [path, this.digest(path)];
      this.inputs.unsettle(path);
      return [path, UNSETTLED];
    }));
  }

  /** How the first file that differs from its record has changed. */
  firstChange(recorded: FileDigests, expected: Iterable<string> = []): string | undefined {
    // All are looked at, so that all are watched.
    const now = this.digests(new Set([...expected, ...Object.keys(recorded)]));
    const path = Object.keys(now).find((path) => now[path] !== (recorded[path] ?? ABSENT));
    if (path === undefined) return undefined;
    const isNew = (recorded[path] ?? ABSENT) === ABSENT;
    const change = now[path] === ABSENT ? "is gone" : isNew ? "is new" : "changed";
    return `\`${this.show(path)}\` ${change}`;
  }

  /** The files below a folder, without hidden folders and Cairn's own. */
  tree(directory: string, only?: RegExp, depth = 0): string[] {
    // The limit ends cycles of symbolic links.
    if (depth > 16 || this.isOwn(directory)) return [];
    return this.inputs.list(directory, only ?? /^(?!\..*\/$)/).flatMap((name) => {
      const path = join(directory, name.replace(/\/$/, ""));
      return name.endsWith("/") ? this.tree(path, only, depth + 1) : [path];
    });
  }

  isOwn(path: string): boolean {
    return this.ownDirectories.some((directory) => isInside(directory, path));
  }

  show(path: string): string {
    return isInside(this.root, path) ? relative(this.root, path) : path;
  }

  #wasWritten(path: string, startedAt: number): boolean {
    const info = stat(path);
    if (info?.isDirectory) return false;
    const seen = this.#seen.get(path);
    if (seen) return seen.stamp !== stampOf(info);
    const written = Math.max(info?.mtime?.getTime() ?? 0, info?.ctime?.getTime() ?? 0);
    return written >= startedAt - CLOCK_TICK_MS && written <= Date.now();
  }
}
