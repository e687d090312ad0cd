/** Shows what has been built to `exec`, hooks and tests: one folder of programs, one database. */

import { stampOf } from "../platform/files/digests.ts";
import { copyAtomically, exists, remove, stat } from "../platform/files/files.ts";
import { basename, join } from "../platform/files/path.ts";
import type { Layout } from "../project/layout.ts";
import { componentName, packageId } from "../project/plan/names.ts";
import type { PlannedComponent } from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import { writeDatabase } from "../project/toolchain/database.ts";
import { type Built, type BuiltLibrary, closureOf } from "./built.ts";
import { type Entry, manifestFile, readManifest, writeManifest } from "./manifest.ts";
import { all } from "./steps/recorded_step.ts";
import type { Workshop } from "./workshop.ts";

/** Gives the files that make up the installation. */
export async function install(
  workshop: Workshop,
  built: ReadonlyMap<PlannedComponent, Built>,
  request: BuildRequest,
): Promise<string[]> {
  const { layout, project: { toolchain }, context: { signal } } = workshop;
  const before = readManifest(layout);
  const entries = new Map(Object.entries(before));
  // Programs that no manifest lists would never be removed.
  if (entries.size === 0) [false, true].forEach((each) => remove(programFolder(layout, each)));
  for (const [component, result] of built) {
    const entry = entryFor(workshop, component, result, request, before[component.name]);
    if (entry && !component.instance) entries.set(component.name, entry);
  }
  for (const [component, library] of instantiations(built)) {
    const entry = entryFor(workshop, component, { library, outputs: [] }, request, undefined)!;
    entries.set(library.unit.id, { ...entry, isProject: false });
  }
  dropOutdated(workshop, entries);

  const kept = [...entries.values()];
  const programs = kept.flatMap(({ program }) => program?.path ?? []);
  for (const { program } of Object.values(before)) {
    if (program && !programs.includes(program.path)) remove(program.path);
  }
  const databases = [[layout.localDatabase, false], [layout.snapshotDatabase, true]] as const;
  await all(databases.map(([database, isStored]) => {
    const units = kept.flatMap((each) =>
      each.isStored === isStored ? each.library?.unit ?? [] : []
    );
    return writeDatabase(toolchain, database, units, { signal });
  }));
  writeManifest(layout, Object.fromEntries(entries));
  const caches = databases.map(([database]) => join(database, "package.cache"));
  return [manifestFile(layout), ...programs, ...caches];
}

function programFolder(layout: Layout, isStored: boolean): string {
  return isStored ? join(layout.snapshotRoot, "bin") : layout.binDirectory;
}

/** The instances of Backpack libraries, which no Cabal file declares. */
function instantiations(
  built: ReadonlyMap<PlannedComponent, Built>,
): (readonly [PlannedComponent, BuiltLibrary])[] {
  return [...built].flatMap(([component, { library }]) =>
    closureOf(component.package.fallback && library ? [library] : [])
      .filter((each) => each !== library || component.instance)
      .filter(({ unit, database }) => unit.instantiation && database === library?.database)
      .map((each) => [component, each] as const)
  );
}

function entryFor(
  { layout }: Workshop,
  { package: owner, description }: PlannedComponent,
  { library, program }: Built,
  { targets, flags, ghcOptions }: BuildRequest,
  before: Entry | undefined,
): Entry | undefined {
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
  if (!program || description.kind !== "executable") return undefined;
  const path = join(programFolder(layout, isStored), basename(program.path));
  const isCurrent = before?.program?.digest === program.digest &&
    before.program.stamp === stampOf(stat(path));
  if (!isCurrent) copyAtomically(program.path, path);
  return { ...entry, program: { path, digest: program.digest, stamp: stampOf(stat(path)) } };
}

/** Drops what the project no longer has, and libraries built against what is no longer there. */
function dropOutdated({ project, installed }: Workshop, entries: Map<string, Entry>): void {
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
