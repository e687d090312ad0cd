import { hold } from "../../platform/files/lease.ts";
import { join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import type { Configuration } from "../config/configuration.ts";

export function leaseRegistry(configuration: Configuration): string {
  return join(sharedDirectory(configuration), "leases");
}

/** Marks a folder as used, and keeps `gc` from it while this process runs. Gives it back. */
export function holdFolder(configuration: Configuration, folder: string): string {
  return hold(leaseRegistry(configuration), folder);
}
