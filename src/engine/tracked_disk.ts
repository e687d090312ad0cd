/** The real disk, on which every source that is looked at becomes an input of the build. */

import { stampOf } from "../platform/files/digests.ts";
import {
  appendText,
  readText,
  remove,
  stat,
  walk,
  writeAtomically,
} from "../platform/files/files.ts";
import type { Inputs } from "../platform/files/inputs.ts";
import { isInside, join, relative } from "../platform/files/path.ts";
import { fingerprint } from "../platform/hash.ts";
import { digestsOf } from "./decision.ts";
import type { Disk, Status } from "./disk.ts";
import type { FileDigests } from "./log.ts";

export class TrackedDisk implements Disk {
  readonly now = Date.now;
  readonly walk = walk;
  readonly remove = remove;
  readonly readText = readText;
  readonly appendText = appendText;
  readonly replaceText = writeAtomically;

  /**
   * Builds write below `outputs`, so nothing there is watched. `round` has what the whole build has
   * seen, where `inputs` has only what one node of its graph has.
   */
  constructor(
    readonly inputs: Inputs,
    private readonly outputs: readonly string[],
    private readonly root: string,
    private readonly round: Inputs = inputs,
  ) {}

  /** The same folders for a new build, which has seen nothing yet. */
  renew(inputs: Inputs): TrackedDisk {
    return new TrackedDisk(inputs, this.outputs, this.root);
  }

  /** For an action that writes among the user's files. */
  withOutput(path: string): TrackedDisk {
    return new TrackedDisk(this.inputs, [...this.outputs, path], this.root, this.round);
  }

  /** A folder stands for the names below it. */
  sight(path: string): { digest: string; stamp: string } {
    if (this.isOutput(path)) return { digest: this.inputs.digests.ofOutput(path), stamp: "" };
    const first = this.round.firstSight(path);
    if (first) this.inputs.add(first);
    const { digest, stamp } = first ? { ...first, digest: first.value } : this.inputs.sight(path);
    return { digest: digest === "not a file" ? fingerprint(this.tree(path)) : digest, stamp };
  }

  digest(path: string): string {
    return this.sight(path).digest;
  }

  digests(paths: readonly string[]): FileDigests {
    return digestsOf(paths, this);
  }

  /** The files below a folder, without hidden folders and outputs. */
  tree(directory: string, only?: RegExp, depth = 0): string[] {
    // The limit ends cycles of symbolic links.
    if (depth > 16 || this.isOutput(directory)) return [];
    return this.inputs.list(directory, only ?? /^(?!\..*\/$)/).flatMap((name) => {
      const path = join(directory, name.replace(/\/$/, ""));
      return name.endsWith("/") ? this.tree(path, only, depth + 1) : [path];
    });
  }

  status(path: string): Status | undefined {
    const info = stat(path);
    if (!info) return undefined;
    const { isDirectory, size, mtime, ctime } = info;
    const changedAt = Math.max(Number(mtime), Number(ctime));
    return { stamp: stampOf(info), isDirectory, size, modifiedAt: Number(mtime), changedAt };
  }

  isOutput(path: string): boolean {
    return this.outputs.some((directory) => isInside(directory, path));
  }

  unsettle(path: string): void {
    this.inputs.unsettle(path);
  }

  show(path: string): string {
    return isInside(this.root, path) ? relative(this.root, path) : path;
  }
}
