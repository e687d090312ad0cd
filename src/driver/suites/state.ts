/** What the outcome of a test suite can depend on, so that a pass is remembered no longer than that. */

import { ABSENT } from "../../platform/files/digests.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { isInside } from "../../platform/files/path.ts";
import type { Context } from "../../project/context.ts";
import { interpretsPackage } from "../../project/plan/interpreting.ts";
import { PARSES_HASKELL, STARTS_PROGRAMS } from "../../project/plan/telling_libraries.ts";
import { allPrerequisites, isPlanned, type PlannedComponent } from "../../project/plan/plan.ts";
import type { Build } from "../../rules/build.ts";
import type { BuiltProgram } from "../../rules/built.ts";
import { linksDynamically } from "../../rules/component/prepare.ts";
import { shippedFiles } from "../../rules/sources/sources.ts";
import { unlistedFiles } from "./unlisted_files.ts";

/** While watching, a suite that has passed runs again only if the user says so. */
export function rerunsAll({ configuration, rerun }: Context): boolean {
  const key = "build.test-arguments.rerun-tests";
  if (!rerun) return configuration.get(key);
  const isSet = configuration.origin(key) !== undefined;
  return rerun.all || (isSet && configuration.get(key));
}

/** The suite's own code. */
export async function codeState(
  build: Build,
  suite: PlannedComponent,
  program: BuiltProgram,
): Promise<unknown> {
  const { context, disk, engine, project: { installed } } = build;
  const { needed, editable, uses } = reachOf(suite);
  // The examples of a doctest suite are comments, which leave no trace in any program.
  const readsSources = interpretsPackage(suite, installed) || uses(PARSES_HASKELL);
  const sources = (readsSources ? context.inputs.observations : []).flatMap((seen) =>
    seen.kind === "content" && seen.value !== ABSENT &&
      editable.some(({ directory }) => isInside(directory, seen.path))
      ? [seen.path]
      : []
  );
  const loaded = linksDynamically(suite) || program.command ? librariesOf(needed) : [];
  return [
    program.digest,
    await digestsOf(build, [...suite.tools.filter((tool) => !tool.package.storeKey), ...loaded]),
    engine.roots.stringify(disk.digests(sources.sort())),
  ];
}

/** The code that its children may have. Observation misses only the libraries that they load. */
export function programsState(
  build: Build,
  suite: PlannedComponent,
  isGuess: boolean,
): Promise<unknown> {
  const programs = reachOf(suite).uses(STARTS_PROGRAMS) || !isGuess
    ? build.project.plan.components.filter(({ description }) => description.kind === "executable")
    : suite.tools;
  const loaded = programs.filter(linksDynamically)
    .flatMap((each) => librariesOf([each, ...allPrerequisites(each)]));
  return digestsOf(build, [...isGuess ? programs : [], ...loaded]);
}

/** All the files that it may read, for when it is not known which it does. See `unlistedFiles`. */
export function guessedState(
  build: Build,
  suite: PlannedComponent,
  words: readonly string[],
  followed: Inputs,
  since?: number,
): unknown {
  const { disk } = build;
  const { editable } = reachOf(suite);
  const shipped = editable.flatMap((each) => shippedFiles(each.description, each.directory, disk));
  const folders = editable.map(({ directory }) => directory);
  return [disk.digests(shipped.sort()), unlistedFiles(build, folders, words, followed, since)];
}

const reachOf = (suite: PlannedComponent) => reaches.getOrInsertComputed(suite, findReach);
const reaches = new WeakMap<PlannedComponent, ReturnType<typeof findReach>>();

function findReach(suite: PlannedComponent) {
  const needed = [...new Set([suite, ...allPrerequisites(suite)])];
  const editable = [...new Set(needed.map((component) => component.package))].flatMap((
    { description, source },
  ) => source.kind === "directory" ? [{ description, directory: source.directory }] : []);
  const used = new Set(needed.flatMap(({ libraries }) => libraries.map((use) => use.package)));
  return { needed, editable, uses: (names: string[]) => names.some((name) => used.has(name)) };
}

function librariesOf(components: readonly PlannedComponent[]): PlannedComponent[] {
  return components.flatMap(({ libraries }) => libraries.map((use) => use.provider))
    .filter(isPlanned);
}

function digestsOf(build: Build, components: readonly PlannedComponent[]): Promise<unknown> {
  return Promise.all(components.map(async (component) => {
    // One that failed to build is reported by the build.
    const built = await build.component(build, component).catch(() => undefined);
    return built?.program?.digest ??
      (await built?.library?.code(build).catch(() => undefined))?.digest;
  }));
}
