/** Places the components that are built in the work directory. */

import type { Package } from "../haskell/cabal/description.ts";
import { expandGlob } from "../haskell/cabal/glob.ts";
import { CairnError } from "../platform/error.ts";
import type { Inputs } from "../platform/files/inputs.ts";
import { basename, join, resolve } from "../platform/files/path.ts";
import { fingerprint } from "../platform/hash.ts";
import { packageDirectory } from "../project/layout.ts";
import { KIND_WORDS } from "../project/plan/names.ts";
import type { PlannedComponent, PlannedPackage } from "../project/plan/plan.ts";
import { holdFolder } from "../project/sources/held.ts";
import { haskellString } from "./direct/paths_module.ts";
import { type Placed, surveyOf } from "./direct/prepare.ts";
import { Site } from "./site.ts";
import { shippedFiles, type Survey } from "./survey/survey.ts";
import type { Workshop } from "./workshop.ts";

/** All that decides where outputs go. */
export type Setting = Pick<Workshop, "context" | "project" | "checking">;

/** Each set of options has its own outputs, so going back to an earlier one costs nothing. */
export function variantDirectory(workshop: Setting, planned: PlannedPackage): string {
  const { context: { configuration }, project } = workshop;
  const variant = fingerprint([
    project.recipe,
    configuration.get("build.executable-profiling"),
    basename(configuration.projectFile),
    planned.description.flags,
    planned.ghcOptions,
    planned.configureOptions,
    planned.source.kind === "pinned" && planned.source.tree,
    ...workshop.checking ? ["check"] : [],
  ]);
  const home = packageDirectory(configuration, planned.description.name);
  return holdFolder(configuration, join(home, variant.slice(0, 10)));
}

export function siteOf(workshop: Setting, planned: PlannedComponent, source: string): Site {
  const { kind, name } = planned.description;
  const folder = `${KIND_WORDS[kind]}-${name}`;
  return new Site(source, join(variantDirectory(workshop, planned.package), folder));
}

/** Surveying comes before any step, so that a failed build still knows all of its inputs. */
export function place(workshop: Workshop, planned: PlannedComponent, source: string): Placed {
  const { tracker, layout } = workshop;
  const owner = planned.package.description;
  const site = siteOf(workshop, planned, source);
  // As in Stack, naming a file in one of these fields is a way to have it watched.
  tracker.digests(shippedFiles(owner, source, tracker));
  checkDataFiles(owner, source, tracker.inputs);
  const survey = surveyOf(planned, site, tracker);
  checkSignatures(planned, survey, source, tracker.inputs);
  return {
    planned,
    site,
    tracker,
    survey,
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
  survey: Survey,
  source: string,
  inputs: Inputs,
): void {
  const signature = survey.listed.filter((module) => !survey.modules.has(module)).find((module) =>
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
