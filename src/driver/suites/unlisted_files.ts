/**
 * The files that a suite may read though no Cabal file lists them, such as golden files.
 *
 * They are all the files of the project and of its packages, but for the modules, and whatever a
 * string in the code or an argument names besides.
 */

import { CairnError } from "../../platform/error.ts";
import { ABSENT, type Digests, isSettled, stampOf } from "../../platform/files/digests.ts";
import { readBytes, stat } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { basename, dirname, isInside, join, resolve } from "../../platform/files/path.ts";
import { fingerprint, sha256 } from "../../platform/hash.ts";
import type { Build } from "../../rules/build.ts";
import { ownPaths } from "./readings.ts";

const MODULE = /\.(l?hs|l?hs-boot|hsc|chs|x|y)$/;
const NOT_DATA = [".git", ".hg", ".jj", ".stack-work", "dist-newstyle"];
const STRING = /"([\w./][\w ./@+-]*)"/g;
/** An absolute path, one that climbs, or a module's. `/` alone and `..` within text are not. */
const NAMES_MORE = /^\/\w|^\.\.(\/|$)|\.l?hs$/;
const VARIABLE = /^[A-Z][A-Z\d_]+$/;
/** Looking at more would take longer than most suites do. */
const MOST_FILES = 10_000;
const MOST_BYTES = 64 << 20;
/** Of all these files, only the likely ones start a round: hooks and servers write others. */
const LIKELY =
  /(^|[/._-])(tests?|specs?|golden|fixtures?|snapshots?|(test)?data|expected)([/._-]|$)/i;
const WRITTEN = /(^|[/.])(logs?|tix|pid|tmp|out|actual|hp|prof|eventlog)(\/|$)/;

interface Tree {
  digest: string;
  /** When the last of its files was written. */
  newest: number;
  files: string[];
}

/** The suites of a build mostly share their folders. */
const known = new WeakMap<Build, Map<string, Tree | undefined>>();

/** What earlier rounds of one plan have read, by path. */
interface Readings {
  readonly strings: Map<string, { digest: string; strings: string[] }>;
  readonly entries: Map<string, { stamp: string; paths: string[] }>;
}
const readings = new WeakMap<Build["project"], Readings>();

/**
 * Differs whenever one of the files may have changed, and equals nothing if one has been written
 * `since` a run began. The first folder is the one that it runs in. The likeliest are `followed`.
 */
export function unlistedFiles(
  build: Build,
  folders: readonly string[],
  words: readonly string[],
  followed: Inputs,
  since?: number,
): string {
  const { configuration, inputs } = build.context;
  const modules = inputs.observations.filter((seen) => seen.kind === "content")
    .filter(({ path, value }) => value !== ABSENT && MODULE.test(path));
  const read = readings.getOrInsert(build.project, { strings: new Map(), entries: new Map() });
  const own = ownPaths(build.context);
  if (since !== undefined) known.delete(build);
  const results = known.getOrInsert(build, new Map());
  const stateOf = (root: string, ignored: readonly string[]) =>
    results.getOrInsertComputed(
      `${ignored.length} ${root}`,
      () => treeBelow(root, new Set(ignored), read, inputs.digests),
    );
  const packages = new Set(folders);
  const isInPackage = (path: string): boolean =>
    packages.has(path) || (dirname(path) !== path && isInPackage(dirname(path)));
  try {
    const strings = modules.filter(({ path }) => isInPackage(path))
      .flatMap(({ path, value }) => stringsIn(path, value, read));
    const named = [...new Set([...strings, ...words.map((word) => word.split("=").at(-1)!)])]
      .map((text) => VARIABLE.test(text) ? Deno.env.get(text) ?? "" : text)
      .filter((text) => NAMES_MORE.test(text)).sort();
    const { projectRoot } = configuration;
    const roots = [projectRoot, ...folders.filter((folder) => !isInside(projectRoot, folder))];
    const trees = [
      ...roots.map((root) => stateOf(root, [...own, ...modules.map(({ path }) => path)])),
      ...named.map((text) => stateOf(resolve(folders[0]!, text), own)),
    ];
    for (const path of trees.flatMap((tree) => tree?.files ?? [])) {
      const name = isInside(folders[0]!, path) ? path.slice(folders[0]!.length) : "";
      if (!LIKELY.test(name) || WRITTEN.test(name)) continue;
      followed.digest(path);
      if (since && Number(stat(path)?.mtime) >= since) followed.unsettle(path);
    }
    const isKnown = trees.every((tree) => tree && tree.newest < (since ?? Infinity));
    return isKnown ? fingerprint(trees.map((tree) => tree!.digest)) : crypto.randomUUID();
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    return crypto.randomUUID();
  }
}

/** Only those that may name a file or a variable. */
function stringsIn(path: string, digest: string, read: Readings): string[] {
  const known = read.strings.get(path);
  if (known?.digest === digest) return known.strings;
  const bytes = readBytes(path) ?? new Uint8Array();
  const strings = [...new TextDecoder().decode(bytes).matchAll(STRING)].map(([, text]) => text!)
    .filter((text) => VARIABLE.test(text) || NAMES_MORE.test(text));
  // It may have been saved again since the build read it.
  if (sha256(bytes).startsWith(digest)) read.strings.set(path, { digest, strings });
  return strings;
}

function entriesOf(folder: string, info: Deno.FileInfo, read: Readings): string[] {
  const [known, stamp] = [read.entries.get(folder), stampOf(info)];
  if (known?.stamp === stamp) return known.paths;
  const isLasting = isSettled(info);
  const paths = new Inputs().list(folder).map((name) => join(folder, name.replace(/\/$/, "")));
  if (isLasting) read.entries.set(folder, { stamp, paths });
  return paths;
}

/** The files and folders below a path, by content. */
function treeBelow(
  root: string,
  ignored: ReadonlySet<string>,
  read: Readings,
  digests: Digests,
): Tree | undefined {
  const tree: Tree = { digest: "", newest: 0, files: [] };
  const states: string[] = [];
  const visited = new Set<string>();
  const paths = [root];
  let bytes = 0;
  for (const path of paths) {
    const info = ignored.has(path) || NOT_DATA.includes(basename(path)) ? undefined : stat(path);
    if (paths.length > MOST_FILES) return undefined;
    if (info?.isFile) {
      const state = (bytes += info.size) > MOST_BYTES ? stampOf(info) : digests.sight(path).digest;
      states.push(path.slice(root.length), state);
      tree.newest = Math.max(tree.newest, Number(info.mtime), Number(info.ctime));
      if (bytes <= MOST_BYTES) tree.files.push(path);
    }
    // Links are followed, and may form a cycle.
    if (!info?.isDirectory || visited.has(`${info.dev} ${info.ino ?? path}`)) continue;
    visited.add(`${info.dev} ${info.ino ?? path}`);
    states.push(path.slice(root.length));
    for (const entry of entriesOf(path, info, read)) paths.push(entry);
  }
  return { ...tree, digest: fingerprint(states) };
}
