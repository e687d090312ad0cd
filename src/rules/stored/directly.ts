/** Makes an entry of the store by driving GHC, with the same actions as for a project's packages. */

import { perform } from "../../engine/engine.ts";
import { expandGlob } from "../../haskell/cabal/glob.ts";
import { haskellString, type Installation } from "../../haskell/cabal/paths_module.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { all } from "../../platform/async/all.ts";
import { once } from "../../platform/async/once.ts";
import { CairnError } from "../../platform/error.ts";
import { copyAtomically, exists, makeDirectory, move, walk } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { basename, dirname, isInside, join, resolve } from "../../platform/files/path.ts";
import { KIND_WORDS } from "../../project/plan/names.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import { type Contents, databaseOf, writeContents } from "../../store/entry.ts";
import { STORE_MARK, STORE_PADDING, storeField } from "../../store/relocation.ts";
import type { Build } from "../build.ts";
import type { Built } from "../built.ts";
import { type Placed, prepareTask, scanComponent } from "../component/prepare.ts";
import { builtLibrary, compileComponent, linkLibrary, linkProgram } from "../component/rules.ts";
import { databaseAction } from "../database.ts";
import { ComponentPaths } from "../paths.ts";
import { BUILD_FOLDER, type NewEntry } from "./new_entry.ts";

/** Gives the finished folder. */
export async function fillEntry(build: Build, entry: NewEntry): Promise<string> {
  const { planned, source, staging } = entry;
  const libraries: Contents["libraries"][number][] = [];
  const programs: Contents["programs"][number][] = [];
  for (const [component, { library, program }] of await buildComponents(build, entry)) {
    if (library) {
      const unit = installLibrary(entry, component, library.unit);
      const { interfaceDigest } = library;
      const { digest: codeDigest, isPure } = await library.code(build);
      libraries.push({ unit, interfaceDigest, codeDigest, isPure });
    } else if (program) {
      const path = join(staging, "bin", basename(program.path));
      move(program.path, path);
      programs.push({ name: component.name, path, digest: program.digest });
    }
  }
  const { dataDirectory, dataFiles, formatVersion } = planned.description;
  const data = resolve(source, dataDirectory);
  for (
    const name of dataFiles.flatMap((glob) => expandGlob(new Inputs(), data, glob, formatVersion))
  ) {
    copyAtomically(join(data, name), join(staging, "share", name));
  }
  const units = libraries.map(({ unit }) => unit);
  const { engine, project: { toolchain } } = build;
  await perform(
    engine,
    databaseAction(toolchain, databaseOf(staging), units, { relocatable: true }),
  );
  writeContents(staging, { libraries, programs });
  return staging;
}

/** They are no nodes of the graph, since only the entry lasts. */
function buildComponents(outer: Build, entry: NewEntry): Promise<[PlannedComponent, Built][]> {
  const { planned, edition } = entry;
  const build: Build = {
    ...outer,
    component: (_, each) => each.package === planned ? own(each) : outer.component(outer, each),
  };
  const own = once(async (component: PlannedComponent): Promise<Built> => {
    const isShared = edition === "shared" && build.project.toolchain.isDynamic;
    const task = await prepareTask(build, placeInScratch(build, entry, component), isShared);
    const compiled = await compileComponent(build, task);
    if (component.description.kind !== "library") return await linkProgram(build, compiled);
    const code = linkLibrary(build, compiled);
    return { library: builtLibrary(compiled, () => code) };
  });
  return all(planned.components.map(async (component): Promise<[PlannedComponent, Built]> => {
    const built = await own(component);
    await built.library?.code(build);
    return [component, built];
  }));
}

export function placeInScratch(
  { disk }: Build,
  entry: Pick<NewEntry, "source" | "entry">,
  planned: PlannedComponent,
): Placed {
  const paths = scratchPaths(entry, planned);
  const sources = scanComponent(planned, paths, disk);
  return { planned, paths, sources, installation: installationOf(entry) };
}

function scratchPaths(
  { source }: Pick<NewEntry, "source">,
  { description: { kind, name } }: PlannedComponent,
): ComponentPaths {
  return new ComponentPaths(source, join(source, BUILD_FOLDER, `${KIND_WORDS[kind]}-${name}`));
}

function installationOf({ entry }: Pick<NewEntry, "entry">): Installation {
  const field = `drop ${STORE_MARK.length} ${haskellString(storeField(dirname(entry)))}`;
  const folder = (name: string) => `/${basename(entry)}/${name}`;
  return {
    prefix: `dropWhileEnd (== '${STORE_PADDING}') (${field})`,
    programs: folder("bin"),
    libraries: folder("lib"),
    data: folder("share"),
  };
}

/** Moves a library's files into the entry, and describes it there. */
function installLibrary(
  entry: NewEntry,
  planned: PlannedComponent,
  unit: InstalledUnit,
): InstalledUnit {
  const { source, staging } = entry;
  const paths = scratchPaths(entry, planned);
  const home = join(staging, "lib", planned.description.name);
  makeDirectory(home);
  for (const name of walk(paths.objects).filter((name) => /[._]hi$/.test(name))) {
    move(join(paths.objects, name), join(home, name));
  }
  for (const name of walk(paths.libraries)) move(join(paths.libraries, name), join(home, name));

  const { installIncludes, includeDirectories, place } = planned.description;
  const folders = [".", ...includeDirectories, paths.objects];
  for (const name of installIncludes) {
    const header = folders.map((folder) => resolve(source, folder, name)).find(exists);
    if (!header) {
      const cause = `\`${name}\` of \`install-includes\` does not exist`;
      throw new CairnError("C-3011", `Cannot install \`${planned.name}\`: ${cause}`, { place });
    }
    copyAtomically(header, join(home, "include", name));
  }
  const lasting = (paths: readonly string[]) => paths.filter((path) => !isInside(source, path));
  const libraryDirectories = [home, ...lasting(unit.libraryDirectories)];
  return {
    ...unit,
    importDirectories: [home],
    libraryDirectories,
    dynamicLibraryDirectories: libraryDirectories,
    dataDirectory: join(staging, "share"),
    includeDirectories: [
      ...installIncludes.length > 0 ? [join(home, "include")] : [],
      ...lasting(unit.includeDirectories),
    ],
  };
}
