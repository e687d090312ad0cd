/** Makes a pin of a location, by finding out all that it leaves open. */

import { showVersion } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { exists, readState, writeState } from "../../platform/files/files.ts";
import { fingerprint } from "../../platform/hash.ts";
import { describeTree } from "./describe.ts";
import { revisionInIndex } from "./hackage.ts";
import {
  type FixedLocation,
  type Identity,
  isPin,
  packageEntry,
  type Pin,
  showLocation,
} from "./locations.ts";
import { fetchTree, readLocalArchive } from "./obtain.ts";
import type { Sources } from "./sources.ts";
import { blobOf, treeDirectory } from "./tree.ts";

const FULL_COMMIT = /^([\da-f]{40}|[\da-f]{64})$/i;

export async function complete(sources: Sources, given: FixedLocation): Promise<Pin> {
  const location = await settle(sources, given);
  if (isPin(location)) return location;
  const { downloadPrefix } = sources.configuration.get("package-index");
  const origin = location.kind === "hackage" ? downloadPrefix : "";
  const saved = sources.path("pins", `${fingerprint([origin, packageEntry(location)])}.json`);
  let found = readState<Identity>(saved, { name: "", version: "", tree: { sha256: "" } });
  if (!found || isForgotten(sources, location, found)) {
    const { tree, archive } = await fetchTree(sources, location);
    const { file: { name, version }, needsHpack } = await describeTree(sources, location, tree);
    found = Object.assign({ name, version: showVersion(version), tree }, archive, { needsHpack });
    writeState(saved, found);
  }
  return { ...location, ...found };
}

/** An address keeps its first content only while the cache has it: the server may not any more. */
function isForgotten(sources: Sources, location: FixedLocation, { tree }: Identity): boolean {
  return location.kind === "archive" && !location.sha256 && !exists(treeDirectory(sources, tree));
}

/** Fixes what can change under one location: the newest revision, and a file on this machine. */
async function settle(sources: Sources, location: FixedLocation): Promise<FixedLocation> {
  if (location.kind === "hackage") {
    if (location.cabalFile?.size !== undefined) return location;
    const cabalFile = blobOf(await revisionInIndex(sources, location));
    return { ...location, revision: undefined, cabalFile };
  }
  if (location.kind === "archive") {
    return "path" in location
      ? { ...location, ...blobOf(readLocalArchive(sources, location)) }
      : location;
  }
  if (FULL_COMMIT.test(location.commit) || location.tree) return location;
  const cause = `\`${location.commit}\` is not a whole commit hash, so its meaning could change`;
  throw new CairnError("S-427", `Cannot use \`${showLocation(location)}\`: ${cause}`, {
    place: location.place,
    hint: "Give all 40 digits of the commit.",
  });
}
