/** The files that a package built by its Setup program depends on, as far as Cairn can see. */

import type { Component, Package } from "../../haskell/cabal/description.ts";
import { CairnError } from "../../platform/error.ts";
import { exists, resolveThroughLinks, walk } from "../../platform/files/files.ts";
import { basename, dirname, isInside, join, resolve } from "../../platform/files/path.ts";
import type { PlannedComponent, PlannedPackage } from "../../project/plan/plan.ts";
import { readInterface } from "../../project/toolchain/interface.ts";
import { surveyOf } from "../direct/prepare.ts";
import { siteOf } from "../placement.ts";
import type { Tracker } from "../steps/tracker.ts";
import { shippedFiles, type SourceModule, type Survey } from "../survey/survey.ts";
import type { Workshop } from "../workshop.ts";

interface EditableInputs {
  readonly modules: readonly SourceModule[];
  /** All files besides those of the modules. */
  readonly others: readonly string[];
}

const AUTOCONF = /^(configure|.*\.(ac|in|m4))$/;

/** What `configure` and `make` start from. A file that has a template beside it is a product. */
const SCRIPTS: Partial<Record<Package["buildType"], RegExp>> = {
  Configure: AUTOCONF,
  Custom: AUTOCONF,
  Make: new RegExp(`${AUTOCONF.source}|^(GNU)?[Mm]akefile$`),
};

export function editableInputs(
  workshop: Workshop,
  planned: PlannedPackage,
  source: string,
): EditableInputs {
  const { tracker } = workshop;
  const { description: owner } = planned;
  const modules: SourceModule[] = [];
  const others = [owner.file, ...shippedFiles(owner, source, tracker)];
  const scripts = SCRIPTS[owner.buildType];
  for (const component of planned.components) {
    const { description } = component;
    const survey = surveyDespiteMain(workshop, component, source);
    const headerFolders = [".", ...description.includeDirectories].map((it) => resolve(source, it));
    const { cSources, cxxSources, asmSources, cmmSources, installIncludes } = description;
    const including = [
      ...[cSources, cxxSources, asmSources, cmmSources, survey.foreignMain ?? []].flat()
        .map((path) => resolve(source, path)),
      ...unusualSources(workshop, description, survey, source),
    ];
    modules.push(...survey.modules.values());
    others.push(
      ...including.flatMap((file) => [file, ...survey.includedBy(file)]),
      ...[...survey.modules.values()].flatMap((each) =>
        [each.bootFile ?? [], each.otherFiles].flat()
      ),
      ...survey.runsCode ? survey.undeclaredReads() : [],
      ...headerFolders.flatMap((folder) => [
        ...installIncludes.map((name) => resolve(folder, name)),
        ...scripts ? listed(tracker, folder, scripts) : [],
      ]).filter((path) => !tracker.inputs.isFile(`${path}.in`)),
    );
  }
  const files = new Set(modules.map(({ file }) => file));
  return { modules, others: others.filter((path) => !files.has(path)) };
}

/** Signatures, and files for preprocessors that the Setup program brings, of any extension. */
function unusualSources(
  { tracker, context: { configuration } }: Workshop,
  { signatures, mainFile, sourceDirectories }: Component,
  survey: Survey,
  source: string,
): string[] {
  const custom = configuration.get("custom-preprocessor-extensions");
  const named = [...signatures, ...survey.listed]
    .map((name) => ({ stem: name.replaceAll(".", "/"), isFound: survey.modules.has(name) }));
  const isFound = Boolean(survey.main ?? survey.foreignMain);
  if (mainFile) named.push({ stem: mainFile.replace(/\.[^./]*$/, ""), isFound });
  return named.flatMap(({ stem, isFound }) =>
    sourceDirectories.map((folder) => resolve(source, folder, stem)).flatMap((path) => {
      if (isFound) return custom.map((extension) => `${path}.${extension}`);
      const name = basename(path).replace(/\W/g, "\\$&");
      return listed(tracker, dirname(path), new RegExp(`^${name}\\.[\\w-]+$`));
    })
  );
}

function listed({ inputs }: Tracker, folder: string, only: RegExp): string[] {
  return inputs.list(folder, only).map((name) => join(folder, name));
}

/** The Setup program may make the main file itself; if not, it will say what is missing. */
function surveyDespiteMain(workshop: Workshop, planned: PlannedComponent, source: string): Survey {
  const site = siteOf(workshop, planned, source);
  try {
    return surveyOf(planned, site, workshop.tracker);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    const description = { ...planned.description, mainFile: undefined };
    return surveyOf({ ...planned, description }, site, workshop.tracker);
  }
}

/**
 * The sources of the modules in Cabal's build directory, and the files that they were found to
 * read. Generated code may import modules that the Cabal file does not list.
 */
export async function discoveredFiles(
  { project: { toolchain }, tracker }: Workshop,
  { components }: PlannedPackage,
  source: string,
  dist: string,
): Promise<string[]> {
  const folders = new Set(components.flatMap(({ description }) => description.sourceDirectories));
  const found = new Set<string>();
  for (const name of walk(dist).filter((name) => name.endsWith(".hi"))) {
    const { dependentFiles } = await readInterface(toolchain, join(dist, name));
    for (const path of dependentFiles) found.add(resolveThroughLinks(source, path));
    // Where Cabal's folders end and the module's name begins is not known, so each place is tried.
    const parts = name.slice(0, -".hi".length).split("/");
    const stems = parts.map((_, at) => parts.slice(at)).filter(([first]) =>
      /^\p{Lu}/u.test(first!)
    );
    for (
      const stem of stems.flatMap((it) => [...folders].map((at) => resolve(source, at, ...it)))
    ) {
      for (const ending of ["hs", "lhs", "hs-boot"]) found.add(`${stem}.${ending}`);
    }
  }
  return [...found].filter((path) => !isInside(dist, path) && !tracker.isOwn(path) && exists(path));
}
