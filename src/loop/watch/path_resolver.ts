/** The folder entries that a path passes through. A change to any of them can change the file. */

import { basename, dirname, join, resolve } from "../../platform/files/path.ts";

interface ResolvedPath {
  /** From the root on, each with the links before its last name resolved. */
  readonly entries: readonly string[];
  /** The entries that are symbolic links. */
  readonly links: readonly string[];
  /** Where the path leads. If nowhere, the last entry is the one that is missing. */
  readonly end?: { readonly path: string; readonly isDirectory: boolean };
}

/** Follows paths as the system would. It remembers what it saw, so use a new one each time. */
export class PathResolver {
  readonly #known = new Map<string, ResolvedPath>();
  readonly #inherited?: ReadonlyMap<string, ResolvedPath>;

  /** It believes what `previous` saw, but hands on only what it is asked for itself. */
  constructor(previous?: PathResolver) {
    this.#inherited = previous && previous.#known;
  }

  resolve(path: string): ResolvedPath {
    let resolved = this.#known.get(path);
    if (!resolved) {
      // A cycle of links comes back to this, and so leads nowhere.
      this.#known.set(path, { entries: [], links: [] });
      this.#known.set(path, resolved = this.#inherited?.get(path) ?? this.#walk(path));
    }
    return resolved;
  }

  #walk(path: string): ResolvedPath {
    if (dirname(path) === path) return { entries: [], links: [], end: { path, isDirectory: true } };
    const above = this.resolve(dirname(path));
    if (!above.end?.isDirectory) return { ...above, end: undefined };
    const entry = join(above.end.path, basename(path));
    const entries = [...above.entries, entry];
    try {
      const { isSymlink, isDirectory } = Deno.lstatSync(entry);
      if (!isSymlink) return { entries, links: above.links, end: { path: entry, isDirectory } };
      const target = this.resolve(resolve(above.end.path, Deno.readLinkSync(entry)));
      return {
        entries: [...entries, ...target.entries],
        links: [...above.links, entry, ...target.links],
        end: target.end,
      };
    } catch {
      // What cannot be reached is as good as missing, and its folder will tell when that changes.
      return { entries, links: above.links };
    }
  }
}
