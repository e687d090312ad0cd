/** Which `extra-deps` a project could do without. */

import { compareVersions, type Version } from "../../../haskell/cabal/version.ts";
import type { Configuration } from "../../../project/config/configuration.ts";
import type { PackageLocation, SnapshotLocation } from "../../../project/config/source_shapes.ts";
import type { Offer } from "../../../project/dependencies.ts";
import { LockFile } from "../../../project/sources/lock_file.ts";
import { loadSnapshot } from "../../../project/sources/snapshot.ts";
import type { Sources } from "../../../project/sources/sources.ts";
import { type Available, cabalFileOf, versionsOf } from "../../inspect/available.ts";
import { possibleNeeds } from "./conditions.ts";
import { type Link, unmetNeeds, wholeGraph } from "./usage.ts";

export interface ExtraDep {
  readonly name: string;
  readonly version: Version;
  readonly location: PackageLocation;
  readonly offer: Offer;
}

/** In the project file's order. One that a project package shadows is not among them. */
export function extraDepsOf(available: Available, configuration: Configuration): ExtraDep[] {
  const versions = versionsOf(available);
  const byEntry = new Map(
    [...available.offers].map(([name, offer]) => [offer.entry, { name, offer }]),
  );
  return configuration.get("extra-deps").flatMap((location) => {
    const found = byEntry.get(location);
    return found ? { ...found, version: versions.get(found.name)!, location } : [];
  });
}

/** What a snapshot alone offers the project. The lock file is read, and never written. */
export async function snapshotOffers(
  sources: Sources,
  location: SnapshotLocation,
  { project }: Pick<Available, "project">,
): Promise<{ compiler: string; offers: Map<string, Offer> }> {
  const lockFile = new LockFile(sources);
  await lockFile.read();
  const { compiler, packages } = await loadSnapshot(sources, location, lockFile);
  const offers = new Map<string, Offer>();
  for (const [name, entry] of packages) offers.set(name, { role: "snapshot", ...entry });
  for (const name of sources.configuration.get("drop-packages")) offers.delete(name);
  for (const { description } of project) offers.delete(description.name);
  return { compiler, offers };
}

/** The project as it would be with these `extra-deps` over that snapshot. */
export function withExtraDeps(
  available: Available,
  snapshot: ReadonlyMap<string, Offer>,
  extras: readonly Pick<ExtraDep, "name" | "offer">[],
): Available {
  const offers = new Map([...snapshot, ...extras.map(({ name, offer }) => [name, offer] as const)]);
  return { ...available, offers };
}

/** The packages that the project needs on any platform and with any of its own flags. */
export async function possiblyNeeded(sources: Sources, available: Available): Promise<Set<string>> {
  const { files, offers, globals } = available;
  const needed = new Set<string>();
  const visit = async (name: string): Promise<void> => {
    if (needed.has(name)) return;
    needed.add(name);
    const offer = offers.get(name);
    if (!offer) return await visitAll(globals.packages.get(name)?.dependencies ?? []);
    const { flags } = await available.describe(offer);
    await visitAll(possibleNeeds(await cabalFileOf(sources, offer), false, { ...globals, flags }));
  };
  const visitAll = async (names: readonly string[]) => void await Promise.all(names.map(visit));
  await visitAll(files.flatMap((file) => possibleNeeds(file, true)));
  return needed;
}

/**
 * Those of `candidates` that are releases which the snapshot or its compiler has too, or has newer,
 * and that can go without leaving a need unmet. Each comes with the version that takes its place.
 */
export async function superseded(
  sources: Sources,
  available: Available,
  snapshot: ReadonlyMap<string, Offer>,
  extras: readonly ExtraDep[],
  candidates: readonly ExtraDep[],
): Promise<Map<ExtraDep, Version>> {
  const { configuration } = sources;
  const versions = versionsOf(withExtraDeps(available, snapshot, []));
  const isGlobal = ({ name }: ExtraDep) => available.globals.packages.has(name);
  const unmetWithout = async (dropped: readonly ExtraDep[]) => {
    const kept = extras.filter((extra) => !dropped.includes(extra));
    return unmetNeeds(await wholeGraph(withExtraDeps(available, snapshot, kept)), configuration);
  };
  const key = (link: Link) => `${link.from} ${link.package}`;

  let dropped: ExtraDep[] = [];
  for (const extra of candidates) {
    const version = versions.get(extra.name);
    if (extra.location.kind !== "hackage" || !version) continue;
    if (compareVersions(version, extra.version) < 0) continue;
    if (await takesFlags(sources, extra.name, snapshot.get(extra.name))) dropped.push(extra);
  }
  if (dropped.length === 0) return new Map();
  const known = new Set((await unmetWithout([])).map(key));
  // They may fit only together, so all go at first, and those that are to blame come back.
  while (true) {
    // While one of GHC's packages is replaced, those that were built on it must be replaced too.
    if (extras.some((it) => isGlobal(it) && !dropped.includes(it))) {
      dropped = dropped.filter((it) => !isGlobal(it));
    }
    const broken = (await unmetWithout(dropped)).filter((link) => !known.has(key(link)));
    if (broken.length === 0 || dropped.length === 0) break;
    const blamed = dropped.filter(({ name }) =>
      broken.some((it) => it.package === name || it.from === name)
    );
    dropped = blamed.length > 0 ? dropped.filter((it) => !blamed.includes(it)) : [];
  }
  return new Map(dropped.map((extra) => [extra, versions.get(extra.name)!]));
}

/** Whether the project file's `flags` for a package could be given to this offer of it. */
async function takesFlags(
  sources: Sources,
  name: string,
  offer: Offer | undefined,
): Promise<boolean> {
  const wanted = sources.configuration.get("flags")[name];
  if (!wanted || !offer) return !wanted;
  const { flags } = await cabalFileOf(sources, offer);
  return Object.keys(wanted).every((flag) => flags.some(({ name }) => name === flag));
}
