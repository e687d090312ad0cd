/**
 * The manuals of stored dependencies. An entry of the store never changes, so they are kept beside
 * the store, in `documentation/<entry>/<style>/`, and never change either.
 */

import type { Action } from "../../engine/action.ts";
import { perform } from "../../engine/engine.ts";
import { exists, remove } from "../../platform/files/files.ts";
import { basename, dirname, join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { fingerprint } from "../../platform/hash.ts";
import { holdFolder } from "../../project/sources/held.ts";
import { type Build, engineFor, stopDryRun } from "../build.ts";
import type { BuiltLibrary } from "../built.ts";
import { prepareTask } from "../component/prepare.ts";
import { generateSources } from "../component/rules.ts";
import { stepOf } from "../component/task.ts";
import { needsOf } from "../installed_package.ts";
import { storedSetup } from "../stored/by_setup.ts";
import { placeInScratch } from "../stored/directly.ts";
import { inScratch, type NewEntry, stagingOf } from "../stored/new_entry.ts";
import { writableSource } from "../stored/source.ts";
import { setupHaddock } from "./by_setup.ts";
import { haddockOperations } from "./directly.ts";
import { interfaceFileOf, type Manual, manualName, type ManualRequest } from "./manual.ts";

type Copy = Omit<NewEntry, "edition">;

const REASON = "it has not been documented with these options";

export async function storedManual(
  build: Build,
  wanted: Omit<ManualRequest, "directory">,
  library: BuiltLibrary,
): Promise<Manual> {
  const { context: { configuration, signal }, store, request: { dryRun } } = build;
  const { planned, style, links } = wanted;
  const entry = dirname(library.database!);
  const name = manualName(planned);
  const digest = fingerprint([basename(entry), name, style, links]);
  const home = join(sharedDirectory(configuration), "documentation", basename(entry));
  const directory = join(holdFolder(configuration, home), digest);
  const manual = {
    name,
    directory,
    interfaceFile: interfaceFileOf({ planned, directory }),
    digest,
  };
  build.keep([directory]);
  if (exists(directory)) return manual;
  if (dryRun) stopDryRun(build, { subject: planned.name, action: "document" }, REASON);

  const work = `documentation-${digest}`;
  using _lock = await store.lock(work, { signal });
  if (exists(directory)) return manual;
  const scratch = store.scratch(work);
  remove(scratch);
  const needs = await needsOf(build, planned.package);
  const source = await writableSource(build, planned.package, join(scratch, "source"));
  const copy = { planned: planned.package, needs, source, entry, staging: stagingOf(source) };
  const inner = inScratch(build, source);
  const actionFor = planned.package.fallback ? bySetup : directly;
  const action = await actionFor(inner, copy, { ...wanted, directory: copy.staging });
  const publishing = { kind: "move", from: copy.staging, path: directory } as const;
  await perform(engineFor(inner, planned), {
    ...action,
    whenNew: REASON,
    inputs: [],
    outputs: [],
    operations: [...action.operations, publishing],
  });
  if (!configuration.get("build.keep-tmp-files")) remove(scratch);
  return manual;
}

type Documenting = Omit<Action, "inputs" | "outputs">;

async function directly(build: Build, copy: Copy, request: ManualRequest): Promise<Documenting> {
  const task = await prepareTask(build, placeInScratch(build, copy, request.planned), false);
  await generateSources(engineFor(build, request.planned), task);
  const operations = await haddockOperations(task, request);
  return { ...stepOf(task, "document", "document"), operations };
}

async function bySetup(build: Build, copy: Copy, request: ManualRequest): Promise<Documenting> {
  const setup = await storedSetup(build, copy);
  // Cabal documents a library against the package's other libraries in its own build directory.
  const libraries = copy.planned.components.filter((it) => it.description.kind === "library");
  const building = libraries.length > 1 ? setup.building() : [];
  const operations = [...setup.configuring(), ...building, ...setupHaddock(setup, request)];
  return { ...setup.step("document"), operations };
}
