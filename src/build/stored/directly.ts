/** Makes an entry of the store by driving GHC, with the same steps as for a project's packages. */

import { expandGlob } from "../../haskell/cabal/glob.ts";
import type { InstalledUnit } from "../../haskell/ghc/installed_unit.ts";
import { once } from "../../platform/async/once.ts";
import { CairnError } from "../../platform/error.ts";
import { copyAtomically, exists, makeDirectory, walk } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { basename, dirname, isInside, join, resolve } from "../../platform/files/path.ts";
import { KIND_WORDS } from "../../project/plan/names.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import { writeDatabase } from "../../project/toolchain/database.ts";
import { type Contents, databaseOf, writeContents } from "../../store/entry.ts";
import { STORE_MARK, STORE_PADDING, storeField } from "../../store/relocation.ts";
import type { Built } from "../built.ts";
import { buildComponent } from "../direct/component.ts";
import { haskellString, type Installation } from "../direct/paths_module.ts";
import { prepareTask, surveyOf } from "../direct/prepare.ts";
import { Site } from "../site.ts";
import { all } from "../steps/recorded_step.ts";
import { Tracker } from "../steps/tracker.ts";
import type { Workshop } from "../workshop.ts";
import { BUILD_FOLDER, type Order } from "./order.ts";

/** Gives the finished folder. `read` learns of every file that the steps read. */
export async function fillEntry(workshop: Workshop, order: Order, read: Inputs): Promise<string> {
  const { planned, source, staging } = order;
  const libraries: Contents["libraries"][number][] = [];
  const programs: Contents["programs"][number][] = [];
  for (const [component, { library, program }] of await buildComponents(workshop, order, read)) {
    if (library) {
      const unit = installLibrary(order, component, library.unit);
      const { interfaceDigest } = library;
      libraries.push({ unit, interfaceDigest, codeDigest: await library.codeDigest });
    } else if (program) {
      const path = move(program.path, join(staging, "bin", basename(program.path)));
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
  const options = { relocatable: true, signal: workshop.signal };
  await writeDatabase(workshop.project.toolchain, databaseOf(staging), units, options);
  writeContents(staging, { libraries, programs });
  return staging;
}

function buildComponents(
  outer: Workshop,
  order: Order,
  read: Inputs,
): Promise<[PlannedComponent, Built][]> {
  const { planned, source } = order;
  const tracker = new Tracker(
    read,
    [join(source, BUILD_FOLDER), outer.store.directory],
    source,
  );
  const build = (component: PlannedComponent): Promise<Built> =>
    component.package === planned ? buildOwn(component) : outer.build(component);
  const buildOwn = once(async (component: PlannedComponent) => {
    const site = siteOf(order, component);
    const survey = surveyOf(component, site, tracker);
    const placed = {
      planned: component,
      site,
      tracker,
      survey,
      installation: installationOf(order),
    };
    const isShared = order.edition === "shared" && outer.project.toolchain.isDynamic;
    const runner = outer.runnerFor(component);
    return await buildComponent(await prepareTask({ ...outer, build }, placed, runner, isShared));
  });
  return all(planned.components.map(async (component): Promise<[PlannedComponent, Built]> => {
    const built = await build(component);
    await built.library?.codeDigest;
    return [component, built];
  }));
}

export function siteOf(
  { source }: Pick<Order, "source">,
  { description: { kind, name } }: PlannedComponent,
): Site {
  return new Site(source, join(source, BUILD_FOLDER, `${KIND_WORDS[kind]}-${name}`));
}

export function installationOf({ entry }: Pick<Order, "entry">): Installation {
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
  order: Order,
  planned: PlannedComponent,
  unit: InstalledUnit,
): InstalledUnit {
  const { source, staging } = order;
  const site = siteOf(order, planned);
  const home = join(staging, "lib", planned.description.name);
  makeDirectory(home);
  for (const name of walk(site.objects).filter((name) => /[._]hi$/.test(name))) {
    move(join(site.objects, name), join(home, name));
  }
  for (const name of walk(site.libraries)) move(join(site.libraries, name), join(home, name));

  const { installIncludes, includeDirectories, place } = planned.description;
  const folders = [".", ...includeDirectories, site.objects];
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

function move(from: string, to: string): string {
  makeDirectory(dirname(to));
  Deno.renameSync(from, to);
  return to;
}
