/** The files that differ from a revision, under every name by which a build may know them. */

import { tolerate } from "../../platform/error.ts";
import { exists, realPath } from "../../platform/files/files.ts";
import {
  dirname,
  isInside,
  join,
  relative,
  resolve,
  separator,
} from "../../platform/files/path.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import type { ProjectPackage } from "../../project/plan/targets.ts";
import type { Differences } from "./git.ts";

export class Changes {
  readonly paths: ReadonlySet<string>;
  /** For each changed path and each folder above one, a changed path. */
  readonly #below = new Map<string, string>();

  constructor(paths: Iterable<string>) {
    this.paths = new Set(paths);
    for (const path of this.paths) {
      for (const folder of upFrom(path)) this.#below.getOrInsert(folder, path);
    }
  }

  /** A change to this path, to something in it, or to a submodule or link that it is in. */
  at(path: string): string | undefined {
    return this.#below.get(path) ?? upFrom(path).find((folder) => this.paths.has(folder));
  }

  among(paths: Iterable<string>): string | undefined {
    return Iterator.from(paths).map((path) => this.at(path)).find(Boolean);
  }
}

/** The path, and then each folder above it. */
export function upFrom(path: string): string[] {
  return dirname(path) === path ? [path] : [path, ...upFrom(dirname(path))];
}

/** What Cairn itself writes is no change, even where Git is not told to ignore it. */
export function changesOf(
  { projectFile, projectRoot, workDirectory, stackRoot }: Configuration,
  packages: readonly ProjectPackage[],
  { tracked, untracked, links }: Differences,
): Changes {
  const generated = new Set([
    `${projectFile}.lock`,
    ...packages.filter(({ directory }) => exists(join(directory, "package.yaml")))
      .map(({ description }) => description.file),
  ].map(followed));
  const state = [workDirectory, stackRoot].map(followed)
    .filter((folder) => !isInside(folder, followed(projectRoot)));
  const isState = (path: string) =>
    state.some((folder) => isInside(folder, path)) || path.split(separator).includes(".stack-work");
  const paths = new Set([
    ...tracked,
    ...untracked.filter((path) => !generated.has(path) && !isState(path)),
  ]);
  for (const name of [...links, projectRoot, ...packages.map(({ directory }) => directory)]) {
    const target = followed(name);
    if (target === name) continue;
    for (const path of [...paths]) {
      if (isInside(target, path)) paths.add(resolve(name, relative(target, path)));
      else if (isInside(path, target)) paths.add(name);
    }
  }
  return new Changes(paths);
}

/** Where a path leads, even if it is a link to something that has been deleted. */
export function followed(path: string): string {
  const real = tolerate(() => exists(path) ? realPath(path) : undefined);
  if (real !== undefined || dirname(path) === path) return real ?? path;
  const folder = followed(dirname(path));
  try {
    return resolve(folder, Deno.readLinkSync(path));
  } catch {
    return join(folder, relative(dirname(path), path));
  }
}
