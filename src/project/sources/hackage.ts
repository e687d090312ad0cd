/** Packages from Hackage. One whose tree is pinned needs the index only as a last resort. */

import type { Files } from "../../platform/archives/archive.ts";
import { CairnError } from "../../platform/error.ts";
import { sha256 } from "../../platform/hash.ts";
import { downloadBytes, DownloadError } from "../../platform/network/http.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import type { Blob } from "../config/source_shapes.ts";
import { blobFromCasa } from "./casa.ts";
import { type HackageLocation, hackageText, showLocation } from "./locations.ts";
import type { IndexServer } from "./mirrors.ts";
import { fromIndex, releaseOf, versionsOf } from "./package_index.ts";
import { below, type Sources } from "./sources.ts";
import { blobOf, packageFiles } from "./tree.ts";
import { unpackSources } from "./unpacking.ts";

const CABAL_FILE_LIMIT = 16 << 20;

/** The revision that a location means, from the signed index. */
export async function revisionInIndex(
  sources: Sources,
  location: HackageLocation,
): Promise<Uint8Array> {
  const found = await fromIndex(sources, () => localRevision(sources, location));
  if (found) return found;
  const { name, version, place } = location;
  const versions = versionsOf(sources, name);
  const revisions = releaseOf(sources, name, version)?.revisions
    .map((bytes) => `\`${hackageText({ name, version, cabalFile: blobOf(bytes) })}\``);
  const [cause, hint] = revisions
    ? ["no such revision", `Its revisions, from 0, are ${revisions.join(", ")}.`]
    : versions.length > 0
    ? ["no such version", didYouMean(version, versions) ?? `The newest is \`${versions[0]}\`.`]
    : ["no such package", "If you mean a folder, start its name with `./`."];
  const message = `Cannot find \`${hackageText(location)}\`: the package index has ${cause}`;
  throw new CairnError("S-476", message, { place, hint });
}

/** A pinned Cabal file, if it can be had without the tarball and without updating the index. */
export async function quickRevision(
  sources: Sources,
  location: HackageLocation,
): Promise<Uint8Array | undefined> {
  const { sha256, size } = location.cabalFile ?? {};
  return localRevision(sources, location) ??
    (sha256 && size ? await blobFromCasa(sources, { sha256, size }) : undefined);
}

/** The files of a server's tarball, with the location's Cabal file in place of their own. */
export async function hackageFiles(
  sources: Sources,
  location: HackageLocation,
  server: IndexServer,
): Promise<Files> {
  const id = showLocation(location);
  // A pinned tree vouches for the files; without one, only the index can vouch for the tarball.
  const expected = location.tree ? undefined : await signedTarball(sources, location);
  const url = below(server.base, `package/${id}.tar.gz`);
  const options = { what: `\`${id}\``, expected, signal: sources.signal };
  const bytes = await sources.transfer(
    id,
    url,
    (onProgress) => downloadBytes(url, { ...options, attempts: server.attempts(), onProgress }),
  );
  const files = new Map(packageFiles(await unpackSources(sources, bytes, `\`${id}\``)));
  const name = `${location.name}.cabal`;
  const own = files.get(name);
  if (!own) throw new CairnError("S-654", `Cannot use \`${id}\`: its tarball has no \`${name}\``);
  if (isRevision(location, own.content)) return files;
  const content = await quickRevision(sources, location) ??
    await servedRevision(sources, location) ?? await revisionInIndex(sources, location);
  return files.set(name, { ...own, content });
}

/** A candidate is in no index, so only the connection vouches for it. */
export async function candidateFiles(sources: Sources, id: string): Promise<Files> {
  const bytes = await sources.download(id, address(sources, `${id}/candidate/${id}.tar.gz`));
  return packageFiles(await unpackSources(sources, bytes, `\`${id}\``));
}

async function signedTarball(sources: Sources, location: HackageLocation): Promise<Blob> {
  const { name, version, place } = location;
  const tarball = await fromIndex(sources, () => releaseOf(sources, name, version)?.tarball);
  if (tarball) return tarball;
  // That fails with the better message if the whole release is unknown.
  await revisionInIndex(sources, location);
  const cause = "the package index has no hash for its tarball";
  throw new CairnError("S-922", `Cannot use \`${showLocation(location)}\`: ${cause}`, { place });
}

export function localRevision(sources: Sources, location: HackageLocation): Uint8Array | undefined {
  const revisions = releaseOf(sources, location.name, location.version)?.revisions;
  return location.cabalFile
    ? revisions?.find((bytes) => isRevision(location, bytes))
    : revisions?.at(location.revision ?? -1);
}

function isRevision({ cabalFile }: HackageLocation, bytes: Uint8Array): boolean {
  return cabalFile?.sha256.toLowerCase() === sha256(bytes) &&
    (cabalFile.size ?? bytes.length) === bytes.length;
}

/** Hackage itself serves each revision at an address. Static mirrors do not. */
async function servedRevision(
  sources: Sources,
  location: HackageLocation,
): Promise<Uint8Array | undefined> {
  const id = showLocation(location);
  const options = { what: `the revisions of \`${id}\``, limit: CABAL_FILE_LIMIT, attempts: 2 };
  const list = address(sources, `${id}/revisions/.json`);
  const get = (url: string) => downloadBytes(url, { ...options, signal: sources.signal });
  try {
    // The absence of the list is no failure, so it makes no step.
    const bytes = await sources.connect(async () => {
      const revisions: unknown = JSON.parse(new TextDecoder().decode(await get(list)));
      const wanted = location.cabalFile?.sha256.toLowerCase();
      const found = Array.isArray(revisions) && revisions.find((each) => each?.sha256 === wanted);
      return found && await get(address(sources, `${id}/revision/${Number(found.number)}.cabal`));
    });
    return bytes && isRevision(location, bytes) ? bytes : undefined;
  } catch (error) {
    if (!(error instanceof DownloadError || error instanceof SyntaxError)) throw error;
    sources.debug(error.message);
    return undefined;
  }
}

function address(sources: Sources, path: string): string {
  return below(sources.configuration.get("package-index").downloadPrefix, `package/${path}`);
}
