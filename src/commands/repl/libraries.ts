/** Makes installed libraries ready for a GHC that the user runs. */

import { build } from "../../driver/build.ts";
import { showVersion } from "../../haskell/cabal/version.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { CairnError } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { sharedLibraryExtension } from "../../platform/platform.ts";
import { listNames } from "../../platform/text/wording.ts";
import type { Context } from "../../project/context.ts";
import { loadEnvironment } from "../../project/environment.ts";
import { componentName } from "../../project/plan/names.ts";
import { plainRequest } from "../../project/plan/request.ts";
import { defaultComponents } from "../../project/plan/targets.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { type Installed, readManifest } from "../../rules/manifest.ts";

/** A library to build, by its target or else by its package. */
interface Wanted extends Pick<NonNullable<Installed["library"]>, "options" | "target"> {
  readonly isStored: boolean;
  readonly package: string;
}

const PACKAGE = /^([\p{L}\d-]+?)(?:-\d+(?:\.\d+)*)?$/u;

/** `packages` are names, each with or without a version. */
export async function buildPackages(
  context: Context,
  packages: readonly string[],
  shared: boolean,
): Promise<void> {
  const invalid = packages.find((word) => !PACKAGE.test(word));
  if (invalid !== undefined) {
    throw new CairnError("S-6716", `Cannot read \`--package\`: \`${invalid}\` is not a package`, {
      hint: "Write a name such as `text`, or a name and a version such as `text-2.1`.",
    });
  }
  if (packages.length === 0) return;
  await build(context, { ...plainRequest(context.configuration.projectRoot, packages), shared });
}

/** Options that bring built packages into scope. An id rules out a namesake and a sublibrary. */
export async function exposingOptions(
  context: Context,
  packages: readonly string[],
): Promise<string[]> {
  const manifest = readManifest((await loadEnvironment(context)).layout);
  return packages.map((word) => {
    const name = PACKAGE.exec(word)![1]!;
    const id = manifest[`${name}:lib`]?.library?.unit.id;
    return id ? `-package-id=${id}` : `-package=${name}`;
  });
}

/**
 * Adds the shared way to the installed libraries that lack it, with the options that they were
 * built with. A failure is only a warning: the program may have no use for those libraries.
 * `wholeProject` brings all of the project's libraries up to date, even those never built.
 */
export async function makeLoadable(context: Context, { wholeProject = false } = {}): Promise<void> {
  const { toolchain, layout } = await loadEnvironment(context);
  if (!toolchain.isDynamic && !wholeProject) return;
  const manifest = readManifest(layout);
  const lacking = Object.entries(manifest).flatMap(([name, entry]): Wanted[] => {
    const { isProject, isStored, library } = entry;
    if (!library || (isProject && wholeProject)) return [];
    if (!toolchain.isDynamic || hasSharedWay(library.unit, toolchain)) return [];
    const { options, unit, target } = library;
    return [{ isStored, options, package: unit.package, target: isProject ? name : target }];
  });
  if (wholeProject) lacking.push(...await projectLibraries(context, manifest));
  // Stored ones go first and apart, so that they can be loaded even if the project is broken.
  const groups = Map.groupBy(
    lacking.toSorted((left, right) => Number(right.isStored) - Number(left.isStored)),
    ({ isStored, options }) => JSON.stringify([isStored, options]),
  );
  for (const group of groups.values()) {
    const named = group.flatMap(({ target }) => target ?? []);
    const ifOffered = group.flatMap((each) => each.target ? [] : each.package);
    const request = {
      // No target at all would mean the whole project.
      ...plainRequest(context.configuration.projectRoot, ["base", ...named]),
      ...group[0]!.options,
      ifOffered,
      shared: true,
    };
    try {
      await build(context, request);
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      const text = `GHC may be unable to load ${
        listNames([...named, ...ifOffered])
      }. ${error.message}`;
      context.emit({ kind: "message", level: "warning", text, place: error.place });
    }
  }
}

/** One that was never built gets the options of the others, or it would have those built anew. */
async function projectLibraries(
  context: Context,
  manifest: Readonly<Record<string, Installed>>,
): Promise<Wanted[]> {
  const built = Object.values(manifest).find(({ isProject, library }) => isProject && library);
  const usual = built?.library?.options ?? { flags: [], ghcOptions: [] };
  const { loadProject } = await import("../../project/project.ts");
  // The build loads the project too, and gives its warnings then.
  const { packages } = await loadProject({ ...context, emit: () => {} }, usual);
  return packages.flatMap(({ description: owner }) =>
    defaultComponents(owner).filter(({ kind }) => kind === "library").map((component) => {
      const target = componentName(owner, component);
      const options = manifest[target]?.library?.options ?? usual;
      return { isStored: false, options, package: owner.name, target };
    })
  );
}

function hasSharedWay(unit: InstalledUnit, { version, platform }: Toolchain): boolean {
  const ending = `-ghc${showVersion(version)}.${sharedLibraryExtension(platform)}`;
  return unit.haskellLibraries.every((name) =>
    unit.dynamicLibraryDirectories.some((folder) => exists(join(folder, `lib${name}${ending}`)))
  );
}
