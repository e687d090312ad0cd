/** Documentation as Hackage takes it: a tarball with the one folder `<package>-<version>-docs`. */

import type { Package } from "../../haskell/cabal/description.ts";
import { packTarball } from "../../platform/archives/tarball.ts";
import { readBytes, walk, writeAtomically } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import type { Layout } from "../../project/layout.ts";
import { packageId } from "../../project/plan/names.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import { all, ensure } from "../steps/recorded_step.ts";
import type { Workshop } from "../workshop.ts";
import type { Manual } from "./manual.ts";

/** Where `haddock --haddock-for-hackage` leaves a package's tarball. */
export function hackageDocumentation(
  { documentation }: Layout,
  owner: Pick<Package, "name" | "version">,
): string {
  return join(documentation, `${packageId(owner)}-docs.tar.gz`);
}

/** Gives the tarballs, one for the main library of each target. */
export function packForHackage(
  workshop: Workshop,
  manuals: readonly (readonly [PlannedComponent, Manual])[],
): Promise<string[]> {
  const { layout, tracker, context: { emit } } = workshop;
  const packed = manuals.filter(([{ package: owner }, { name }]) =>
    owner.isTarget && name === packageId(owner.description)
  );
  return all(packed.map(async ([planned, { name, directory, digest }]) => {
    const tarball = hackageDocumentation(layout, planned.package.description);
    await ensure({ runner: workshop.runnerFor(planned), tracker }, {
      action: "pack",
      detail: "documentation",
      record: join(layout.documentation, `.${name}-docs.json`),
      settings: { "its documentation": digest },
      files: [],
      outputs: [tarball],
      async run() {
        const files = walk(directory).map((path) =>
          [path, { content: readBytes(join(directory, path))!, isExecutable: false }] as const
        );
        writeAtomically(tarball, await packTarball(`${name}-docs`, new Map(files)));
      },
    });
    emit({ kind: "message", level: "info", text: `Documentation for Hackage is at ${tarball}` });
    return tarball;
  }));
}
