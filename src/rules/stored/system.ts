/** What a stored package takes from the machine, which the plan cannot know. */

import { ABSENT } from "../../platform/files/digests.ts";
import { exists, realPath } from "../../platform/files/files.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { memoize } from "../../platform/files/memo.ts";
import { basename, delimiter, isAbsolute, isInside, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { sharedLibraryExtension } from "../../platform/platform.ts";
import { run } from "../../platform/process/tool.ts";
import { compareText } from "../../platform/text/order.ts";
import { outsidePrerequisites, type PlannedPackage } from "../../project/plan/plan.ts";
import type { Ingredients } from "../../project/plan/store_key.ts";
import { type Build, rule } from "../build.ts";
import { askPkgConfig } from "../component/pkg_config.ts";

/** Those of its dependencies count too, since it may link or run their code. */
export const systemIngredients: (build: Build, planned: PlannedPackage) => Promise<Ingredients> =
  rule(
    async (build, planned) => {
      const below = new Set(outsidePrerequisites(planned).map((each) => each.package));
      const parts = await Promise.all([
        ...[...below].map((each) => systemIngredients(build, each)),
        ownSystemIngredients(build, planned),
      ]);
      const entries = Object.entries(Object.assign({}, ...parts));
      return Object.fromEntries(entries.sort(([left], [right]) => compareText(left, right)));
    },
  );

export async function ownSystemIngredients(
  build: Build,
  planned: PlannedPackage,
): Promise<Ingredients> {
  const parts = await Promise.all([
    pkgConfigAnswers(build, planned),
    linkedLibraries(build, planned),
    outsideTools(build, planned),
    processor(planned),
  ]);
  return Object.assign({}, ...parts);
}

/** The files that a build read, besides those that its key stands for. */
export function systemFilesIn(
  { context, project: { toolchain } }: Build,
  read: Inputs,
): Record<string, string> {
  const covered = [
    context.configuration.stackRoot,
    toolchain.info.LibDir!,
    ...Object.values(toolchain.programs),
  ].flatMap((path) => [path, realPath(path)]);
  return Object.fromEntries(read.observations.flatMap((each) => {
    if (each.kind !== "content" || each.value === ABSENT) return [];
    const { path, value } = each;
    // What is in a shared library leaves no mark on what is linked with it.
    const isCovered = /\.(so|dylib)$/.test(path) || covered.some((it) => isInside(it, path));
    return isCovered ? [] : [[path, value]];
  }));
}

async function pkgConfigAnswers(build: Build, planned: PlannedPackage): Promise<Ingredients> {
  const { context, layout, searchPath } = build;
  const needs = planned.components.flatMap(({ description }) => description.pkgConfigDependencies);
  if (needs.length === 0) return {};
  const { name: subject } = planned.description;
  const { versions, cflags, libs } = await askPkgConfig(needs, {
    subject,
    memo: join(layout.state, "pkg-config", `${subject}.json`),
    searchPath,
    inputs: context.inputs,
    signal: context.signal,
  });
  return {
    [`pkg-config's answer for \`${subject}\``]: [...versions, ...cflags, ...libs].join(" "),
  };
}

async function linkedLibraries(build: Build, planned: PlannedPackage): Promise<Ingredients> {
  const components = planned.components.map(({ description }) => description);
  const names = components.flatMap(({ extraLibraries }) => extraLibraries);
  const versions = await libraryVersions(build, names, [
    ...components.flatMap((each) => each.extraLibraryDirectories).filter(isAbsolute),
    ...build.context.configuration.get("extra-lib-dirs"),
  ]);
  return Object.fromEntries(names.map((name, index) => [
    `the system library \`${name}\` of \`${planned.description.name}\``,
    versions[index]!,
  ]));
}

/** A shared library's version is in the name of its file. A static one counts by its content. */
export async function libraryVersions(
  build: Build,
  names: readonly string[],
  ownFolders: readonly string[] = [],
): Promise<(string | null)[]> {
  const { inputs } = build.context;
  return (await findLibraries(build, names, ownFolders)).map((file) => {
    if (!file) return null;
    inputs.stamp(file);
    return file.endsWith(".a") ? inputs.digest(file) : basename(realPath(file));
  });
}

type Linking = Pick<Build, "context" | "project" | "layout">;

/** Looks in `ownFolders`, and then in the linker's. */
export async function findLibraries(
  build: Linking,
  names: readonly string[],
  ownFolders: readonly string[],
): Promise<(string | undefined)[]> {
  const { context: { inputs }, project: { toolchain } } = build;
  if (names.length === 0) return [];
  const folders = [...ownFolders, ...await linkerFolders(build)];
  const endings = [sharedLibraryExtension(toolchain.platform), "a"];
  return names.map((name) =>
    folders.flatMap((folder) => endings.map((it) => join(folder, `lib${name}.${it}`)))
      .find((path) => inputs.isFile(path))
  );
}

function linkerFolders({ context, project, layout }: Linking): Promise<string[]> {
  const { cc } = project.toolchain.programs;
  if (!isAbsolute(cc)) return Promise.resolve([]);
  return memoize(join(layout.state, "linker.json"), cc, context.inputs, async (inputs) => {
    inputs.stamp(cc);
    inputs.variable("LIBRARY_PATH");
    const invocation = {
      program: cc,
      arguments: ["-print-search-dirs"],
      variables: { LC_ALL: "C" },
    };
    const { stdout } = await run(invocation, { signal: context.signal });
    const folders = /^libraries: =?(.*)/m.exec(stdout)?.[1]?.split(delimiter) ?? [];
    return [...new Set([...folders, "/usr/local/lib"].filter(exists).map(realPath))];
  });
}

/** What builds it that neither the plan nor the identity of GHC accounts for. */
function outsideTools(
  { context, project, searchPath }: Build,
  planned: PlannedPackage,
): Ingredients {
  const { toolchain } = project;
  const tools = planned.components.flatMap(({ description, tools }) =>
    description.toolDependencies.map(({ executable }) => executable).filter((name) =>
      !Object.hasOwn(toolchain.programs, name) &&
      !tools.some((tool) => tool.description.name === name)
    )
  ).map((name) => {
    const path = context.inputs.which(name, searchPath);
    return [`the program \`${name}\``, path ? context.inputs.digest(path) : null];
  });
  const cabals = toolchain.globalUnits.filter((unit) => unit.package === "Cabal")
    .map(({ id }) => id).sort();
  return { ...Object.fromEntries(tools), ...planned.fallback ? { "GHC's Cabal": cabals } : {} };
}

/** Code that is made for the very processor at hand may not run on another. */
function processor(planned: PlannedPackage): Ingredients {
  const options = [
    ...planned.ghcOptions,
    ...planned.configureOptions,
    ...planned.components.flatMap(({ description: { ghcOptions, ccOptions, cxxOptions } }) => [
      ...ghcOptions,
      ...ccOptions,
      ...cxxOptions,
    ]),
  ];
  if (!options.some((option) => /-m(arch|cpu)=native/.test(option))) return {};
  const system = process.getBuiltinModule("node:os");
  // Virtual machines give one name to many models.
  return { "the processor": fingerprint([system.cpus()[0]?.model, system.hostname()]) };
}
