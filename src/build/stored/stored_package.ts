/** Finds a dependency in the store, or builds it and puts it there. */

import { packageId } from "../../plan/names.ts";
import type { PlannedComponent, PlannedPackage } from "../../plan/plan.ts";
import { readContents } from "../../store/entry.ts";
import { entryName } from "../../store/store.ts";
import { remove } from "../../system/files.ts";
import { join } from "../../system/path.ts";
import type { Built } from "../built.ts";
import { type Needs, needsOf, resultsOf } from "../installed_package.ts";
import { WouldRun } from "../steps/runner.ts";
import type { Workshop } from "../workshop.ts";
import { writableSource } from "./source.ts";

export async function storedPackage(
  workshop: Workshop,
  planned: PlannedPackage,
): Promise<(component: PlannedComponent) => Built> {
  const { store, dryRun } = workshop;
  const subject = planned.description.name;
  const missing = new WouldRun({ subject, action: "build" }, "it is not in the store");
  if (!store.mayHave(planned)) {
    if (dryRun) throw missing;
    // The download goes on while its dependencies compile. A failure shows when it is needed.
    workshop.sourceOf(planned).catch(() => {});
  }

  const needs = await needsOf(workshop, planned);
  const interfaces = needs.libraries.map(({ unit, interfaceDigest }) => unit.id + interfaceDigest);
  const name = entryName(planned, interfaces);
  const entry = store.entry(name);
  let contents = readContents(entry);
  if (!contents) {
    if (dryRun) throw missing;
    await makeEntry(workshop, planned, needs, name);
    contents = readContents(entry)!;
  }
  return resultsOf(planned, entry, contents, needs);
}

async function makeEntry(
  workshop: Workshop,
  planned: PlannedPackage,
  needs: Needs,
  name: string,
): Promise<void> {
  const { store, signal, context: { emit, configuration } } = workshop;
  const text = `Waiting for another build of \`${packageId(planned.description)}\``;
  using _lock = await store.lock(name, {
    signal,
    onWait: () => emit({ kind: "message", level: "info", text }),
  });
  if (readContents(store.entry(name))) return;

  const scratch = store.scratch(name);
  const source = await writableSource(workshop, planned, join(scratch, "source"));
  const order = {
    planned,
    needs,
    source,
    entry: store.entry(name),
    staging: join(scratch, "entry"),
  };
  remove(order.staging);
  const { fillEntry } = planned.fallback
    ? await import("./by_setup.ts")
    : await import("./directly.ts");
  store.publish(name, await fillEntry(workshop, order));
  if (!configuration.get("build.keep-tmp-files")) remove(scratch);
}
