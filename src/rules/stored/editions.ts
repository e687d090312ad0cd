/**
 * Decides which stored packages have shared libraries.
 *
 * The shared way adds a second round of code generation, but adding it later means compiling all
 * over again. So a new package gets it, unless the user says otherwise, and even then doubt counts as
 * a need. A package that has it is built on libraries that have it. One that is stored without it
 * stays in use for as long as nothing has to load it.
 */

import { reachable } from "../../platform/collections.ts";
import { exists, writeIfChanged } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import type { Context } from "../../project/context.ts";
import { isPlanned, type PlannedPackage } from "../../project/plan/plan.ts";
import { cacheAddress } from "../../store/cache/open.ts";
import type { Edition, Store } from "../../store/store.ts";
import { type Build, rule } from "../build.ts";
import { sharedLibraries } from "../shared_ways.ts";
import { mayRunCode } from "../sources/glance.ts";

const KEY = "cairn.shared-dependencies";

export async function editionFor(build: Build, planned: PlannedPackage): Promise<Edition> {
  // An entry of the team cache has to serve every project, and comes without its sources.
  const isForTeam = cacheAddress(build.context) !== undefined;
  const isAlways = isForTeam || !build.project.toolchain.isDynamic;
  return isAlways || await isSharedUnasked(build, planned) || await isShared(build, planned)
    ? "shared"
    : "static";
}

/** The stored packages, of these and of those below them, that get no shared library unasked. */
export function staticOnly(
  context: Context,
  store: Store,
  packages: readonly PlannedPackage[],
): PlannedPackage[] {
  if (cacheAddress(context) !== undefined || insistsOnShared(context)) return [];
  return [...reachable(packages.filter(({ storeKey }) => storeKey), packagesUsedBy)]
    .filter((planned) => staysStatic(context, store, planned));
}

const isSharedUnasked: (build: Build, planned: PlannedPackage) => Promise<boolean> = rule(
  async (build, planned) =>
    planned.components.some(({ description }) => description.kind === "library") &&
    !staysStatic(build.context, build.store, planned) &&
    (await Promise.all(packagesUsedBy(planned).map((each) => isSharedUnasked(build, each))))
      .every(Boolean),
);

function staysStatic({ configuration }: Context, store: Store, planned: PlannedPackage): boolean {
  return !store.mayHave(planned, "shared") &&
    (!configuration.get(KEY) || store.mayHave(planned, "static"));
}

/** The key's default holds only for new packages. */
function insistsOnShared({ configuration }: Context): boolean {
  return configuration.get(KEY) && configuration.origin(KEY) !== undefined;
}

function packagesUsedBy(planned: PlannedPackage): PlannedPackage[] {
  const providers = planned.components.flatMap(({ libraries }) => libraries)
    .map(({ provider }) => provider).filter(isPlanned);
  return [...new Set(providers.map((each) => each.package))].filter((each) => each !== planned);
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
  return comesFirst || (request.shared ?? false) || exists(mark) || insistsOnShared(context);
});

/** For each package, the stored ones that use its libraries. */
const storedUsers = rule(({ project: { plan: { components } } }, _: null) => {
  const users = new Map<PlannedPackage, Set<PlannedPackage>>();
  for (const { package: user } of components.filter((each) => each.package.storeKey)) {
    for (const used of packagesUsedBy(user)) users.getOrInsert(used, new Set()).add(user);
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
