/** What the outcome of a test suite can depend on, so that a pass is remembered no longer than that. */

import type { Values } from "../../engine/action.ts";
import { ABSENT } from "../../platform/files/digests.ts";
import { isInside } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Context } from "../../project/context.ts";
import { interpretsPackage } from "../../project/plan/interpreting.ts";
import { allPrerequisites, isPlanned, type PlannedComponent } from "../../project/plan/plan.ts";
import type { Build } from "../../rules/build.ts";
import type { BuiltProgram } from "../../rules/built.ts";
import { linksDynamically } from "../../rules/component/prepare.ts";
import { shippedFiles } from "../../rules/sources/sources.ts";
import { unlistedFiles } from "./unlisted_files.ts";

/** The libraries through which a suite can start a program that it never declared. */
const STARTS_PROGRAMS = ["process", "unix", "Win32"];
/** Linters and formatters read sources with a copy of GHC's parser. */
const PARSES_HASKELL = ["ghc-lib-parser", "haskell-src-exts"];

/** While watching, a suite that has passed runs again only if the user says so. */
export function rerunsAll({ configuration, rerun }: Context): boolean {
  const key = "build.test-arguments.rerun-tests";
  if (!rerun) return configuration.get(key);
  const isSet = configuration.origin(key) !== undefined;
  return rerun.all || (isSet && configuration.get(key));
}

export async function suiteState(
  build: Build,
  suite: PlannedComponent,
  program: BuiltProgram,
  words: readonly string[],
): Promise<Values> {
  const { context, disk, project: { plan, installed } } = build;
  const needed = new Set([suite, ...allPrerequisites(suite)]);
  const editable = [...new Set([...needed].map((component) => component.package))].flatMap((
    { description, source },
  ) => source.kind === "directory" ? [{ description, directory: source.directory }] : []);
  const uses = (names: readonly string[]) =>
    [...needed].some(({ libraries }) => libraries.some((use) => names.includes(use.package)));

  const shipped = editable.flatMap((each) => shippedFiles(each.description, each.directory, disk));
  // The examples of a doctest suite are comments, which leave no trace in any program.
  const readsSources = interpretsPackage(suite, installed) || uses(PARSES_HASKELL);
  const sources = context.inputs.observations.flatMap((seen) =>
    readsSources && seen.kind === "content" && seen.value !== ABSENT &&
      editable.some(({ directory }) => isInside(directory, seen.path))
      ? [seen.path]
      : []
  );
  const programs = uses(STARTS_PROGRAMS)
    ? plan.components.filter(({ description }) => description.kind === "executable")
    : suite.tools;
  const libraries = [suite, ...programs].some(linksDynamically) || program.command
    ? [...needed].flatMap(({ libraries }) => libraries.map((use) => use.provider)).filter(isPlanned)
    : [];
  const outputs = await Promise.all([...programs, ...libraries].map(async (component) => {
    // One that failed to build is reported by the build.
    const built = await build.component(build, component).catch(() => undefined);
    return built?.program?.digest ??
      (await built?.library?.code(build).catch(() => undefined))?.digest;
  }));
  const files = disk.digests([...shipped, ...sources].sort());
  const unlisted = unlistedFiles(build, editable.map(({ directory }) => directory), words);
  return {
    "its program": program.digest,
    "a program or library that it uses": fingerprint(outputs),
    "a file that it may read": fingerprint([files, unlisted, context.rerun?.extra]),
  };
}
