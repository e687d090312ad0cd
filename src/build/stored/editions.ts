/**
 * Decides which stored packages have shared libraries.
 *
 * The shared way adds a second round of code generation, but adding it later means compiling all
 * over again, so doubt counts as a need. A package that has it is built on libraries that have it.
 */

import { once } from "../../platform/async/once.ts";
import { exists, writeIfChanged } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { isPlanned, type PlannedComponent, type PlannedPackage } from "../../project/plan/plan.ts";
import type { BuildRequest } from "../../project/plan/request.ts";
import type { Edition } from "../../store/store.ts";
import { mayRunCode } from "../survey/glance.ts";
import type { Workshop } from "../workshop.ts";
import { cacheAddress } from "./cache.ts";

/** `loaded` has the components that the work directory or a Setup program is known to load. */
export function editions(
  workshop: Workshop,
  request: BuildRequest,
  loaded: ReadonlySet<PlannedComponent>,
): (planned: PlannedPackage) => Promise<Edition> {
  const { context, project, store, dryRun } = workshop;
  // An entry of the team cache has to serve every project, and comes without its sources.
  const isForTeam = cacheAddress(context) !== undefined;
  if (isForTeam || !project.toolchain.isDynamic) return () => Promise.resolve("shared");
  const isOpenEnded = servesAnyUse(workshop, request);
  const users = storedUsers(project.plan.components);
  let projectRunsCode: boolean | undefined;

  const isShared = once(async (planned: PlannedPackage): Promise<boolean> => {
    const libraries = planned.components.filter(({ description }) =>
      description.kind === "library"
    );
    const isLoaded = libraries.some((library) => isOpenEnded || loaded.has(library));
    if (isLoaded || planned.fallback || store.mayHave(planned, "shared")) return true;
    // What was once built without the shared way runs no code of its own.
    const isNew = !store.mayHave(planned, "static") && !dryRun;
    if (isNew && libraries.length > 0) {
      // The next command may well be for a suite or a package that this one leaves out.
      projectRunsCode ??= project.packages.some(({ description, directory }) =>
        mayRunCode(description, description.components, directory, [])
      );
      if (projectRunsCode) return true;
    }
    return await anyHolds([
      ...isNew ? [runsCode(workshop, planned)] : [],
      ...[...users.get(planned) ?? []].map(isShared),
    ]);
  });
  return async (planned) => await isShared(planned) ? "shared" : "static";
}

/** A project that has once had an interpreter is likely to have one again. */
function servesAnyUse({ context, layout, dryRun }: Workshop, request: BuildRequest): boolean {
  const mark = join(layout.state, "interpreted");
  if (request.shared && !dryRun) writeIfChanged(mark, "");
  // An image's dependencies are often built before the project's sources are there to look at.
  const comesFirst = request.subset === "dependencies" || request.subset === "snapshot";
  return comesFirst || (request.shared ?? false) || exists(mark) ||
    context.configuration.get("cairn.shared-dependencies");
}

/** For each package, the stored ones that use its libraries. */
function storedUsers(
  components: readonly PlannedComponent[],
): Map<PlannedPackage, Set<PlannedPackage>> {
  const users = new Map<PlannedPackage, Set<PlannedPackage>>();
  for (const { package: user, libraries } of components.filter((each) => each.package.storeKey)) {
    for (const { package: used } of libraries.map(({ provider }) => provider).filter(isPlanned)) {
      if (used !== user) users.getOrInsertComputed(used, () => new Set()).add(user);
    }
  }
  return users;
}

async function runsCode(workshop: Workshop, planned: PlannedPackage): Promise<boolean> {
  // A failed download is reported when the package's turn comes.
  const source = await workshop.sourceOf(planned).catch(() => undefined);
  const components = planned.components.map(({ description }) => description);
  return !source || mayRunCode(planned.description, components, source, planned.ghcOptions);
}

/** Answers at the first yes, without waiting for the rest. */
function anyHolds(answers: readonly Promise<boolean>[]): Promise<boolean> {
  return new Promise((resolve, reject) => {
    Promise.all(answers.map(async (answer) => await answer && resolve(true)))
      .then(() => resolve(false), reject);
  });
}
