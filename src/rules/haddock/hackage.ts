/** Documentation as Hackage takes it: a tarball with the one folder `<package>-<version>-docs`. */

import { perform } from "../../engine/engine.ts";
import type { Package } from "../../haskell/cabal/description.ts";
import { all } from "../../platform/async/all.ts";
import { join } from "../../platform/files/path.ts";
import type { Layout } from "../../project/layout.ts";
import { packageId } from "../../project/plan/names.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import { type Build, engineFor } from "../build.ts";
import type { Manual } from "./manual.ts";

/** Where `haddock --haddock-for-hackage` leaves a package's tarball. */
export function hackageDocumentation(
  { documentation }: Layout,
  owner: Pick<Package, "name" | "version">,
): string {
  return join(documentation, `${packageId(owner)}-docs.tar.gz`);
}

/** One tarball for the main library of each target. */
export function packForHackage(
  build: Build,
  manuals: readonly (readonly [PlannedComponent, Manual])[],
): Promise<unknown> {
  const { layout, context: { emit } } = build;
  const packed = manuals.filter(([{ package: owner }, { name }]) =>
    owner.isTarget && name === packageId(owner.description)
  );
  return all(packed.map(async ([planned, { name, directory, digest }]) => {
    const tarball = hackageDocumentation(layout, planned.package.description);
    await perform(engineFor(build, planned), {
      id: tarball,
      step: { subject: planned.name, action: "pack", detail: "documentation" },
      values: { "its documentation": digest },
      inputs: [],
      outputs: [tarball],
      operations: [{ kind: "pack", from: directory, name: `${name}-docs`, path: tarball }],
    });
    emit({ kind: "message", level: "info", text: `Documentation for Hackage is at ${tarball}` });
  }));
}
