import type { Configuration } from "../config/configuration.ts";
import { hold } from "../system/lease.ts";
import { join } from "../system/path.ts";
import { sharedDirectory } from "../system/state_folders.ts";

export function leaseRegistry(configuration: Configuration): string {
  return join(sharedDirectory(configuration), "leases");
}

/** Marks a folder as used, and keeps `gc` from it while this process runs. Gives it back. */
export function holdFolder(configuration: Configuration, folder: string): string {
  return hold(leaseRegistry(configuration), folder);
}
