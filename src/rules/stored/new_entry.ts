import { TrackedDisk } from "../../engine/tracked_disk.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import type { PlannedPackage } from "../../project/plan/plan.ts";
import type { Edition } from "../../store/store.ts";
import { type Build, inSharedFolder } from "../build.ts";
import type { Needs } from "../installed_package.ts";

/** One entry of the store, to be made. */
export interface NewEntry {
  readonly planned: PlannedPackage;
  readonly edition: Edition;
  readonly needs: Needs;
  /** A copy of the package's files that may be written to. */
  readonly source: string;
  /** Where the entry will be when its code runs. */
  readonly entry: string;
  /** An unused path on the same file system, to put the entry together in. */
  readonly staging: string;
}

/** Outputs go inside the source's folder, so tools see the same relative paths on every machine. */
export const BUILD_FOLDER = ".cairn";

/** The build for a package's copy in a scratch folder. `read` learns of every file that it reads. */
export function inScratch(build: Build, source: string, read: Inputs = new Inputs()): Build {
  const { directory } = build.store;
  const standardSetup = join(sharedDirectory(build.context.configuration), "setup");
  const outputs = [join(source, BUILD_FOLDER), stagingOf(source), directory, standardSetup];
  const disk = new TrackedDisk(read, outputs, source);
  const inner = inSharedFolder(build, dirname(source), disk);
  // Nothing there outlives the making of the entry.
  return { ...inner, keep() {}, engine: { ...inner.engine, keep() {}, store: undefined } };
}

export function stagingOf(source: string): string {
  return join(dirname(source), "entry");
}
