/** Removes Cairn's outputs for a project. Stack's own, beside them, are left alone. */

import type { Context } from "../project/context.ts";
import { packageDirectory } from "../project/layout.ts";
import { loadProject } from "../project/project.ts";
import { CairnError } from "../system/error.ts";
import { exists, readDirectory, remove } from "../system/files.ts";
import { dirname, join } from "../system/path.ts";
import { stateDirectory } from "../system/state_folders.ts";
import { didYouMean } from "../system/suggest.ts";
import { lockProject } from "./project_lock.ts";

/** With no `packages`, those of the project. `full` also removes installed programs and all state. */
export async function clean(
  context: Context,
  packages: readonly string[],
  full: boolean,
): Promise<void> {
  const { configuration } = context;
  const folders = full ? [] : await foldersOf(context, packages);
  const own = dirname(stateDirectory(configuration));
  if (!exists(own)) return;
  using _lock = await lockProject(context);
  const formats = readDirectory(own).filter(({ isDirectory }) => isDirectory);
  (full ? formats.map(({ name }) => join(own, name)) : folders).forEach(remove);
}

async function foldersOf(context: Context, wanted: readonly string[]): Promise<string[]> {
  const names = (await loadProject(context)).packages.map(({ description }) => description.name);
  const stray = wanted.find((name) => !names.includes(name));
  if (stray !== undefined) {
    throw new CairnError(`Cannot clean \`${stray}\`: it is not a project package`, {
      hint: didYouMean(stray, names),
    });
  }
  return (wanted.length > 0 ? wanted : names)
    .map((name) => packageDirectory(context.configuration, name));
}
