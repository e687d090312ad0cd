/** Where a package that can be edited is built by its Setup program. */

import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { PlannedPackage } from "../../project/plan/plan.ts";
import type { Build } from "../build.ts";
import { variantDirectory } from "../placement.ts";

/** Enabling tests configures the package anew, so each choice of components has its own outputs. */
export function setupDirectory(build: Build, planned: PlannedPackage): string {
  const names = planned.components.map(({ name }) => name).sort();
  const choice = fingerprint(planned.isOneComponent ? names[0] : names).slice(0, 8);
  return join(variantDirectory(build, planned), `setup-${choice}`);
}

export function installDirectory(build: Build, planned: PlannedPackage): string {
  return join(setupDirectory(build, planned), "install");
}

/** For the `.mix` files of `-fhpc`, which would otherwise go among the sources. */
export function coverageDirectory(directory: string): string {
  return join(directory, "hpc");
}
