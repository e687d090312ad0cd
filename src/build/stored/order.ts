import type { PlannedPackage } from "../../project/plan/plan.ts";
import type { Edition } from "../../store/store.ts";
import type { Needs } from "../installed_package.ts";

/** One entry of the store, to be made. */
export interface Order {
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
