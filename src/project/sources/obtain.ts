/** Gets the files of a package, from wherever its location says, and checks them. */

import type { Files } from "../../platform/archives/archive.ts";
import { CairnError } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { hashDiffers, mismatch } from "../../platform/network/http.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import type { Blob } from "../config/source_shapes.ts";
import { treeFromCasa } from "./casa.ts";
import { hackageFiles } from "./hackage.ts";
import { type ArchiveLocation, type FixedLocation, type Pin, showLocation } from "./locations.ts";
import { fromAnyServer } from "./mirrors.ts";
import { repositoryFiles } from "./repository.ts";
import type { Sources } from "./sources.ts";
import { blobOf, packageFiles, saveTree, treeDirectory, treeOf } from "./tree.ts";
import { packageInArchive, unpackSources } from "./unpacking.ts";

interface Fetched {
  readonly tree: Blob;
  /** The archive that held the files, if one did. */
  readonly archive?: Blob;
}

const RELOCK_HINT =
  "If the change is intended, correct the pin, or remove its entry from the lock file.";

/** The folder with a package's files. Nothing may write to it. */
export function obtainTree(sources: Sources, pin: Pin): Promise<string> {
  const directory = treeDirectory(sources, pin.tree);
  return sources.once(directory, async () => {
    if (exists(directory)) return directory;
    try {
      await fetchTree(sources, pin);
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      const files = await treeFromCasa(sources, pin.tree);
      if (!files) throw error;
      accept(sources, pin, files);
    }
    return directory;
  });
}

/** Puts a package's files into the cache, if they have every hash that the location gives. */
export async function fetchTree(sources: Sources, location: FixedLocation): Promise<Fetched> {
  if (location.kind === "hackage") {
    return await fromAnyServer(sources, async (server) => {
      return { tree: accept(sources, location, await hackageFiles(sources, location, server)) };
    });
  }
  if (location.kind === "archive") {
    const { files, archive, what } = await openArchive(sources, location);
    return { tree: accept(sources, location, packageInArchive(files, location, what)), archive };
  }
  const files = await repositoryFiles(sources, location);
  return { tree: accept(sources, location, packageFiles(files, location.subdirectory)) };
}

/** Reads an archive on this machine, and checks it against the location. */
export function readLocalArchive(
  sources: Sources,
  location: ArchiveLocation & { path: string },
): Uint8Array {
  const bytes = sources.inputs.readBytes(location.path);
  const cause = bytes ? mismatch(location, blobOf(bytes)) : "there is no such file";
  if (bytes && !cause) return bytes;
  const owner = location.name ? ` for \`${showLocation(location)}\`` : "";
  const code = !bytes ? "S-628" : hashDiffers(location, blobOf(bytes)) ? "S-834" : "S-713";
  throw new CairnError(code, `Cannot use the archive \`${location.path}\`${owner}: ${cause}`, {
    place: location.place,
    hint: bytes && RELOCK_HINT,
  });
}

function accept(sources: Sources, location: FixedLocation, files: Files): Blob {
  const difference = location.tree && mismatch(location.tree, treeOf(files));
  if (!difference) return saveTree(sources, files);
  const cause = `its files are not the pinned \`pantry-tree\`: ${difference}`;
  throw new CairnError("S-427", `Cannot use \`${showLocation(location)}\`: ${cause}`, {
    place: location.place,
    hint: RELOCK_HINT,
  });
}

/** Packages that share an archive share its download. */
function openArchive(
  sources: Sources,
  location: ArchiveLocation,
): Promise<{ files: Files; archive: Blob; what: string }> {
  const { sha256, size } = location;
  const origin = "path" in location ? location.path : location.url;
  return sources.once(`archive ${origin} ${sha256} ${size}`, async () => {
    const subject = showLocation({ ...location, subdirectory: "" });
    const bytes = "path" in location
      ? readLocalArchive(sources, location)
      : await sources.download(subject, origin, { expected: { sha256, size } });
    const what = `\`${showUrl(origin)}\``;
    return { files: await unpackSources(sources, bytes, what), archive: blobOf(bytes), what };
  });
}
