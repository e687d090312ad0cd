/** The files that a package built by its Setup program depends on, as far as Cairn can see. */

import { CairnError } from "../../platform/error.ts";
import { exists, resolveThroughLinks, walk } from "../../platform/files/files.ts";
import { isInside, join, resolve } from "../../platform/files/path.ts";
import type { PlannedPackage } from "../../project/plan/plan.ts";
import { readInterface } from "../../project/toolchain/interface.ts";
import { surveyOf } from "../direct/prepare.ts";
import { siteOf } from "../placement.ts";
import { shippedFiles, type SourceModule } from "../survey/survey.ts";
import type { Workshop } from "../workshop.ts";

interface EditableInputs {
  readonly modules: readonly SourceModule[];
  /** All files besides those of the modules. */
  readonly others: readonly string[];
}

export function editableInputs(
  workshop: Workshop,
  planned: PlannedPackage,
  source: string,
): EditableInputs {
  const { tracker, context: { configuration } } = workshop;
  const { description: owner } = planned;
  const modules: SourceModule[] = [];
  const others = [owner.file, ...shippedFiles(owner, source, tracker)];
  if (owner.buildType === "Configure") {
    const scripts = ["configure", "configure.ac", `${owner.name}.buildinfo.in`];
    others.push(...scripts.map((name) => join(source, name)));
  }
  for (const component of planned.components) {
    const { cSources, cxxSources, asmSources, cmmSources, sourceDirectories } =
      component.description;
    try {
      const survey = surveyOf(component, siteOf(workshop, component, source), tracker);
      const foreign = [cSources, cxxSources, asmSources, cmmSources, survey.foreignMain ?? []]
        .flat()
        .map((path) => resolve(source, path));
      const signatures = component.description.signatures;
      const unusual = (names: readonly string[], extensions: readonly string[]) =>
        names.flatMap((name) =>
          sourceDirectories.flatMap((folder) =>
            extensions.map((ending) => `${resolve(source, folder, ...name.split("."))}.${ending}`)
          )
        );
      modules.push(...survey.modules.values());
      others.push(
        ...foreign.flatMap((file) => [file, ...survey.includedBy(file)]),
        ...[...survey.modules.values()].flatMap((each) =>
          [each.bootFile ?? [], each.otherFiles].flat()
        ),
        ...survey.runsCode ? survey.undeclaredReads() : [],
        ...unusual(signatures, ["hsig", "lhsig"]),
        ...unusual(survey.listed, configuration.get("custom-preprocessor-extensions")),
      );
    } catch (error) {
      // The Setup program may make the main file itself; if not, it will say what is missing.
      if (!(error instanceof CairnError)) throw error;
    }
  }
  const files = new Set(modules.map(({ file }) => file));
  return { modules, others: others.filter((path) => !files.has(path)) };
}

/** The files that the modules in Cabal's build directory were found to read. */
export async function discoveredFiles(
  { project: { toolchain }, tracker }: Workshop,
  source: string,
  dist: string,
): Promise<string[]> {
  const found = new Set<string>();
  for (const name of walk(dist).filter((name) => name.endsWith(".hi"))) {
    const { dependentFiles } = await readInterface(toolchain, join(dist, name));
    for (const path of dependentFiles) found.add(resolveThroughLinks(source, path));
  }
  return [...found].filter((path) => !isInside(dist, path) && !tracker.isOwn(path) && exists(path));
}
