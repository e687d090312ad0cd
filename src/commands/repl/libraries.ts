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
import { plainRequest } from "../../project/plan/request.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { readManifest } from "../../rules/manifest.ts";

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
 */
export async function makeLoadable(context: Context): Promise<void> {
  const { toolchain, layout } = await loadEnvironment(context);
  if (!toolchain.isDynamic) return;
  const lacking = Object.entries(readManifest(layout)).flatMap(([name, entry]) => {
    const { isProject, isStored, library } = entry;
    if (!library || hasSharedWay(library.unit, toolchain)) return [];
    return { ...library, isStored, target: isProject ? name : library.target };
  });
  // Stored ones go first and apart, so that they can be loaded even if the project is broken.
  const groups = Map.groupBy(
    lacking.toSorted((left, right) => Number(right.isStored) - Number(left.isStored)),
    ({ isStored, options }) => JSON.stringify([isStored, options]),
  );
  for (const group of groups.values()) {
    const named = group.flatMap(({ target }) => target ?? []);
    const ifOffered = group.flatMap(({ target, unit }) => target ? [] : unit.package);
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

function hasSharedWay(unit: InstalledUnit, { version, platform }: Toolchain): boolean {
  const ending = `-ghc${showVersion(version)}.${sharedLibraryExtension(platform)}`;
  return unit.haskellLibraries.every((name) =>
    unit.dynamicLibraryDirectories.some((folder) => exists(join(folder, `lib${name}${ending}`)))
  );
}
