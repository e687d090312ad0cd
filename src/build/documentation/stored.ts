/**
 * The manuals of stored dependencies. An entry of the store never changes, so they are kept beside
 * the store, in `documentation/<entry>/<style>/`, and never change either.
 */

import { exists, makeDirectory, remove } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { basename, dirname, join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { fingerprint } from "../../platform/hash.ts";
import { holdFolder } from "../../project/sources/held.ts";
import type { BuiltLibrary } from "../built.ts";
import { generateSources } from "../direct/component.ts";
import { prepareTask, surveyOf } from "../direct/prepare.ts";
import { needsOf } from "../installed_package.ts";
import { SetupBuild } from "../setup/setup_build.ts";
import { WouldRun } from "../steps/runner.ts";
import { Tracker } from "../steps/tracker.ts";
import { installationOf, siteOf } from "../stored/directly.ts";
import { BUILD_FOLDER, type Order } from "../stored/order.ts";
import { writableSource } from "../stored/source.ts";
import type { Workshop } from "../workshop.ts";
import { runSetupHaddock } from "./by_setup.ts";
import { runHaddock } from "./directly.ts";
import { type Commission, interfaceFileOf, type Manual, manualName } from "./manual.ts";

type Workplace = Omit<Order, "edition">;

const REASON = "it has not been documented with these options";

export async function storedManual(
  workshop: Workshop,
  wanted: Omit<Commission, "directory">,
  library: BuiltLibrary,
): Promise<Manual> {
  const { context: { configuration }, store, signal, dryRun } = workshop;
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
  if (exists(directory)) return manual;
  if (dryRun) throw new WouldRun({ subject: planned.name, action: "document" }, REASON);

  const work = `documentation-${digest}`;
  using _lock = await store.lock(work, { signal });
  if (exists(directory)) return manual;
  const scratch = store.scratch(work);
  remove(scratch);
  const order = {
    planned: planned.package,
    needs: await needsOf(workshop, planned.package),
    source: await writableSource(workshop, planned.package, join(scratch, "source")),
    entry,
    staging: join(scratch, "manual"),
  };
  const write = planned.package.fallback ? writeBySetup : writeDirectly;
  await write(workshop, order, { ...wanted, directory: order.staging });
  makeDirectory(dirname(directory));
  Deno.renameSync(order.staging, directory);
  if (!configuration.get("build.keep-tmp-files")) remove(scratch);
  return manual;
}

async function writeDirectly(
  workshop: Workshop,
  order: Workplace,
  commission: Commission,
): Promise<void> {
  const { planned } = commission;
  const own = [join(order.source, BUILD_FOLDER), workshop.store.directory];
  const tracker = new Tracker(new Inputs(), own, order.source);
  const site = siteOf(order, planned);
  const survey = surveyOf(planned, site, tracker);
  const placed = { planned, site, tracker, survey, installation: installationOf(order) };
  const task = await prepareTask(workshop, placed, workshop.runnerFor(planned), false);
  await generateSources(task);
  const work = { action: "document" };
  await task.runner.perform(work, REASON, (job) => runHaddock(task, commission, job));
}

async function writeBySetup(
  workshop: Workshop,
  { planned, needs, source, entry }: Workplace,
  commission: Commission,
): Promise<void> {
  const directory = join(source, BUILD_FOLDER);
  const setup = new SetupBuild(workshop, { planned, needs, source, directory, prefix: entry });
  await setup.prepare();
  await setup.runner.perform({ action: "document" }, REASON, async (job) => {
    await setup.configure(job);
    // Cabal documents a library against the package's other libraries in its own build directory.
    const libraries = planned.components.filter(({ description }) =>
      description.kind === "library"
    );
    if (libraries.length > 1) await setup.build(job);
    await runSetupHaddock(setup, commission, job);
  });
}
