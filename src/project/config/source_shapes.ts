/** Where snapshots and packages come from, as project files and snapshot files write it. */

import type { Place } from "../../platform/error.ts";
import { resolve } from "../../platform/files/path.ts";
import { isUrl } from "../../platform/network/url.ts";
import {
  type Fields,
  fields,
  integer,
  invalid,
  list,
  mapped,
  matching,
  PACKAGE_NAME,
  packageName,
  path,
  type Reading,
  scalar,
  scalarOrMapping,
  sha256,
  type Shape,
  text,
  url,
} from "./shapes.ts";

export type SnapshotLocation =
  /** `compiler` is written in full: `ghc-9.6.6`. */
  | { readonly kind: "compiler"; readonly compiler: string }
  /** Without a number or a date, the newest is meant. */
  | { readonly kind: "lts"; readonly major?: number; readonly minor?: number }
  | { readonly kind: "nightly"; readonly date?: string }
  /** The snapshot of the global project. */
  | { readonly kind: "global" }
  | ({ readonly kind: "url"; readonly url: string } & Partial<Blob>)
  | { readonly kind: "file"; readonly path: string; readonly written: string };

export interface Blob {
  readonly sha256: string;
  readonly size: number;
}

/** What a location promises about the package that is found there. */
interface Contents {
  readonly subdirectory: string;
  readonly name?: string;
  readonly version?: string;
  readonly tree?: Blob;
}

type Archive = { readonly url: string } | { readonly path: string; readonly written: string };

/** One package: an entry with `subdirs` gives one location for each. */
export type PackageLocation =
  & { readonly place?: Place }
  & (
    | { readonly kind: "directory"; readonly path: string }
    | {
      readonly kind: "hackage";
      readonly name: string;
      readonly version: string;
      readonly revision?: number;
      readonly cabalFile?: { readonly sha256: string; readonly size?: number };
      readonly tree?: Blob;
    }
    | ({ readonly kind: "archive" } & Archive & Partial<Blob> & Contents)
    | ({ readonly kind: "git" | "hg"; readonly url: string; readonly commit: string } & Contents)
  );

const COMPILER = /^ghc-(\d+(\.\d+)*|git-[^-\s]+-\S+)$/;
const ARCHIVE_FILE = /\.(zip|tar|tar\.gz|tgz)$/;
const HACKAGE = /^(.+)-(\d+(?:\.\d+)*)(?:@rev:(\d+)|@sha256:([\da-f]{64})(?:,(\d+))?)?$/i;

export const compiler: Shape<string> = matching("a compiler such as `ghc-9.6.6`", COMPILER);

const size = integer(0);
const numberOf = (digits: string | undefined) => digits === undefined ? undefined : Number(digits);

const blob: Shape<Blob> = fields("`sha256` and `size`", ({ required }) => ({
  sha256: required("sha256", sha256),
  size: required("size", size),
}));

function optionalBlob({ optional }: Fields): Partial<Blob> {
  return { sha256: optional("sha256", sha256), size: optional("size", size) };
}

export function parseSnapshot(
  text: string,
  { directory }: Pick<Reading, "directory">,
): SnapshotLocation | undefined {
  if (COMPILER.test(text)) return { kind: "compiler", compiler: text };
  if (text === "global") return { kind: "global" };
  const lts = /^lts(?:-(\d+)(?:\.(\d+))?)?$/.exec(text);
  if (lts) return { kind: "lts", major: numberOf(lts[1]), minor: numberOf(lts[2]) };
  const nightly = /^nightly(?:-(\d{4}-\d\d-\d\d))?$/.exec(text);
  if (nightly) return { kind: "nightly", date: nightly[1] };
  const github = /^github:([^/]+\/[^:]+):(.+)$/.exec(text);
  if (github) {
    return {
      kind: "url",
      url: `https://raw.githubusercontent.com/${github[1]}/master/${github[2]}`,
    };
  }
  if (isUrl(text)) return { kind: "url", url: text };
  return text === "" ? undefined : { kind: "file", path: resolve(directory, text), written: text };
}

export const snapshotLocation: Shape<SnapshotLocation> = scalarOrMapping(
  scalar("a snapshot such as `lts-22.44` or `ghc-9.6.6`, a URL or a path", parseSnapshot),
  fields("a snapshot", (entry, place, reading): SnapshotLocation => {
    const name = entry.optional("compiler", compiler);
    if (name) return { kind: "compiler", compiler: name };
    const address = entry.optional("url", url);
    if (address) return { kind: "url", url: address, ...optionalBlob(entry) };
    const written = entry.optional("filepath", text);
    if (written) return { kind: "file", path: resolve(reading.directory, written), written };
    throw invalid(reading, place, "it needs `url`, `filepath` or `compiler`");
  }),
);

export function parseHackage(
  text: string,
  place?: Place,
): Extract<PackageLocation, { kind: "hackage" }> | undefined {
  const [, name, version, revision, sha256, size] = HACKAGE.exec(text) ?? [];
  if (!name || !version || !PACKAGE_NAME.test(name)) return undefined;
  const cabalFile = sha256 ? { sha256, size: numberOf(size) } : undefined;
  return {
    kind: "hackage",
    place,
    name,
    version,
    revision: numberOf(revision),
    cabalFile,
  };
}

function archiveAt(written: string, { directory }: Reading): Archive {
  return isUrl(written) ? { url: written } : { path: resolve(directory, written), written };
}

function parsePackage(text: string, reading: Reading, place: Place): PackageLocation | undefined {
  if (isUrl(text) || ARCHIVE_FILE.test(text)) {
    return { kind: "archive", place, subdirectory: "", ...archiveAt(text, reading) };
  }
  // A broken pin is surely not the name of a folder.
  const isFolder = text !== "" && !/@(rev|sha256):/.test(text);
  return parseHackage(text, place) ??
    (isFolder ? { kind: "directory", place, path: resolve(reading.directory, text) } : undefined);
}

function contentsOf({ optional }: Fields, place: Place, reading: Reading): Contents[] {
  const subdirectories = optional("subdirs", list(text));
  if (subdirectories?.length === 0) throw invalid(reading, place, "`subdirs` is empty");
  if (subdirectories) return subdirectories.map((subdirectory) => ({ subdirectory }));
  // Old files pin the Cabal file too, which the tree already does.
  optional("cabal-file", blob);
  return [{
    subdirectory: optional("subdir", text) ?? "",
    name: optional("name", packageName),
    version: optional("version", matching("a version", /^\d+(\.\d+)*$/)),
    tree: optional("pantry-tree", blob),
  }];
}

const HACKAGE_EXAMPLE = "a package such as `text-2.1`, `text-2.1@rev:1` or `text-2.1@sha256:HASH`";
const hackagePackage = scalar(HACKAGE_EXAMPLE, (text, _, place) => parseHackage(text, place));

function readPackages(entry: Fields, place: Place, reading: Reading): PackageLocation[] {
  const { optional, required } = entry;
  const hackage = optional("hackage", hackagePackage);
  if (hackage) return [{ ...hackage, tree: optional("pantry-tree", blob) }];
  const contents = contentsOf(entry, place, reading);
  for (const kind of ["git", "hg"] as const) {
    const url = optional(kind, text);
    if (url === undefined) continue;
    const commit = required("commit", text);
    return contents.map((each) => ({ kind, place, url, commit, ...each }));
  }
  const github = optional("github", matching("`user/repository`", /^[^/\s]+\/[^/\s]+$/));
  const written = github
    ? `https://github.com/${github}/archive/${required("commit", text)}.tar.gz`
    : optional("url", url) ?? optional("filepath", text) ?? optional("archive", text) ??
      optional("location", text);
  if (written === undefined) {
    throw invalid(
      reading,
      place,
      "an entry needs `hackage`, `url`, `archive`, `git`, `hg` or `github`",
    );
  }
  const archive = { ...archiveAt(written, reading), ...optionalBlob(entry) };
  return contents.map((each) => ({ kind: "archive", place, ...archive, ...each }));
}

export const packageLocations: Shape<readonly PackageLocation[]> = mapped(
  list(scalarOrMapping(
    mapped(scalar(`${HACKAGE_EXAMPLE}, a URL or a path`, parsePackage), (location) => [location]),
    fields("a package location", readPackages),
  )),
  (groups) => groups.flat(),
);

/** A URL, or an absolute path. */
export const urlOrPath: Shape<string> = {
  expected: "a URL or a path",
  read: (node, reading) =>
    (node.kind === "scalar" && isUrl(node.text) ? url : path).read(node, reading),
};
