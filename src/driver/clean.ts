/** Removes Cairn's outputs for a project. Stack's own, beside them, are left alone. */

import { CairnError } from "../platform/error.ts";
import { exists, readDirectory, remove } from "../platform/files/files.ts";
import { dirname, join } from "../platform/files/path.ts";
import { stateDirectory } from "../platform/files/state_folders.ts";
import { didYouMean } from "../platform/text/suggest.ts";
import type { Context } from "../project/context.ts";
import { packageDirectory } from "../project/layout.ts";
import { plainRequest } from "../project/plan/request.ts";
import { planProject } from "../project/planning.ts";
import { loadPackageFiles } from "../project/project.ts";
import { variantDirectory } from "../rules/placement.ts";
import { lockProject, projectLockFile } from "./project_lock.ts";

/**
 * With no `packages`, those of the project. `everything` also removes installed programs and all
 * state; `unused` spares the outputs of a `build` without options.
 */
export async function clean(
  context: Context,
  packages: readonly string[],
  extent: "unused" | "packages" | "everything",
): Promise<void> {
  const { configuration } = context;
  const full = extent === "everything";
  const homes = full ? [] : await foldersOf(context, packages);
  const own = dirname(stateDirectory(configuration));
  if (!exists(own)) return;
  const folders = extent === "unused" ? await unusedVariants(context, homes) : homes;
  using _lock = await lockProject(context);
  const formats = readDirectory(own).filter(({ isDirectory }) => isDirectory);
  (full ? formats.map(({ name }) => join(own, name)) : folders).forEach(remove);
  if (full) removeIfEmpty([projectLockFile(configuration), own, configuration.workDirectory]);
}

/** Stops at the first that cannot go: Stack's files are in it, or a build has just begun there. */
function removeIfEmpty(paths: readonly string[]): void {
  try {
    for (const path of paths) if (!Deno.lstatSync(path).isSymlink) Deno.removeSync(path);
  } catch {
    // What is left does no harm.
  }
}

async function unusedVariants(context: Context, homes: readonly string[]): Promise<string[]> {
  const directory = context.configuration.projectRoot;
  const request = plainRequest(directory, []);
  const project = await planProject(context, request);
  const used = project.plan.components.filter((each) => each.package.role === "project")
    .map((each) => variantDirectory({ context, project, request }, each.package));
  return homes.flatMap((home) => readDirectory(home).map(({ name }) => join(home, name)))
    .filter((variant) => !used.includes(variant));
}

async function foldersOf(context: Context, wanted: readonly string[]): Promise<string[]> {
  const names = (await loadPackageFiles(context)).map(({ name }) => name);
  const stray = wanted.find((name) => !names.includes(name));
  if (stray !== undefined) {
    throw new CairnError("S-9463", `Cannot clean \`${stray}\`: it is not a project package`, {
      hint: didYouMean(stray, names),
    });
  }
  return (wanted.length > 0 ? wanted : names)
    .map((name) => packageDirectory(context.configuration, name));
}
