/** What `lts`, `lts-22`, `nightly` and `global` stand for, and where named snapshots are. */

import { CairnError } from "../../platform/error.ts";
import { readState, remove, stat, writeState } from "../../platform/files/files.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { DownloadError } from "../../platform/network/http.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import { listNames } from "../../platform/text/wording.ts";
import type { YamlNode } from "../../platform/text/yaml.ts";
import { readRemembered } from "../config/load.ts";
import { type SnapshotLocation, snapshotLocation } from "../config/source_shapes.ts";
import { showSnapshot } from "./locations.ts";
import { below, type Sources } from "./sources.ts";

const FRESH_MS = 60 * 60 * 1000;

/** Gives a location that always means the same snapshot. */
export async function resolveSnapshot(
  sources: Sources,
  location: SnapshotLocation,
): Promise<SnapshotLocation> {
  if (location.kind === "global") return await resolveSnapshot(sources, await ofGlobal(sources));
  if (!isOpen(location)) return location;
  const name = showSnapshot(location);
  const latest = await latestSnapshots(sources);
  const place = sources.configuration.place("snapshot");
  const text = String(latest[name]);
  const found = /^(lts-\d+\.\d+|nightly-\d{4}-\d\d-\d\d)$/.test(text) &&
    locationIn({ kind: "scalar", text, plain: true, place: { file: listFile(sources) } });
  if (found) return found;
  throw new CairnError(
    name === "lts" ? "S-5472" : name.startsWith("lts") ? "S-3803" : "C-2111",
    `Cannot find the snapshot \`${name}\`: the list of snapshots lacks it`,
    { place, hint: `It has ${listNames(Object.keys(latest))}.` },
  );
}

/** The newest snapshot for `nightly`, `lts` and each `lts-X`. It is asked for once an hour. */
export async function latestSnapshots(sources: Sources): Promise<Record<string, string>> {
  const file = listFile(sources);
  const known = Object.keys(readState<object>(file, {}) ?? {}).length > 0;
  if (!known || Date.now() - (stat(file)?.mtime?.getTime() ?? 0) > FRESH_MS) {
    const url = sources.configuration.get("urls.latest-snapshot");
    try {
      const bytes = await sources.download("snapshot list", url, { what: "the list of snapshots" });
      writeState(file, parseList(bytes, url));
    } catch (error) {
      if (!known || !(error instanceof DownloadError)) throw error;
      const text = `${error.message}; using the list from before`;
      sources.emit({ kind: "message", level: "warning", text });
    }
  }
  sources.inputs.digest(file);
  return readState(file, {}) ?? {};
}

export function forgetLatestSnapshots(sources: Sources): void {
  remove(listFile(sources));
}

export function snapshotUrl(
  { configuration }: Sources,
  location: Extract<SnapshotLocation, { kind: "lts" | "nightly" | "url" }>,
): string {
  if (location.kind === "url") return location.url;
  const numbers = location.kind === "lts"
    ? [location.major, location.minor]
    : location.date!.split("-").map(Number);
  const path = `${location.kind}/${numbers.join("/")}.yaml`;
  return below(configuration.get("snapshot-location-base"), path);
}

function isOpen(location: SnapshotLocation): boolean {
  return (location.kind === "lts" && location.minor === undefined) ||
    (location.kind === "nightly" && location.date === undefined);
}

function listFile(sources: Sources): string {
  const name = fingerprint(sources.configuration.get("urls.latest-snapshot"));
  return sources.path("latest", `${name}.json`);
}

function parseList(bytes: Uint8Array, url: string): Record<string, string> {
  try {
    return { ...JSON.parse(new TextDecoder().decode(bytes)) };
  } catch {
    throw new DownloadError(`Cannot read the list of snapshots: \`${showUrl(url)}\` is not JSON`);
  }
}

async function ofGlobal(sources: Sources): Promise<SnapshotLocation> {
  const file = join(sources.configuration.stackRoot, "global-project", "stack.yaml");
  const root = await readRemembered(file, sources.path("yaml"), sources.inputs);
  const entry = root?.kind === "mapping" &&
    root.entries.find(({ key }) => key === "snapshot" || key === "resolver");
  const location = entry && locationIn(entry.value);
  if (location && location.kind !== "global") return location;
  throw new CairnError(
    "C-2112",
    `Cannot use the snapshot \`global\`: \`${file}\` names no snapshot`,
  );
}

function locationIn(node: YamlNode): SnapshotLocation {
  const directory = dirname(node.place.file);
  const reading = { name: "snapshot", directory, projectDirectory: directory, warn: () => {} };
  return snapshotLocation.read(node, reading);
}
