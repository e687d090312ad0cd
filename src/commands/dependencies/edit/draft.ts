/** A project with edits that are not saved yet. Looking at it changes none of the project's files. */

import type { CabalFile } from "../../../haskell/cabal/cabal_file.ts";
import { resolvePackage } from "../../../haskell/cabal/resolve.ts";
import { loadToolchain } from "../../../project/compiler.ts";
import { hpackSettings } from "../../../project/config/hpack_settings.ts";
import { requirePackages } from "../../../project/configuration.ts";
import type { Context } from "../../../project/context.ts";
import { loadOffers } from "../../../project/dependencies.ts";
import { flagsFor } from "../../../project/flags.ts";
import { plainRequest } from "../../../project/plan/request.ts";
import {
  type ProjectPackage,
  resolveTargets,
  type Targets,
} from "../../../project/plan/targets.ts";
import { installedUnits, planOptions } from "../../../project/planning.ts";
import { Sources } from "../../../project/sources/sources.ts";
import type { Supply } from "../../../project/supply.ts";
import type { Toolchain } from "../../../project/toolchain/toolchain.ts";
import { Changes } from "../changes.ts";
import { type PackageFile, packageFilesIn } from "./package_file.ts";

export interface DraftPackage extends ProjectPackage {
  readonly files: readonly PackageFile[];
  /** With its conditions undecided. */
  readonly stated: CabalFile;
}

export interface Draft extends Supply {
  readonly project: { readonly toolchain: Toolchain; readonly packages: readonly DraftPackage[] };
}

export async function openDraft(context: Context): Promise<Draft> {
  const { configuration } = context;
  requirePackages(configuration);
  const sources = new Sources(context);
  const toolchain = await loadToolchain(context);
  const packages: DraftPackage[] = [];
  for (const { path: directory, place } of configuration.get("packages")) {
    const files = await packageFilesIn(directory, hpackSettings(context), place);
    packages.push(await describe(sources, toolchain, { directory, files }, new Changes()));
  }
  return {
    sources,
    project: { toolchain, packages },
    offers: await loadOffers(sources, packages, { writesLockFile: false }),
    units: await installedUnits(context, toolchain),
    flags: [],
    options: planOptions(context, toolchain, plainRequest(configuration.projectRoot, [])),
    loaded: new Map(),
  };
}

/** With the packages as `changes` would leave them. */
export async function withChanges(draft: Draft, changes: Changes): Promise<Draft> {
  const { sources, project: { toolchain } } = draft;
  const packages = await Promise.all(
    draft.project.packages.map((each) =>
      changes.files.includes(each.files[0]!.path)
        ? describe(sources, toolchain, each, changes)
        : each
    ),
  );
  return { ...draft, project: { toolchain, packages } };
}

/** Every component of the project, or only those that a plain build has. */
export function targetsOf({ sources, project }: Draft, withSuites = true): Targets {
  const directory = sources.configuration.projectRoot;
  return resolveTargets([], project.packages, {
    directory,
    tests: withSuites,
    benchmarks: withSuites,
  });
}

async function describe(
  { configuration }: Sources,
  { platform, version: compiler }: Toolchain,
  { directory, files }: Pick<DraftPackage, "directory" | "files">,
  changes: Changes,
): Promise<DraftPackage> {
  const stated = await files[0]!.describe(changes.read(files[0]!.path));
  const flags = flagsFor(stated, configuration, []);
  const description = resolvePackage(stated, { platform, compiler, flags });
  return { directory, files, stated, description };
}
