/** What the package index says of a package: its versions, revisions and tarballs. */

import {
  anyVersion,
  compareVersions,
  parseRange,
  parseVersion,
  showVersion,
  type VersionRange,
  withinRange,
} from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { join } from "../../platform/files/path.ts";
import type { Blob } from "../config/source_shapes.ts";
import {
  indexDirectory,
  type PackageFiles,
  readIndexState,
  readPackageFiles,
  stateFile,
} from "./index_files.ts";
import { described } from "./signed.ts";
import type { Sources } from "./sources.ts";

interface Release {
  /** Its Cabal files: revision 0 first. */
  readonly revisions: readonly Uint8Array[];
  readonly tarball?: Blob;
}

const PREFERENCES = "preferred-versions";

/** Asks the index as it is, and if that has no answer, updates it and asks again. */
export async function fromIndex<T>(
  sources: Sources,
  ask: () => T | undefined,
): Promise<T | undefined> {
  let answer = ask();
  if (answer === undefined) {
    await (await import("./index_update.ts")).updateIndex(sources);
    answer = ask();
  }
  observeIndex(sources);
  return answer;
}

export function observeIndex(sources: Sources, inputs = sources.inputs): void {
  inputs.stamp(stateFile(sources));
}

export function hasIndex(sources: Sources): boolean {
  return readIndexState(sources) !== undefined;
}

/** The newest version that is not deprecated, if there is such a package. May update the index. */
export function latestVersion(sources: Sources, name: string): Promise<string | undefined> {
  return fromIndex(sources, () => versionsOf(sources, name)[0]);
}

/** The newest first, and deprecated ones last. */
export function versionsOf(sources: Sources, name: string): string[] {
  const { paths = [], contents } = read(sources, name, (path) => path === PREFERENCES) ?? {};
  const preferred = preferredRange(name, contents?.get(PREFERENCES)?.at(-1));
  const folders = paths.filter((path) => path.endsWith(".cabal")).map((path) =>
    path.split("/")[0]!
  );
  return [...new Set(folders)].map(parseVersion).filter((version) => version !== undefined)
    .sort((left, right) =>
      Number(withinRange(right, preferred)) - Number(withinRange(left, preferred)) ||
      compareVersions(right, left)
    ).map(showVersion);
}

/** Those that the package's maintainer asks users to avoid. */
export function deprecatedVersionsOf(sources: Sources, name: string): string[] {
  const contents = read(sources, name, (path) => path === PREFERENCES)?.contents;
  const preferred = preferredRange(name, contents?.get(PREFERENCES)?.at(-1));
  return versionsOf(sources, name).filter((it) => !withinRange(parseVersion(it)!, preferred));
}

export function releaseOf(sources: Sources, name: string, version: string): Release | undefined {
  const contents = read(sources, name, (path) => path.startsWith(`${version}/`))?.contents;
  const revisions = contents?.get(`${version}/${name}.cabal`);
  if (!revisions) return undefined;
  try {
    const text = new TextDecoder().decode(contents!.get(`${version}/package.json`)?.at(-1));
    const file = `package/${name}-${version}.tar.gz`;
    return { revisions, tarball: described(JSON.parse(text).signed.targets, file) };
  } catch {
    return { revisions };
  }
}

function preferredRange(name: string, file?: Uint8Array): VersionRange {
  const text = new TextDecoder().decode(file).trim().slice(name.length).trim();
  try {
    return text === "" ? anyVersion : parseRange(text);
  } catch (error) {
    if (error instanceof CairnError) return anyVersion;
    throw error;
  }
}

function read(
  sources: Sources,
  name: string,
  isWanted: (path: string) => boolean,
  tried?: string,
): PackageFiles | undefined {
  const current = readIndexState(sources)?.current;
  if (current === undefined || current === tried) return undefined;
  // Another process may have just replaced this index.
  return readPackageFiles(join(indexDirectory(sources), current), name, isWanted) ??
    read(sources, name, isWanted, current);
}
