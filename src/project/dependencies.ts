/** Where each package outside the project comes from: the extra-deps, over the snapshot. */

import type { CabalFile } from "../haskell/cabal/cabal_file.ts";
import { showVersion } from "../haskell/cabal/version.ts";
import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { loadPackage } from "../haskell/load_package.ts";
import { CairnError } from "../platform/error.ts";
import { hpackSettings } from "./config/hpack_settings.ts";
import type { PackageLocation } from "./config/source_shapes.ts";
import type { ProjectPackage } from "./plan/targets.ts";
import { type Locked, LockFile } from "./sources/lock_file.ts";
import { loadSnapshot, pinLocation, type SnapshotPackage } from "./sources/snapshot.ts";
import type { Sources } from "./sources/sources.ts";

/** A package that the project could use. Its Cabal file is read only if it does. */
export type Offer =
  & {
    /** Its entry in `extra-deps`. */
    readonly entry?: PackageLocation;
  }
  & (
    | ({ readonly role: "extra-dep" | "snapshot" } & Readonly<SnapshotPackage>)
    | { readonly role: "extra-dep"; readonly directory: string; readonly file: CabalFile }
  );

/** By name, without those that the project's own packages shadow. Keeps the lock file current. */
export async function loadOffers(
  sources: Sources,
  project: readonly ProjectPackage[],
  { writesLockFile = true }: { writesLockFile?: boolean } = {},
): Promise<Map<string, Offer>> {
  const { configuration } = sources;
  const lockFile = new LockFile(sources);
  try {
    await lockFile.read();
    const snapshot = await loadSnapshot(sources, configuration.get("snapshot"), lockFile);
    const offers = new Map<string, Offer>();
    for (const [name, entry] of snapshot.packages) offers.set(name, { role: "snapshot", ...entry });
    for (const name of configuration.get("drop-packages")) offers.delete(name);

    const locations = configuration.get("extra-deps");
    const extras = await Promise.all(locations.map((each) => offerAt(sources, each, lockFile)));
    const completed: Locked["packages"][number][] = [...snapshot.completions.packages];
    const listed = new Set<string>();
    for (const [index, offer] of extras.entries()) {
      const original = locations[index]!;
      const { name } = "pin" in offer ? offer.pin : offer.file;
      if (listed.has(name)) {
        throw new CairnError(
          "S-674",
          `Cannot load the project: \`extra-deps\` has \`${name}\` twice`,
          { place: original.place },
        );
      }
      if (name === "base" && configuration.get("notify-if-base-not-boot")) {
        const text = "`extra-deps` replaces `base`, which is tied to the compiler";
        const hint = "For another version of `base`, choose a snapshot with another GHC.";
        sources.emit({ kind: "message", level: "warning", text, hint, place: original.place });
      }
      listed.add(name);
      offers.set(name, { ...offer, entry: original });
      if (original.kind !== "directory" && "pin" in offer && !offer.pin.needsHpack) {
        completed.push({ original, completed: offer.pin });
      }
    }
    for (const { description } of project) offers.delete(description.name);
    if (writesLockFile) await lockFile.update({ ...snapshot.completions, packages: completed });
    return offers;
  } finally {
    lockFile.observe();
  }
}

export function isSameRelease(offer: Offer, unit: InstalledUnit): boolean {
  return "pin" in offer && offer.pin.kind === "hackage" &&
    offer.pin.version === showVersion(unit.version);
}

async function offerAt(
  sources: Sources,
  location: PackageLocation,
  lockFile: LockFile,
): Promise<Offer> {
  const role = "extra-dep";
  if (location.kind !== "directory") {
    return { role, pin: await pinLocation(sources, location, lockFile) };
  }
  const { path: directory, place } = location;
  const { inputs, emit } = sources;
  const hpack = hpackSettings(sources);
  return { role, directory, file: await loadPackage(directory, { inputs, emit, place, hpack }) };
}
