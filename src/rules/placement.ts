/** Places the components that are built in the work directory. */

import { Roots } from "../engine/roots.ts";
import type { Package } from "../haskell/cabal/description.ts";
import { expandGlob } from "../haskell/cabal/glob.ts";
import { haskellString } from "../haskell/cabal/paths_module.ts";
import { CairnError } from "../platform/error.ts";
import type { Inputs } from "../platform/files/inputs.ts";
import { basename, join, resolve } from "../platform/files/path.ts";
import { fingerprint } from "../platform/hash.ts";
import { checkoutOf, packageDirectory } from "../project/layout.ts";
import { KIND_WORDS } from "../project/plan/names.ts";
import type { PlannedComponent, PlannedPackage } from "../project/plan/plan.ts";
import { holdFolder } from "../project/sources/held.ts";
import { type Build, rule } from "./build.ts";
import { type Placed, scanComponent } from "./component/prepare.ts";
import { ComponentPaths } from "./paths.ts";
import { type ComponentSources, shippedFiles } from "./sources/sources.ts";
import { writableSource } from "./stored/source.ts";

/** All that decides where outputs go. */
export type Setting = Pick<Build, "context" | "project" | "request">;

/** Each set of options has its own outputs, so going back to an earlier one costs nothing. */
export function variantDirectory(build: Setting, planned: PlannedPackage): string {
  const { context: { configuration }, project } = build;
  // Every checkout of a project has the same names.
  const variant = fingerprint(new Roots({ project: checkoutOf(configuration) }).stringify([
    project.recipe,
    configuration.get("build.executable-profiling"),
    basename(configuration.projectFile),
    planned.description.flags,
    planned.ghcOptions,
    planned.configureOptions,
    planned.source.kind === "pinned" && planned.source.tree,
    ...build.request.checking ? ["check"] : [],
    ...project.isDevelopment && !isBuiltWhole(planned) ? ["development"] : [],
  ]));
  const home = packageDirectory(configuration, planned.description.name);
  return holdFolder(configuration, join(home, variant.slice(0, 10)));
}

export function pathsFor(
  build: Setting,
  planned: PlannedComponent,
  source: string,
): ComponentPaths {
  const { kind, name } = planned.description;
  const folder = `${KIND_WORDS[kind]}-${name}`;
  const directory = join(variantDirectory(build, planned.package), folder);
  return new ComponentPaths(source, directory, checkoutOf(build.context.configuration));
}

export function isBuiltWhole({ storeKey, fallback }: PlannedPackage): boolean {
  return storeKey !== undefined || fallback !== undefined;
}

/** A pinned package that needs an editable one is built in the work directory, from a copy. */
export function editableFolder(build: Build, planned: PlannedPackage): Promise<string> {
  const { source } = planned;
  if (source.kind === "directory") return Promise.resolve(source.directory);
  return writableSource(build, planned, join(variantDirectory(build, planned), "source"));
}

export const placedOf = rule(async (build, planned: PlannedComponent) =>
  place(build, planned, await editableFolder(build, planned.package))
);

/** Apart from `placedOf`, so that what depends on this alone is spared by most edits. */
export const runsCode = rule(async (build, planned: PlannedComponent) => {
  if (isBuiltWhole(planned.package)) return false;
  // What is wrong with its sources is reported when its turn comes.
  return await placedOf(build, planned).then(({ sources }) => sources.runsCode, () => false);
});

export function place(build: Build, planned: PlannedComponent, source: string): Placed {
  const { disk, layout } = build;
  const owner = planned.package.description;
  const paths = pathsFor(build, planned, source);
  // As in Stack, naming a file in one of these fields is a way to have it watched.
  disk.digests(shippedFiles(owner, source, disk));
  checkDataFiles(owner, source, disk.inputs);
  const sources = scanComponent(planned, paths, disk);
  checkSignatures(planned, sources, source, disk.inputs);
  return {
    planned,
    paths,
    sources,
    // Data files are used where they are, so no copy of one can be out of date.
    installation: {
      prefix: haskellString(""),
      programs: layout.binDirectory,
      libraries: layout.installRoot,
      data: resolve(source, owner.dataDirectory),
    },
  };
}

function checkSignatures(
  { name, description: { sourceDirectories, place } }: PlannedComponent,
  sources: ComponentSources,
  source: string,
  inputs: Inputs,
): void {
  const signature = sources.listed.filter((module) => !sources.modules.has(module)).find((module) =>
    sourceDirectories.some((folder) =>
      inputs.isFile(`${resolve(source, folder, ...module.split("."))}.hsig`)
    )
  );
  if (signature === undefined) return;
  const cause = `\`${signature}\` is listed as a module, but its file is a Backpack signature`;
  throw new CairnError("C-3504", `Cannot build \`${name}\`: ${cause}`, {
    place,
    hint: "List it under `signatures` instead.",
  });
}

function checkDataFiles(owner: Package, source: string, inputs: Inputs): void {
  const folder = resolve(source, owner.dataDirectory);
  const unmatched = owner.dataFiles
    .find((glob) => expandGlob(inputs, folder, glob, owner.formatVersion).length === 0);
  if (unmatched === undefined) return;
  const cause = `\`${unmatched}\` in \`data-files\` matches no file`;
  throw new CairnError("C-3009", `Cannot build \`${owner.name}\`: ${cause}`, {
    place: { file: owner.file },
  });
}
