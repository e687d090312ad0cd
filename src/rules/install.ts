/** Shows what has been built to `exec`, hooks and tests: one folder of programs, one database. */

import type { Action } from "../engine/action.ts";
import { perform } from "../engine/engine.ts";
import { all } from "../platform/async/all.ts";
import { exists, remove } from "../platform/files/files.ts";
import { basename, dirname, join } from "../platform/files/path.ts";
import type { Layout } from "../project/layout.ts";
import { componentName, packageId } from "../project/plan/names.ts";
import type { PlannedComponent } from "../project/plan/plan.ts";
import { type Build, type Products, rule } from "./build.ts";
import { type Built, type BuiltLibrary, closureOf } from "./built.ts";
import { databaseAction } from "./database.ts";
import { type Installed, manifestFile, readManifest, writeManifest } from "./manifest.ts";

/** Gives the project's programs, as installed. */
export async function install({ build, built }: Products): Promise<string[]> {
  const { layout, engine, project: { plan } } = build;
  const isWhole = plan.components.every((component) => built.has(component));
  const programs = await (isWhole ? registerAll(build, null) : register(build, built));
  const copies = new Map([...built].flatMap(([component, result]) => {
    const path = installedPath(layout, component, result);
    return path ? [[path, result.program!.path]] : [];
  }));
  await all([...copies].map(([path, from]) => perform(engine, copyAction(from, path))));
  build.keep(programs);
  return programs.filter((path) => dirname(path) === layout.binDirectory);
}

/** All that the lists need of a component, so that most edits leave them alone. */
type Listed = Pick<Built, "library"> & { readonly program?: { readonly path: string } };

const listedOf = rule(
  (build, component: PlannedComponent): Promise<Listed> => build.component(build, component),
  (before, now) => before.library === now.library && before.program?.path === now.program?.path,
);

const registerAll = rule(async (build, _: null) => {
  const listed = build.project.plan.components
    .map(async (component) => [component, await listedOf(build, component)] as const);
  return await register(build, new Map(await all(listed)));
});

/** Writes the manifest and the databases, and gives every program that the manifest lists. */
async function register(
  build: Build,
  built: ReadonlyMap<PlannedComponent, Listed>,
): Promise<string[]> {
  const { layout, project: { toolchain }, engine } = build;
  const before = readManifest(layout);
  const entries = new Map(Object.entries(before));
  // Programs that no manifest lists would never be removed.
  if (entries.size === 0) [false, true].forEach((each) => remove(programFolder(layout, each)));
  for (const [component, result] of built) {
    const entry = entryFor(build, component, result, before[component.name]);
    if (entry && !component.instance) entries.set(component.name, entry);
  }
  for (const [component, library] of instantiations(built)) {
    entries.set(library.unit.id, { ...entryFor(build, component, { library })!, isProject: false });
  }
  dropOutdated(build, entries);

  const kept = [...entries.values()];
  const programs = kept.flatMap(({ program }) => program?.path ?? []);
  for (const { program } of Object.values(before)) {
    if (program && !programs.includes(program.path)) remove(program.path);
  }
  const databases = [[layout.localDatabase, false], [layout.snapshotDatabase, true]] as const;
  await all(databases.map(([database, isStored]) => {
    const units = kept.flatMap((each) => each.isStored === isStored && each.library?.unit || []);
    return perform(engine, databaseAction(toolchain, database, units));
  }));
  writeManifest(layout, Object.fromEntries(entries));
  // A library of an earlier build is listed only for as long as its folder is there. One in the
  // store is left out, since what a build keeps counts as used, and would never be collected.
  const ids = new Set(built.values().map(({ library }) => library?.unit.id));
  const earlier = kept.flatMap(({ library, isStored }) =>
    library && !isStored && !ids.has(library.unit.id)
      ? library.unit.libraryDirectories.slice(0, 1)
      : []
  );
  build.keep([manifestFile(layout), ...earlier]);
  return programs;
}

function copyAction(from: string, path: string): Action {
  const operations = [{ kind: "copy", from, path } as const];
  return { id: path, isAtomic: true, inputs: [from], outputs: [path], operations };
}

function installedPath(
  layout: Layout,
  { package: owner, description }: PlannedComponent,
  { program }: Listed,
): string | undefined {
  return program && description.kind === "executable"
    ? join(programFolder(layout, owner.storeKey !== undefined), basename(program.path))
    : undefined;
}

function programFolder(layout: Layout, isStored: boolean): string {
  return isStored ? join(layout.snapshotRoot, "bin") : layout.binDirectory;
}

/** The instances of Backpack libraries, which no Cabal file declares. */
function instantiations(
  built: ReadonlyMap<PlannedComponent, Listed>,
): (readonly [PlannedComponent, BuiltLibrary])[] {
  return [...built].flatMap(([component, { library }]) =>
    closureOf(component.package.fallback && library ? [library] : [])
      .filter((each) => each !== library || component.instance)
      .filter(({ unit, database }) => unit.instantiation && database === library?.database)
      .map((each) => [component, each] as const)
  );
}

function entryFor(
  { layout, request: { targets, flags, ghcOptions } }: Build,
  component: PlannedComponent,
  listed: Listed,
  before?: Installed,
): Installed | undefined {
  const [{ package: owner }, { library }] = [component, listed];
  const isStored = owner.storeKey !== undefined;
  const entry = { isProject: owner.role === "project", isStored };
  if (library) {
    const { unit, interfaceDigest, dependencies } = library;
    const needs = Object.fromEntries(
      dependencies.map((each) => [each.unit.id, each.interfaceDigest]),
    );
    const words = entry.isProject ? [] : [owner.description.name, packageId(owner.description)];
    const earlier = before?.library?.unit.id === unit.id ? before.library.target : undefined;
    const target = targets.find((word) => words.includes(word)) ?? earlier;
    const options = { flags, ghcOptions };
    return { ...entry, library: { unit, interfaceDigest, needs, options, target } };
  }
  const path = installedPath(layout, component, listed);
  return path ? { ...entry, program: { path } } : undefined;
}

/** Drops what the project no longer has, and libraries built against what is no longer there. */
function dropOutdated({ project, installed }: Build, entries: Map<string, Installed>): void {
  const declared = new Set(
    project.packages.flatMap(({ description }) =>
      description.components.map((component) => componentName(description, component))
    ),
  );
  const globals = project.installed.map(({ id }) => [id, installed(id).interfaceDigest] as const);
  // What once replaced one of GHC's own packages would go on hiding it.
  const unreplaced = new Set(project.installed.map((unit) => unit.package));
  for (let size = -1; size !== entries.size;) {
    size = entries.size;
    const interfaces = new Map(globals);
    for (const { library } of entries.values()) {
      if (library) interfaces.set(library.unit.id, library.interfaceDigest);
    }
    for (const [name, { isProject, library }] of entries) {
      const fits = !library || (library.unit.libraryDirectories.slice(0, 1).every(exists) &&
        Object.entries(library.needs).every(([id, digest]) => interfaces.get(id) === digest));
      const isGone = isProject ? !declared.has(name) : unreplaced.has(library?.unit.package ?? "");
      if (!fits || isGone) entries.delete(name);
    }
  }
}
