/** Replaces an archive's links with copies of what they lead to, so that none can lead outside. */

import { dirname, join } from "../files/posix_path.ts";
import { BadArchive, type Entry } from "./tar.ts";

type Entries = ReadonlyMap<string, Entry>;

/** As many as Linux follows for one path. */
const LONGEST_CHAIN = 40;

/**
 * Each file, under every path that reaches it. A link that leads out of the archive, to nothing or
 * to a folder around itself has no copy: `onBroken` hears of it.
 */
export function* withLinksCopied(
  entries: Entries,
  maxLinks: number,
  onBroken: (path: string, link: Entry) => void,
): Generator<[string, Entry]> {
  const links = new Map(
    [...entries].filter(([, { kind }]) => kind !== "file")
      .map(([path]) => [path, reachedBy(entries, path)]),
  );
  let followed = 0;
  function* place(at: string, path: string, chain: string[]): Generator<[string, Entry]> {
    const reached = links.get(path);
    if (!reached) return yield [at, entries.get(path)!];
    if (chain.includes(path) || chain.length > LONGEST_CHAIN) return;
    if (++followed > maxLinks) throw new BadArchive(`it expands past ${maxLinks} links`);
    for (const each of reached.paths) {
      yield* place(at + each.slice(reached.goal.length), each, [...chain, path]);
    }
  }
  for (const [path, entry] of entries) {
    let isBroken = true;
    for (const copy of place(path, path, [])) {
      isBroken = false;
      yield copy;
    }
    if (isBroken) onBroken(path, entry);
  }
}

/** The entry that a link names, or all the entries in the folder that it names. */
function reachedBy(entries: Entries, link: string): { goal: string; paths: string[] } {
  let goal = goalOf(link, entries.get(link)!);
  for (let hops = 0; goal !== undefined && hops < LONGEST_CHAIN; hops++) {
    if (entries.has(goal)) return { goal, paths: [goal] };
    const folder = `${goal}/`;
    if (link.startsWith(folder)) break;
    const paths = [...entries.keys()].filter((path) => path.startsWith(folder));
    if (paths.length > 0) return { goal, paths };
    // One of the folders on the way may be a link itself.
    const way = [...entries].find(([path, { kind }]) =>
      kind === "symlink" && folder.startsWith(`${path}/`)
    );
    const start = way && goalOf(...way);
    goal = start && join(start, goal.slice(way![0].length + 1));
  }
  return { goal: "", paths: [] };
}

function goalOf(path: string, { kind, target }: Entry): string | undefined {
  if (target.startsWith("/")) return undefined;
  return join(kind === "symlink" ? dirname(path) : ".", target).replace(/\/$/, "");
}
