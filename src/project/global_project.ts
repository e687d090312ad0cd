import { createGlobalProject } from "./config/first_files.ts";
import type { SnapshotLocation } from "./config/source_shapes.ts";
import type { Context } from "./context.ts";
import { showSnapshot } from "./sources/locations.ts";
import { followSnapshot } from "./sources/snapshot_chain.ts";
import { resolveSnapshot } from "./sources/snapshot_names.ts";
import { Sources } from "./sources/sources.ts";

/** Writes the global project's file, with the snapshot of the command line or the newest LTS. */
export async function startGlobalProject(context: Context): Promise<void> {
  const { configuration, emit } = context;
  const snapshot = await pinSnapshot(context, configuration.get("snapshot"));
  createGlobalProject(configuration.projectFile, writtenSnapshot(snapshot));
  const text = `Outside a project, the snapshot is now \`${showSnapshot(snapshot)}\`.`;
  emit({ kind: "message", level: "info", text, place: { file: configuration.projectFile } });
}

/** The one snapshot that a name such as `lts` stands for now. Throws unless it can be loaded. */
export async function pinSnapshot(
  context: Context,
  location: SnapshotLocation,
): Promise<SnapshotLocation> {
  const sources = new Sources(context);
  const pinned = await resolveSnapshot(sources, location);
  await followSnapshot(sources, pinned);
  return pinned;
}

/** As any project file could name it. A URL keeps its password, which `showSnapshot` hides. */
export function writtenSnapshot(location: SnapshotLocation): string {
  if (location.kind === "file") return location.path;
  return location.kind === "url" ? location.url : showSnapshot(location);
}
