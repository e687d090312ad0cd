/** Where this machine's files are on a worker: each root is a folder of the action's own. */

import type { Roots } from "../../../engine/roots.ts";
import { realPath } from "../../../platform/files/files.ts";
import { isAbsolute, isInside, join, relative } from "../../../platform/files/path.ts";

/** The message is a clause that says why one action has to run on this machine. */
export class NotPortable extends Error {}

export class Layout {
  /** Names with their folders. The longest comes first, since one can lie inside another. */
  readonly #roots: readonly (readonly [string, string])[];
  /** Every spelling of the roots. */
  readonly places: readonly string[];

  constructor({ folders: { project, store } }: Roots) {
    this.#roots = Object.entries({ project: project!, store: store! })
      .sort(([, left], [, right]) => right.length - left.length);
    this.places = [...new Set(this.#roots.flatMap(([, folder]) => [folder, realPath(folder)]))];
  }

  has(path: string): boolean {
    return isAbsolute(path) && this.#roots.some(([, folder]) => isInside(folder, path));
  }

  remote(path: string): string {
    const [name, folder] = this.#roots.find(([, folder]) => isInside(folder, path)) ?? [];
    if (!name) throw new NotPortable(`it uses \`${path}\`, which is outside the project`);
    return join(name, relative(folder!, path));
  }

  /** Nothing for a path outside the roots. */
  local(path: string): string | undefined {
    const [name, ...rest] = path.split("/");
    const folder = this.#roots.find(([each]) => each === name)?.[1];
    return folder && join(folder, ...rest);
  }

  /** A path as a tool gets it that runs in the worker's copy of `directory`. */
  from(directory: string, path: string): string {
    return relative(`/${this.remote(directory)}`, `/${this.remote(path)}`) || ".";
  }
}
