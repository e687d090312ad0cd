/** The files that a package built by its Setup program depends on, as far as Cairn can see. */

import type { TrackedDisk } from "../../engine/tracked_disk.ts";
import type { Component, Package } from "../../haskell/cabal/description.ts";
import { CairnError } from "../../platform/error.ts";
import { basename, dirname, join, resolve } from "../../platform/files/path.ts";
import type { PlannedComponent, PlannedPackage } from "../../project/plan/plan.ts";
import type { Build } from "../build.ts";
import { scanComponent } from "../component/prepare.ts";
import { pathsFor } from "../placement.ts";
import { type ComponentSources, shippedFiles, type SourceModule } from "../sources/sources.ts";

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
  build: Build,
  planned: PlannedPackage,
  source: string,
): EditableInputs {
  const { disk } = build;
  const { description: owner } = planned;
  const modules: SourceModule[] = [];
  const others = [owner.file, ...shippedFiles(owner, source, disk)];
  const scripts = SCRIPTS[owner.buildType];
  for (const component of planned.components) {
    const { description } = component;
    const sources = scanDespiteMain(build, component, source);
    const headerFolders = [".", ...description.includeDirectories].map((it) => resolve(source, it));
    const { cSources, cxxSources, asmSources, cmmSources, installIncludes } = description;
    const including = [
      ...[cSources, cxxSources, asmSources, cmmSources, sources.foreignMain ?? []].flat()
        .map((path) => resolve(source, path)),
      ...unusualSources(build, description, sources, source),
    ];
    modules.push(...sources.modules.values());
    others.push(
      ...including.flatMap((file) => [file, ...sources.includedBy(file)]),
      ...[...sources.modules.values()].flatMap((each) =>
        [each.bootFile ?? [], each.otherFiles].flat()
      ),
      ...sources.runsCode ? sources.undeclaredReads() : [],
      ...headerFolders.flatMap((folder) => [
        ...installIncludes.map((name) => resolve(folder, name)),
        ...scripts ? listed(disk, folder, scripts) : [],
      ]).filter((path) => !disk.inputs.isFile(`${path}.in`)),
    );
  }
  const files = new Set(modules.map(({ file }) => file));
  return { modules, others: others.filter((path) => !files.has(path)) };
}

/** Signatures, and files for preprocessors that the Setup program brings, of any extension. */
function unusualSources(
  { disk, context: { configuration } }: Build,
  { signatures, mainFile, sourceDirectories }: Component,
  sources: ComponentSources,
  source: string,
): string[] {
  const custom = configuration.get("custom-preprocessor-extensions");
  const named = [...signatures, ...sources.listed]
    .map((name) => ({ stem: name.replaceAll(".", "/"), isFound: sources.modules.has(name) }));
  const isFound = Boolean(sources.main ?? sources.foreignMain);
  if (mainFile) named.push({ stem: mainFile.replace(/\.[^./]*$/, ""), isFound });
  return named.flatMap(({ stem, isFound }) =>
    sourceDirectories.map((folder) => resolve(source, folder, stem)).flatMap((path) => {
      if (isFound) return custom.map((extension) => `${path}.${extension}`);
      const name = basename(path).replace(/\W/g, "\\$&");
      return listed(disk, dirname(path), new RegExp(`^${name}\\.[\\w-]+$`));
    })
  );
}

function listed({ inputs }: TrackedDisk, folder: string, only: RegExp): string[] {
  return inputs.list(folder, only).map((name) => join(folder, name));
}

/** The Setup program may make the main file itself; if not, it will say what is missing. */
function scanDespiteMain(
  build: Build,
  planned: PlannedComponent,
  source: string,
): ComponentSources {
  const paths = pathsFor(build, planned, source);
  try {
    return scanComponent(planned, paths, build.disk);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    const description = { ...planned.description, mainFile: undefined };
    return scanComponent({ ...planned, description }, paths, build.disk);
  }
}
