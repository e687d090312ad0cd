/** Locations of packages that never change, and the form in which lock files write them. */

import { relative, separator } from "../../platform/files/path.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import type { Blob, PackageLocation, SnapshotLocation } from "../config/source_shapes.ts";

export type FixedLocation = Exclude<PackageLocation, { kind: "directory" }>;
export type HackageLocation = Extract<PackageLocation, { kind: "hackage" }>;
export type ArchiveLocation = Extract<PackageLocation, { kind: "archive" }>;
export type RepositoryLocation = Extract<PackageLocation, { kind: "git" | "hg" }>;

export interface Identity {
  readonly name: string;
  readonly version: string;
  readonly tree: Blob;
}

/** A location that leaves nothing open. */
export type Pin = FixedLocation & Identity & {
  /** It has only `package.yaml`, so Stack would not put it in a lock file. */
  readonly needsHpack?: boolean;
};

export function isPin(location: FixedLocation): location is Pin {
  if (!location.name || !location.version || !location.tree) return false;
  if (location.kind === "hackage") return location.cabalFile?.size !== undefined;
  return location.kind !== "archive" || (!!location.sha256 && location.size !== undefined);
}

/** `text-2.1`, or for a package whose name is not known yet, where it is. */
export function showLocation(location: FixedLocation): string {
  if (location.kind === "hackage" || (location.name && location.version)) {
    return `${location.name}-${location.version}`;
  }
  const origin = "written" in location ? location.written : showUrl(location.url);
  return location.subdirectory ? `${origin} (${location.subdirectory})` : origin;
}

export function hackageText(
  { name, version, revision, cabalFile }: Omit<HackageLocation, "kind" | "place">,
): string {
  const hash = cabalFile && [cabalFile.sha256.toLowerCase(), cabalFile.size ?? []].flat().join(",");
  const suffix = hash ? `@sha256:${hash}` : revision === undefined ? "" : `@rev:${revision}`;
  return `${name}-${version}${suffix}`;
}

/** Keys are in Stack's order, so equal locations have equal JSON. */
export function packageEntry(location: FixedLocation): unknown {
  const tree = location.tree && blobEntry(location.tree);
  if (location.kind === "hackage") return { hackage: hackageText(location), "pantry-tree": tree };
  const { name, version, subdirectory } = location;
  const contents = { name, "pantry-tree": tree };
  const rest = { subdir: subdirectory || undefined };
  if (location.kind !== "archive") {
    const { commit, kind, url } = location;
    return { commit, [kind]: url, ...contents, ...rest, version };
  }
  const [filepath, url] = "written" in location ? [location.written] : [undefined, location.url];
  return { filepath, ...contents, ...blobEntry(location), ...rest, url, version };
}

export function snapshotEntry(location: SnapshotLocation): unknown {
  return location.kind === "url"
    ? { ...blobEntry(location), url: location.url }
    : showSnapshot(location);
}

/** As a project file in `directory` has to name it. */
export function snapshotText(location: SnapshotLocation, directory: string): string {
  if (location.kind === "url") return location.url;
  if (location.kind !== "file") return showSnapshot(location);
  return `./${relative(directory, location.path).replaceAll(separator, "/")}`;
}

/** For messages: an address loses its password. */
export function showSnapshot(location: SnapshotLocation): string {
  switch (location.kind) {
    case "compiler":
      return location.compiler;
    case "lts":
      return ["lts", location.major].filter((part) => part !== undefined).join("-") +
        (location.minor === undefined ? "" : `.${location.minor}`);
    case "nightly":
      return location.date ? `nightly-${location.date}` : "nightly";
    case "global":
      return "global";
    case "url":
      return showUrl(location.url);
    case "file":
      return location.written;
  }
}

function blobEntry({ sha256, size }: Partial<Blob>): Partial<Blob> {
  return { sha256: sha256?.toLowerCase(), size };
}
