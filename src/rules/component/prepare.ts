/** Makes a component's task, once all that it needs has been built. */

import type { TrackedDisk } from "../../engine/tracked_disk.ts";
import type { Component } from "../../haskell/cabal/description.ts";
import type { Installation } from "../../haskell/cabal/paths_module.ts";
import { delimiter, dirname, join } from "../../platform/files/path.ts";
import type { Variables } from "../../platform/process/process.ts";
import { profilesLibraries, remoteAddress } from "../../project/modes.ts";
import {
  allPrerequisites,
  isPlanned,
  type LibraryUse,
  type PlannedComponent,
} from "../../project/plan/plan.ts";
import { programOptions } from "../../project/plan/program_options.ts";
import { compilerLocale } from "../../project/toolchain/locale.ts";
import { TOOL_VARIABLES } from "../../project/toolchain/toolchain.ts";
import type { Build } from "../build.ts";
import { type BuiltLibrary, type BuiltProgram, closureOf } from "../built.ts";
import type { ComponentPaths } from "../paths.ts";
import { ComponentSources } from "../sources/sources.ts";
import { withPkgConfig } from "./pkg_config.ts";
import type { Task } from "./task.ts";
import { passesFor } from "./ways.ts";

/** A component with a place to be built in. */
export interface Placed {
  readonly planned: PlannedComponent;
  readonly paths: ComponentPaths;
  readonly installation: Installation;
  readonly sources: ComponentSources;
}

export function scanComponent(
  planned: PlannedComponent,
  paths: ComponentPaths,
  disk: TrackedDisk,
): ComponentSources {
  const { description: owner, ghcOptions } = planned.package;
  const component = planned.description;
  return new ComponentSources({ owner, component, ghcOptions, paths, disk, savesScans: true });
}

/** `needsSharedLibrary` says whether anything will load the component, if it is a library. */
export async function prepareTask(
  build: Build,
  placed: Placed,
  needsSharedLibrary: boolean,
): Promise<Task> {
  const { context, project: { toolchain } } = build;
  const { configuration } = context;
  const { planned, paths, sources } = placed;
  const { disk } = build;
  const owner = planned.package.description;
  const [libraries, tools] = await Promise.all([
    librariesOf(build, planned.libraries),
    toolsOf(build, planned, {
      named: new Set([...sources.modules.values()].map(({ preprocessor }) => preprocessor)),
    }),
  ]);
  const { searchPath, variables } = toolEnvironment(build, tools);
  const component = await withPkgConfig(configured(planned, build), {
    subject: planned.name,
    memo: join(paths.directory, "pkg-config.json"),
    searchPath: build.searchPath,
    inputs: disk.inputs,
    signal: context.signal,
  });
  const isLibrary = component.kind === "library";
  const isDevelopment = (build.project.isDevelopment ?? false) && !planned.package.storeKey;
  const passes = passesFor(component, {
    isDevelopment,
    dynamicCompiler: toolchain.isDynamic,
    runsCode: sources.runsCode,
    shared: isLibrary ? needsSharedLibrary : linksDynamically(planned),
    profiled: isLibrary
      ? profilesLibraries(configuration)
      : configuration.get("build.executable-profiling") && planned.package.role === "project",
  });
  return {
    ...placed,
    owner,
    component,
    toolchain,
    passes,
    isDevelopment,
    // A check is over sooner than it could be sent.
    isRemote: remoteAddress(configuration) !== undefined && !build.request.checking,
    linker: configuration.get("cairn.linker"),
    libraries,
    closure: closureOf(libraries),
    extraDatabases: configuration.get("extra-package-dbs"),
    tools,
    searchPath,
    environment: variables,
    roots: build.engine.roots,
    disk,
    sources: sources.through(disk),
  };
}

/** What tools run with during a build. */
export function toolEnvironment(
  build: Build,
  tools: readonly BuiltProgram[],
): { searchPath: string[]; variables: Variables } {
  const searchPath = [
    ...new Set(tools.map(({ path }) => dirname(path))),
    ...build.searchPath,
  ];
  const PATH = searchPath.join(delimiter);
  return {
    searchPath,
    variables: { ...TOOL_VARIABLES, ...compilerLocale(build.project.toolchain.platform), PATH },
  };
}

export function linksDynamically({ description, package: owner }: PlannedComponent): boolean {
  return description.kind !== "library" &&
    [...description.ghcOptions, ...owner.ghcOptions].includes("-dynamic");
}

export function librariesOf(
  build: Build,
  libraries: readonly LibraryUse[],
): Promise<BuiltLibrary[]> {
  return Promise.all(
    libraries.map(async ({ provider }) =>
      isPlanned(provider)
        ? (await build.component(build, provider)).library!
        : build.installed(provider.id)
    ),
  );
}

/**
 * The declared tools. Stack also has the executables of all dependencies on the `PATH`, and many
 * projects count on that without declaring them. Waiting for a project package's would put a link
 * before every compilation, so of those only the `named` ones count.
 */
export async function toolsOf(
  build: Build,
  planned: PlannedComponent,
  { only = (_tool: PlannedComponent): boolean => true, named = new Set<string | undefined>() } = {},
): Promise<BuiltProgram[]> {
  const packages = new Set([...allPrerequisites(planned)].map((component) => component.package));
  packages.delete(planned.package);
  const undeclared = [...packages].flatMap(({ role, components, storeKey }) =>
    components.filter((each) =>
      each.description.kind === "executable" &&
      (role !== "project" || named.has(each.description.name)) &&
      // One that needs this very component cannot come before it.
      (storeKey !== undefined || !allPrerequisites(each).has(planned))
    )
  );
  const tools = [...new Set([...planned.tools, ...undeclared])].filter(only);
  return (await Promise.all(tools.map((tool) => build.component(build, tool)))).map(({ program }) =>
    program!
  );
}

/** The component, with what the configuration and the command line add to its fields. */
function configured(planned: PlannedComponent, { context }: Build): Component {
  const { configuration } = context;
  const component = planned.description;
  const optionsOf = (program: string) => programOptions(planned.package.configureOptions, program);
  return {
    ...component,
    ccOptions: [...component.ccOptions, ...optionsOf("gcc")],
    // The linker is reached through the C compiler.
    ldOptions: [...component.ldOptions, ...optionsOf("ld").map((option) => `-Wl,${option}`)],
    includeDirectories: [
      ...component.includeDirectories,
      ...configuration.get("extra-include-dirs"),
    ],
    extraLibraryDirectories: [
      ...component.extraLibraryDirectories,
      ...configuration.get("extra-lib-dirs"),
    ],
  };
}
