/**
 * Decides which stored packages have shared libraries.
 *
 * The shared way adds a second round of code generation, but adding it later means compiling all
 * over again, so doubt counts as a need. A package that has it is built on libraries that have it.
 */

import { exists, writeIfChanged } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { isPlanned, type PlannedPackage } from "../../project/plan/plan.ts";
import { cacheAddress } from "../../store/cache/open.ts";
import type { Edition } from "../../store/store.ts";
import { type Build, rule } from "../build.ts";
import { sharedLibraries } from "../shared_ways.ts";
import { mayRunCode } from "../sources/glance.ts";

export async function editionFor(build: Build, planned: PlannedPackage): Promise<Edition> {
  // An entry of the team cache has to serve every project, and comes without its sources.
  const isForTeam = cacheAddress(build.context) !== undefined;
  const isAlways = isForTeam || !build.project.toolchain.isDynamic;
  return isAlways || await isShared(build, planned) ? "shared" : "static";
}

const isShared: (build: Build, planned: PlannedPackage) => Promise<boolean> = rule(
  async (build, planned) => {
    const { store, request } = build;
    const libraries = planned.components.filter(({ description }) =>
      description.kind === "library"
    );
    const [isOpenEnded, loaded] = [
      await servesAnyUse(build, null),
      await sharedLibraries(build, null),
    ];
    const isLoaded = libraries.some((library) => isOpenEnded || loaded.has(library));
    if (isLoaded || planned.fallback || store.mayHave(planned, "shared")) return true;
    // What was once built without the shared way runs no code of its own.
    const isNew = !store.mayHave(planned, "static") && !request.dryRun;
    // The next command may well be for a suite or a package that this one leaves out.
    if (isNew && libraries.length > 0 && await projectRunsCode(build, null)) return true;
    const users = (await storedUsers(build, null)).get(planned) ?? [];
    return await anyHolds([
      ...isNew ? [hasSplices(build, planned)] : [],
      ...[...users].map((user) => isShared(build, user)),
    ]);
  },
);

const projectRunsCode = rule(({ project }, _: null) =>
  project.packages.some(({ description, directory }) =>
    mayRunCode(description, description.components, directory, [])
  )
);

/** A project that has once had an interpreter is likely to have one again. */
const servesAnyUse = rule(({ context, layout, request }, _: null) => {
  const mark = join(layout.state, "interpreted");
  if (request.shared && !request.dryRun) writeIfChanged(mark, "");
  // An image's dependencies are often built before the project's sources are there to look at.
  const comesFirst = request.subset === "dependencies" || request.subset === "snapshot";
  return comesFirst || (request.shared ?? false) || exists(mark) ||
    context.configuration.get("cairn.shared-dependencies");
});

/** For each package, the stored ones that use its libraries. */
const storedUsers = rule(({ project: { plan: { components } } }, _: null) => {
  const users = new Map<PlannedPackage, Set<PlannedPackage>>();
  for (const { package: user, libraries } of components.filter((each) => each.package.storeKey)) {
    for (const { package: used } of libraries.map(({ provider }) => provider).filter(isPlanned)) {
      if (used !== user) users.getOrInsertComputed(used, () => new Set()).add(user);
    }
  }
  return users;
});

async function hasSplices(build: Build, planned: PlannedPackage): Promise<boolean> {
  // A failed download is reported when the package's turn comes.
  const source = await build.sourceOf(planned).catch(() => undefined);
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
