/** Finds a dependency in the store, or puts it there: from the team cache, or by building it. */

import { exists, remove } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { basename, dirname, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { packageId } from "../../project/plan/names.ts";
import type { PlannedComponent, PlannedPackage } from "../../project/plan/plan.ts";
import { type Ingredients, plannedIngredients } from "../../project/plan/store_key.ts";
import type { Wanted } from "../../store/cache/team_cache.ts";
import { manifestOf, readContents } from "../../store/entry.ts";
import { damagedFile, looksUntouched, markSound } from "../../store/integrity.ts";
import { hasMoved, relocateEntry } from "../../store/moved.ts";
import { placesOf, writeProvenance } from "../../store/provenance.ts";
import { type Edition, editionOf, entryName } from "../../store/store.ts";
import { type Build, stopDryRun } from "../build.ts";
import type { Built } from "../built.ts";
import { type Needs, needsOf, resultsOf } from "../installed_package.ts";
import { BUILD_FOLDER, inScratch, type NewEntry, stagingOf } from "./new_entry.ts";
import { isFaithfulCopy, writableSource } from "./source.ts";
import { systemFilesIn, systemIngredients } from "./system.ts";

type Item = Pick<NewEntry, "planned" | "edition" | "needs">;

export async function storedPackage(
  build: Build,
  planned: PlannedPackage,
  edition: Edition,
): Promise<(component: PlannedComponent) => Built> {
  const { store, cache, request: { dryRun } } = build;
  const subject = planned.description.name;
  const isNew = !store.mayHave(planned, edition);
  const reason = isNew && store.mayHave(planned, "static")
    ? "it has no shared library yet"
    : "it is not in the store";
  const step = { subject, action: "build" };
  if (isNew) {
    if (dryRun) stopDryRun(build, step, reason);
    // The download goes on while its dependencies compile. A failure shows when it is needed.
    if (!cache?.isUsable) build.sourceOf(planned).catch(() => {});
  }

  const needs = await needsOf(build, planned);
  const item = { planned, edition, needs };
  const wanted = await identify(build, item);
  const entry = store.entry(wanted.name);
  let contents = readContents(entry);
  if (contents && !looksUntouched(entry) && await discardIfDamaged(build, planned, entry)) {
    contents = undefined;
  }
  if (contents && !hasMoved(entry)) cache?.offer(wanted, false);
  else if (dryRun) stopDryRun(build, step, reason);
  else {
    await supply(build, item, wanted);
    contents = readContents(entry)!;
  }
  return resultsOf(build, planned, entry, contents, needs);
}

/** Looks at every file of an entry. A dry run only says whether one is damaged. */
export async function discardIfDamaged(
  { store, request: { dryRun }, context: { emit, signal } }: Build,
  planned: PlannedPackage,
  entry: string,
): Promise<boolean> {
  using _lock = await store.lock(basename(entry), { signal });
  const contents = readContents(entry);
  if (!contents) return true;
  const virtualModules = planned.components.flatMap(({ description }) =>
    description.virtualModules
  );
  const name = damagedFile(entry, contents, virtualModules);
  if (dryRun) return name !== undefined;
  if (name === undefined) markSound(entry);
  else {
    const text = `\`${packageId(planned.description)}\` is built again, since \`${
      join(entry, name)
    }\` is missing or damaged`;
    emit({ kind: "message", level: "info", text });
    remove(manifestOf(entry));
  }
  return name !== undefined;
}

/**
 * The plan's key covers all that the project decides. But GHC may compile the same input to
 * different interfaces, so the name also has those of the libraries that it is built against.
 */
async function identify(
  build: Build,
  { planned, edition, needs }: Item,
): Promise<Wanted> {
  const interfaces = [...Map.groupBy(needs.libraries, ({ unit }) => unit.package)]
    .map(([name, libraries]) => [
      `the interface of \`${name}\``,
      fingerprint(libraries.map(({ unit, interfaceDigest }) => unit.id + interfaceDigest).sort()),
    ]);
  const found = {
    ...await systemIngredients(build, planned),
    ...Object.fromEntries(interfaces.sort()),
    ...placesOfData(needs),
  };
  return {
    subject: planned.description.name,
    packageId: packageId(planned.description),
    name: entryName(planned, edition, found),
    ingredients: { ...plannedIngredients(planned, build.project.recipe), ...found },
  };
}

/** A program or a splice may keep the path of a library's data files, which each edition has anew. */
function placesOfData({ libraries }: Needs): Ingredients {
  return Object.fromEntries(
    libraries.flatMap(({ unit, database }) =>
      database && editionOf(dirname(database)) === "static" && exists(unit.dataDirectory ?? "")
        ? [[`the edition of \`${unit.package}\``, "static"]]
        : []
    ).sort(),
  );
}

async function supply(
  build: Build,
  item: Item,
  wanted: Wanted,
): Promise<void> {
  const { store, cache, project, context: { emit, configuration, signal } } = build;
  const text = `Waiting for another build of \`${wanted.packageId}\``;
  using _lock = await store.lock(wanted.name, {
    signal,
    onWait: () => emit({ kind: "message", level: "info", text }),
  });
  signal.throwIfAborted();
  const entry = store.entry(wanted.name);
  if (readContents(entry) && hasMoved(entry)) {
    relocateEntry(entry, placesOf(configuration.stackRoot, project.toolchain));
  }
  if (readContents(entry) || await cache?.restore(wanted)) return;

  const difference = store.nearestDifference(wanted.packageId, wanted.ingredients);
  if (item.edition === "shared" && store.mayHave(item.planned, "static")) {
    const text = `\`${wanted.packageId}\` is compiled again, to give it a shared library`;
    emit({ kind: "message", level: "info", text });
  } else if (difference) {
    const text = `\`${wanted.packageId}\` is in the store with another key: ${difference}`;
    emit({ kind: "message", level: "explain", text });
  }
  await makeEntry(build, item, wanted);
  cache?.offer(wanted, true);
}

async function makeEntry(
  build: Build,
  item: Item,
  { name, ingredients }: Wanted,
): Promise<void> {
  const { store, project, context: { configuration } } = build;
  const { planned } = item;
  const scratch = store.scratch(name);
  const copy = join(scratch, "source");
  if (exists(copy) && !isFaithfulCopy(await build.sourceOf(planned), copy)) remove(scratch);
  const source = await writableSource(build, planned, copy);
  const entry = { ...item, source, entry: store.entry(name), staging: stagingOf(source) };
  remove(entry.staging);
  // Cabal cannot tell what a stopped build left half written.
  if (planned.fallback) remove(join(source, BUILD_FOLDER));
  const read = new Inputs();
  const { fillEntry } =
    await (planned.fallback ? import("./by_setup.ts") : import("./directly.ts"));
  const finished = await fillEntry(inScratch(build, source, read), entry);
  writeProvenance(finished, {
    ingredients,
    systemFiles: planned.fallback ? {} : systemFilesIn(build, read),
    store: store.directory,
    places: placesOf(configuration.stackRoot, project.toolchain),
  });
  store.publish(name, finished);
  if (!configuration.get("build.keep-tmp-files")) remove(scratch);
}
