/** Which folders to watch for a set of observations, and which of those an event concerns. */

import { dirname, isInside } from "../../platform/files/path.ts";
import type { Entry } from "./baseline.ts";
import { PathResolver } from "./path_resolver.ts";

export class WatchSet {
  /** Real paths of folders that exist. None is watched recursively. */
  readonly folders = new Set<string>();
  /** The entries whose changes come as events. */
  readonly covered = new Set<Entry>();
  readonly #byPath = new Map<string, Entry[]>();
  readonly #byListedFolder = new Map<string, Entry[]>();
  readonly #resolver: PathResolver;

  /** `previous` saves looking at its paths again, if no event has shown one to lead elsewhere. */
  constructor(entries: readonly Entry[], projectRoot: string, previous?: WatchSet) {
    const resolver = this.#resolver = new PathResolver(previous && previous.#resolver);
    const root = resolver.resolve(projectRoot).end?.path ?? projectRoot;
    const meet = (path: string): Entry[] => {
      if (path !== root && isInside(root, path)) this.folders.add(dirname(path));
      return [];
    };
    const add = (entry: Entry) => {
      this.covered.add(entry);
      const { entries: passed, links, end } = resolver.resolve(entry.seen.path);
      for (const path of passed) this.#byPath.getOrInsertComputed(path, meet).push(entry);
      // Above the project, only a link or the last entry is likely ever to change.
      for (const path of [...links, ...passed.slice(-1)]) this.folders.add(dirname(path));
      if (entry.seen.kind === "listing" && end?.isDirectory) {
        this.folders.add(end.path);
        this.#byListedFolder.getOrInsert(end.path, []).push(entry);
      }
    };
    const isRead = ({ seen }: Entry) => seen.kind === "content" || seen.kind === "listing";
    entries.filter(isRead).forEach(add);
    // The compiler and the folders of `PATH` get no watch of their own: the safety scan has them.
    const near = ({ seen: { path } }: Entry) =>
      isInside(projectRoot, path) || this.folders.has(dirname(path));
    entries.filter((entry) => !isRead(entry) && near(entry)).forEach(add);
    // A setting may name `/dev/null`, and Deno would open each device that anyone writes to.
    this.folders.delete("/dev");
  }

  hasFoldersOf({ folders }: WatchSet): boolean {
    return folders.size === this.folders.size && folders.isSubsetOf(this.folders);
  }

  /** Whether some observed path is `path`, or leads through it. */
  passesThrough(path: string): boolean {
    return this.#byPath.has(path);
  }

  concernedBy(path: string): Entry[] {
    return [...this.#byPath.get(path) ?? [], ...this.#byListedFolder.get(dirname(path)) ?? []];
  }
}
