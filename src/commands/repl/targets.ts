/** From the operands of `ghci` to the components that it loads. */

import { TrackedDisk } from "../../engine/tracked_disk.ts";
import type { Component } from "../../haskell/cabal/description.ts";
import { CairnError } from "../../platform/error.ts";
import { realPath } from "../../platform/files/files.ts";
import { isInside, join, resolve } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import type { Context } from "../../project/context.ts";
import { componentName } from "../../project/plan/names.ts";
import { defaultComponents, type ProjectPackage } from "../../project/plan/targets.ts";
import { ComponentPaths } from "../../rules/paths.ts";
import { ComponentSources } from "../../rules/sources/sources.ts";

const SOURCE_FILE = /\.l?hs$/;

/** The operands that are files, as absolute paths. They cannot be mixed with targets. */
export function filesAmong(
  { inputs }: Context,
  operands: readonly string[],
  directory: string,
): string[] {
  const files = operands.filter((operand) => SOURCE_FILE.test(operand));
  if (files.length > 0 && files.length < operands.length) {
    throw new CairnError("S-9906", "Cannot start GHCi: both files and targets are given", {
      hint: "Give the files alone. Each gets the options of the component that it belongs to.",
    });
  }
  const missing = files.find((file) => !inputs.isFile(resolve(directory, file)));
  if (missing) throw new CairnError("S-3600", `Cannot start GHCi: \`${missing}\` does not exist`);
  return files.map((file) => resolve(directory, file));
}

/** The name of the first component that has the file, or else of one with a folder for it. */
export function ownerOf(
  context: Context,
  packages: readonly ProjectPackage[],
  file: string,
): string | undefined {
  // An editor and the project file may reach the same folder through different links.
  const holds = (root: string) => isInside(root, file) || isInside(realPath(root), realPath(file));
  const near = packages.flatMap((owner) =>
    defaultComponents(owner.description, { tests: true, benchmarks: true }).map((component) => {
      const roots = component.sourceDirectories.map((folder) => resolve(owner.directory, folder));
      return { owner, component, roots: roots.filter(holds) };
    })
  ).filter(({ roots }) => roots.length > 0);
  // A package's own folder also holds scripts and other packages, so it is no evidence.
  const found = near.find(({ owner, component }) => hasFile(context, owner, component, file)) ??
    near.find(({ owner, roots }) => roots.some((root) => root !== owner.directory));
  return found && componentName(found.owner.description, found.component);
}

function hasFile(
  { configuration, inputs }: Context,
  { directory, description: owner }: ProjectPackage,
  component: Component,
  file: string,
): boolean {
  const state = stateDirectory(configuration);
  const disk = new TrackedDisk(inputs, [state], configuration.projectRoot);
  const paths = new ComponentPaths(directory, join(state, "unbuilt"));
  try {
    const { modules } = new ComponentSources({ owner, component, ghcOptions: [], paths, disk });
    const real = realPath(file);
    return modules.values().some((module) => realPath(module.file) === real);
  } catch (error) {
    // What is wrong with another component must not keep this file from loading.
    if (error instanceof CairnError) return false;
    throw error;
  }
}
