/** The packages of a cabal-install project: its folders, and what it takes from elsewhere. */

import { globSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { CairnError, type Place } from "../../../platform/error.ts";
import { exists, readDirectory, stat } from "../../../platform/files/files.ts";
import { basename, dirname, join, relative, resolve } from "../../../platform/files/path.ts";
import { showUrl } from "../../../platform/network/http_client.ts";
import { isUrl } from "../../../platform/network/url.ts";
import { complete } from "../../../project/sources/complete.ts";
import type { FixedLocation, Pin } from "../../../project/sources/locations.ts";
import type { Sources } from "../../../project/sources/sources.ts";
import { findGitPackages } from "../../dependencies/edit/git_packages.ts";
import type { CabalProject, Repository } from "./project.ts";
import type { Remark } from "./statements.ts";

export interface Locations {
  /** Absent when the project names no packages. */
  readonly folders?: readonly string[];
  /** Entries of `extra-deps`, and the packages in them as far as those could be had. */
  readonly entries: readonly unknown[];
  readonly pins: readonly Pin[];
  /** The likely names of those that could not be had. */
  readonly guesses: readonly string[];
  readonly remarks: readonly Remark[];
}

type External = Omit<Locations, "folders" | "guesses">;

const DESCRIPTION_FILE = /^[^.].*\.cabal$|^package\.yaml$/;
const ARCHIVE = /\.tar\.gz$/;
const WHOLE_COMMIT = /^([\da-f]{40}|[\da-f]{64})$/i;

export function holdsPackage(entries: readonly Deno.DirEntry[]): boolean {
  return entries.some(({ name, isDirectory }) => !isDirectory && DESCRIPTION_FILE.test(name));
}

export async function locatePackages(
  sources: Sources,
  project: CabalProject,
  directory: string,
): Promise<Locations> {
  const found = project.packages.flatMap(({ glob, isOptional, place }) => {
    const paths = isUrl(glob) ? [glob] : expand(glob, directory);
    if (paths.length > 0 || isOptional) return paths.map((path) => ({ path, place }));
    throw new CairnError(
      "C-4732",
      `Cannot find the package \`${glob}\`: nothing there has a Cabal file`,
      { place, hint: "If it is in a submodule, check that out first." },
    );
  });
  const isArchive = ({ path }: { path: string }) => isUrl(path) || ARCHIVE.test(path);
  const externals = await Promise.all([
    ...found.filter(isArchive).map(({ path, place }) =>
      fromArchive(sources, path, directory, place)
    ),
    ...project.repositories.map((it) =>
      sources.once(JSON.stringify(it), () => fromRepository(sources, it, directory))
    ),
  ]);
  return {
    folders: project.packages.length > 0
      ? found.filter((it) => !isArchive(it)).map(({ path }) => path)
      : undefined,
    entries: externals.flatMap(({ entries }) => entries),
    pins: externals.flatMap(({ pins }) => pins),
    guesses: project.repositories
      .filter((_, index) => externals.at(index - project.repositories.length)!.pins.length === 0)
      .flatMap(({ url, subdirectories }) =>
        subdirectories.map((it) => basename(it || url.replace(/(\.git)?\/*$/, "")))
      ),
    remarks: externals.flatMap(({ remarks }) => remarks),
  };
}

/** The folders of packages, and the archives, that a glob names. */
function expand(glob: string, directory: string): string[] {
  const written = glob.startsWith("file:///") ? fileURLToPath(glob) : glob;
  // Only `*` and braces are special to cabal-install, and `**` is no more than `*`.
  const pattern = written.replace(/\*+/g, "*").replace(/[?[\]()]/g, "[$&]");
  const matches = /[*{]/.test(written) ? globSync(pattern, { cwd: directory }).sort() : [written];
  return matches.map((path) => resolve(directory, path)).flatMap((path) => {
    if (ARCHIVE.test(path) && exists(path)) return path;
    if (stat(path)?.isDirectory) return holdsPackage(readDirectory(path)) ? path : [];
    // Hpack may not have written the Cabal file yet.
    const isDescribed = exists(path) || exists(join(dirname(path), "package.yaml"));
    return path.endsWith(".cabal") && isDescribed ? dirname(path) : [];
  });
}

function fromArchive(
  sources: Sources,
  path: string,
  directory: string,
  place: Place,
): Promise<External> {
  const written = isUrl(path) ? path : `./${relative(directory, path).replaceAll("\\", "/")}`;
  const origin = isUrl(path) ? { url: path } : { path, written };
  return pinned(sources, written, [{ kind: "archive", subdirectory: "", ...origin }], place);
}

async function fromRepository(
  sources: Sources,
  repository: Repository,
  directory: string,
): Promise<External> {
  const { kind, url, reference, subdirectories, place } = repository;
  const subdirs = subdirectories.some(Boolean) ? subdirectories.map((it) => it || ".") : undefined;
  const entry = { [kind]: url, commit: reference, subdirs };
  const unpinned = (why: string): External => {
    const outcome = reference
      ? `is at \`${reference}\`, which is not a whole commit`
      : "names no commit, and was left out";
    const text = `\`${showUrl(url)}\` ${outcome}${why && `: ${why}`}`;
    return { entries: reference ? [entry] : [], pins: [], remarks: [{ text, place }] };
  };
  if (reference && WHOLE_COMMIT.test(reference)) {
    const locations = subdirectories.map((subdirectory) => ({
      kind,
      url,
      commit: reference,
      subdirectory,
    }));
    return await pinned(sources, entry, locations, place);
  }
  if (kind !== "git") return unpinned("");
  try {
    const { entry, pins } = await findGitPackages(sources, repository, [], directory);
    return { entries: [entry], pins, remarks: [] };
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    return unpinned(firstLine(error));
  }
}

/** The entry is right even if what it names is out of reach just now. */
async function pinned(
  sources: Sources,
  entry: unknown,
  locations: readonly FixedLocation[],
  place: Place,
): Promise<External> {
  try {
    return {
      entries: [entry],
      pins: await Promise.all(locations.map((it) => complete(sources, it))),
      remarks: [],
    };
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    const text = `This is in \`extra-deps\`, but its packages are not known: ${firstLine(error)}`;
    return { entries: [entry], pins: [], remarks: [{ text, place }] };
  }
}

function firstLine({ message }: CairnError): string {
  return message.split("\n")[0]!.replace(/:$/, "");
}
