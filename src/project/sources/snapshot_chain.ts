/** Follows a snapshot through its parents down to a compiler, downloading what is missing. */

import { CairnError, type Place } from "../../platform/error.ts";
import {
  readState,
  remove,
  stat,
  writeAtomically,
  writeState,
} from "../../platform/files/files.ts";
import { quickHash } from "../../platform/hash.ts";
import { DownloadError } from "../../platform/network/http.ts";
import { withoutSecrets } from "../../platform/text/secrets.ts";
import type { Blob, SnapshotLocation } from "../config/source_shapes.ts";
import { showSnapshot } from "./locations.ts";
import { type Locked, LockFile, type SnapshotPin } from "./lock_file.ts";
import { readHeading, type SnapshotFile } from "./snapshot_file.ts";
import { resolveSnapshot, snapshotUrl } from "./snapshot_names.ts";
import { Sources, type Surroundings } from "./sources.ts";

interface Chain {
  /** In full: `ghc-9.6.6`. */
  readonly compiler: string;
  /** The snapshot itself first, then its parents. */
  readonly files: readonly SnapshotFile[];
  readonly completions: Locked["snapshots"];
}

type Remote = Parameters<typeof snapshotUrl>[1];

const SNAPSHOT_LIMIT = 16 << 20;

/** The compiler of the configured snapshot. Once that is downloaded, no package list is read. */
export async function snapshotCompiler(surroundings: Surroundings): Promise<string> {
  const sources = new Sources(surroundings);
  const lockFile = new LockFile(sources);
  try {
    await lockFile.read();
    return (await followSnapshot(sources, sources.configuration.get("snapshot"), lockFile))
      .compiler;
  } catch (error) {
    // Otherwise planning goes on to make the lock file an input, after it has updated it.
    lockFile.observe();
    throw error;
  }
}

export async function followSnapshot(
  sources: Sources,
  start: SnapshotLocation,
  lockFile?: LockFile,
): Promise<Chain> {
  const files: SnapshotFile[] = [];
  const completions: Locked["snapshots"][number][] = [];
  let compiler: string | undefined;
  let place = sources.configuration.place("snapshot");
  for (let next = start;;) {
    const location = await resolveSnapshot(sources, next);
    if (location.kind === "compiler") {
      return { compiler: compiler ?? location.compiler, files, completions };
    }
    const remote = location as Remote;
    const pin = location.kind === "file"
      ? undefined
      : await obtain(sources, remote, lockFile?.snapshotPinOf(location), place);
    const path = location.kind === "file" ? location.path : savedAt(sources, pin!.sha256);
    if (files.some((file) => file.path === path)) {
      const cause = `\`${showSnapshot(location)}\` is its own ancestor`;
      throw new CairnError("C-2109", `Cannot load the snapshot: ${cause}`, { place });
    }
    const isComplete = remote.kind === "url" && remote.sha256 && remote.size !== undefined;
    if (pin && !isComplete) completions.push({ original: location, completed: pin });
    files.push({ path, isDownloaded: pin !== undefined, place });
    const heading = await readHeading(sources, files.at(-1)!).catch((error) => {
      // What a proxy's log-in page put there must not be taken for the snapshot for ever.
      if (pin) remove(recordOf(sources, pin.url));
      throw error;
    });
    compiler ??= heading.compiler;
    [next, place] = [heading.parent, { file: path }];
  }
}

/** As in Stack, an address without a hash keeps the content that it first had. */
async function obtain(
  sources: Sources,
  location: Remote,
  locked: SnapshotLocation | undefined,
  place?: Place,
): Promise<SnapshotPin> {
  const address = snapshotUrl(sources, location);
  const wanted = [locked, location].find((each) => each?.kind === "url");
  const url = wanted?.url ?? address;
  const record = readState<SnapshotPin>(recordOf(sources, url), { url: "", sha256: "" });
  const isRecorded = record && withoutSecrets(record.url) === withoutSecrets(url);
  const sha256 = wanted?.sha256?.toLowerCase() ?? (isRecorded ? record.sha256 : undefined);
  const size = sha256 && stat(savedAt(sources, sha256))?.size;
  if (sha256 && size && size === (wanted?.size ?? size)) return { kind: "url", url, sha256, size };

  const expected = { sha256: wanted?.sha256, size: wanted?.size };
  const fetch = (from: string) => download(sources, location, from, expected);
  try {
    // A lock file may come from a machine with another `snapshot-location-base`.
    const blob = await fetch(address).catch((error) => {
      if (url === address || !(error instanceof DownloadError)) throw error;
      return fetch(url);
    });
    if (!expected.sha256) writeState(recordOf(sources, url), { url: withoutSecrets(url), ...blob });
    return { kind: "url", url, ...blob };
  } catch (cause) {
    if (!(cause instanceof DownloadError)) throw cause;
    const hint = cause.status === 404 ? "Check that a snapshot of that name exists." : cause.hint;
    throw new CairnError(cause.status ? "S-775" : cause.code, cause.message, {
      place,
      hint,
      cause,
    });
  }
}

async function download(
  sources: Sources,
  location: Remote,
  url: string,
  expected: Partial<Blob>,
): Promise<Blob> {
  const options = { what: "the snapshot", expected, limit: SNAPSHOT_LIMIT };
  const bytes = await sources.download(showSnapshot(location), url, options);
  const blob = (await import("./tree.ts")).blobOf(bytes);
  writeAtomically(savedAt(sources, blob.sha256), bytes);
  return blob;
}

function savedAt(sources: Sources, sha256: string): string {
  return sources.path("snapshots", `${sha256}.yaml`);
}

function recordOf(sources: Sources, url: string): string {
  return sources.path("snapshots", `${quickHash(url)}.json`);
}
