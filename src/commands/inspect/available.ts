/** Every package that a project could use, looked at without planning a build. */

import type { CabalFile } from "../../haskell/cabal/cabal_file.ts";
import type { Package } from "../../haskell/cabal/description.ts";
import { resolvePackage } from "../../haskell/cabal/resolve.ts";
import { parseVersion, type Version } from "../../haskell/cabal/version.ts";
import { dirname } from "../../platform/files/path.ts";
import type { Context } from "../../project/context.ts";
import { loadOffers, type Offer } from "../../project/dependencies.ts";
import { checkFlagOwners, flagsFor } from "../../project/flags.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import type { ProjectPackage } from "../../project/plan/targets.ts";
import { loadPackageFiles } from "../../project/project.ts";
import { describePin } from "../../project/sources/describe.ts";
import { Sources } from "../../project/sources/sources.ts";
import { type Globals, projectGlobals } from "./globals.ts";

/** A project package shadows an offer, and an offer shadows a global package. */
export interface Available {
  readonly project: readonly ProjectPackage[];
  /** The project's Cabal files, with their conditions undecided. */
  readonly files: readonly CabalFile[];
  readonly offers: ReadonlyMap<string, Offer>;
  readonly globals: Globals;
  readonly describe: (offer: Offer) => Promise<Package>;
}

export async function loadAvailable(
  context: Context,
  flags: BuildRequest["flags"] = [],
  usesHints = false,
): Promise<Available> {
  return await availableWith(context, await projectGlobals(context, usesHints), { flags });
}

export async function availableWith(
  context: Context,
  globals: Globals,
  { flags = [], writesLockFile }: { flags?: BuildRequest["flags"]; writesLockFile?: boolean } = {},
): Promise<Available> {
  const { configuration } = context;
  const resolve = (file: CabalFile, inherited?: Package["flags"]) =>
    resolvePackage(file, { ...globals, flags: flagsFor(file, configuration, flags, inherited) });
  const files = await loadPackageFiles(context);
  const project = files.map((file) => ({
    directory: dirname(file.file),
    description: resolve(file),
  }));
  const sources = new Sources(context);
  const offers = await loadOffers(sources, project, { writesLockFile });
  const names = new Set([...files.map(({ name }) => name), ...offers.keys()]);
  checkFlagOwners(configuration, flags, names);
  const describe = async (offer: Offer) =>
    resolve(await cabalFileOf(sources, offer), "pin" in offer ? offer.flags : undefined);
  return { project, files, offers, globals, describe };
}

export async function cabalFileOf(sources: Sources, offer: Offer): Promise<CabalFile> {
  return "pin" in offer ? await describePin(sources, offer.pin) : offer.file;
}

export function versionsOf(
  { project, offers, globals }: Pick<Available, "project" | "offers" | "globals">,
): Map<string, Version> {
  const versions = new Map<string, Version>();
  for (const [name, { version }] of globals.packages) versions.set(name, version);
  for (const [name, offer] of offers) {
    versions.set(name, "pin" in offer ? parseVersion(offer.pin.version)! : offer.file.version);
  }
  for (const { description } of project) versions.set(description.name, description.version);
  return versions;
}
