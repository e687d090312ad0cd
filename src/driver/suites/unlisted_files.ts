/**
 * The files that a suite may read though no Cabal file lists them, such as golden files.
 *
 * They are all the files of the project and of its packages, but for the modules, and whatever a
 * string in the code or an argument names besides.
 */

import { CairnError } from "../../platform/error.ts";
import { ABSENT, stampOf } from "../../platform/files/digests.ts";
import { readText, stat } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { basename, isInside, join, resolve } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Build } from "../../rules/build.ts";

const MODULE = /\.(l?hs|l?hs-boot|hsc|chs|x|y)$/;
const NOT_DATA = [".git", ".hg", ".jj", ".stack-work", "dist-newstyle"];
const STRING = /"([\w./][\w ./@+-]*)"/g;
/** An absolute path, one that climbs, or a module's. `/` alone and `..` within text are not. */
const NAMES_MORE = /^\/\w|^\.\.(\/|$)|\.l?hs$/;
const VARIABLE = /^[A-Z][A-Z\d_]+$/;
/** Looking at more would take longer than most suites do. */
const MOST_FILES = 10_000;

/** The suites of a build mostly share their folders. */
const known = new WeakMap<Build, Map<string, string>>();

/** Differs whenever one of the files may have changed. The first folder is the one that it runs in. */
export function unlistedFiles(
  build: Build,
  folders: readonly string[],
  words: readonly string[],
): string {
  const { configuration, inputs, rerun } = build.context;
  const modules = inputs.observations.flatMap((seen) =>
    seen.kind === "content" && seen.value !== ABSENT && MODULE.test(seen.path) ? [seen.path] : []
  );
  const own = [configuration.workDirectory, configuration.stackRoot, rerun?.errorsFile ?? ""];
  const results = known.get(build) ?? new Map<string, string>();
  known.set(build, results);
  const stateOf = (root: string, ignored: readonly string[]) => {
    const key = `${ignored.length} ${root}`;
    if (!results.has(key)) results.set(key, stampsBelow(root, new Set(ignored)));
    return results.get(key);
  };
  try {
    const strings = modules.filter((path) => folders.some((folder) => isInside(folder, path)))
      .flatMap((path) => [...readText(path)?.matchAll(STRING) ?? []].map(([, text]) => text!));
    const named = [...new Set([...strings, ...words.map((word) => word.split("=").at(-1)!)])]
      .map((text) => VARIABLE.test(text) ? Deno.env.get(text) ?? "" : text)
      .filter((text) => NAMES_MORE.test(text)).sort();
    const { projectRoot } = configuration;
    const roots = [projectRoot, ...folders.filter((folder) => !isInside(projectRoot, folder))];
    return fingerprint([
      roots.map((root) => stateOf(root, [...own, ...modules])),
      named.map((text) => stateOf(resolve(folders[0]!, text), own)),
    ]);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    return crypto.randomUUID();
  }
}

/** What cannot be known equals nothing. */
function stampsBelow(root: string, ignored: ReadonlySet<string>): string {
  const listings = new Inputs();
  const stamps: string[] = [];
  const visited = new Set<string>();
  const paths = [root];
  for (const path of paths) {
    if (paths.length > MOST_FILES) return crypto.randomUUID();
    const info = ignored.has(path) || NOT_DATA.includes(basename(path)) ? undefined : stat(path);
    if (info?.isFile) stamps.push(path, stampOf(info));
    // Links are followed, and may form a cycle.
    if (!info?.isDirectory || visited.has(`${info.dev} ${info.ino ?? path}`)) continue;
    visited.add(`${info.dev} ${info.ino ?? path}`);
    stamps.push(path);
    for (const name of listings.list(path)) paths.push(join(path, name.replace(/\/$/, "")));
  }
  return fingerprint(stamps);
}
