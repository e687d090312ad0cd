/** Makes a component's task, once all that it needs has been built. */

import type { Component } from "../../haskell/cabal/description.ts";
import { delimiter, dirname } from "../../platform/files/path.ts";
import type { Variables } from "../../platform/process/process.ts";
import { profilesLibraries } from "../../project/modes.ts";
import {
  allPrerequisites,
  isPlanned,
  type LibraryUse,
  type PlannedComponent,
} from "../../project/plan/plan.ts";
import { programOptions } from "../../project/plan/program_options.ts";
import { compilerLocale } from "../../project/toolchain/locale.ts";
import { TOOL_VARIABLES } from "../../project/toolchain/toolchain.ts";
import { type BuiltLibrary, type BuiltProgram, closureOf } from "../built.ts";
import type { Site } from "../site.ts";
import type { Runner } from "../steps/runner.ts";
import type { Tracker } from "../steps/tracker.ts";
import { Survey } from "../survey/survey.ts";
import type { Workshop } from "../workshop.ts";
import { identifier, type Installation } from "./paths_module.ts";
import { withPkgConfig } from "./pkg_config.ts";
import type { Task } from "./task.ts";
import { passesFor } from "./ways.ts";

/** A component with a place to be built in. */
export interface Placed {
  readonly planned: PlannedComponent;
  readonly site: Site;
  readonly installation: Installation;
  readonly tracker: Tracker;
  readonly survey: Survey;
}

export function surveyOf(planned: PlannedComponent, site: Site, tracker: Tracker): Survey {
  const { description: owner, ghcOptions } = planned.package;
  return new Survey({ owner, component: planned.description, ghcOptions, site, tracker });
}

/** `needsSharedLibrary` says whether anything will load the component, if it is a library. */
export async function prepareTask(
  workshop: Workshop,
  placed: Placed,
  runner: Runner,
  needsSharedLibrary: boolean,
): Promise<Task> {
  const { context, project: { toolchain } } = workshop;
  const { configuration } = context;
  const { planned, site, tracker, survey } = placed;
  const owner = planned.package.description;
  const [libraries, tools] = await Promise.all([
    librariesOf(workshop, planned.libraries),
    toolsOf(workshop, planned, {
      named: new Set([...survey.modules.values()].map(({ preprocessor }) => preprocessor)),
    }),
  ]);
  const { searchPath, variables } = toolEnvironment(workshop, tools);
  const component = await withPkgConfig(configured(planned, workshop), {
    subject: planned.name,
    memo: site.record("pkg-config"),
    searchPath: workshop.searchPath,
    inputs: tracker.inputs,
    signal: runner.options.signal,
  });
  const isLibrary = component.kind === "library";
  const passes = passesFor(component, {
    dynamicCompiler: toolchain.isDynamic,
    runsCode: survey.runsCode,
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
    libraries,
    closure: closureOf(libraries),
    extraDatabases: configuration.get("extra-package-dbs"),
    tools,
    searchPath,
    variables: {
      ...variables,
      // The package's own tools and splices run before its data files are where they belong.
      [`${identifier(owner)}_datadir`]: site.locate(owner.dataDirectory),
    },
    runner,
  };
}

/** What tools run with during a build. */
export function toolEnvironment(
  workshop: Workshop,
  tools: readonly BuiltProgram[],
): { searchPath: string[]; variables: Variables } {
  const searchPath = [
    ...new Set(tools.map(({ path }) => dirname(path))),
    ...workshop.searchPath,
  ];
  const PATH = searchPath.join(delimiter);
  return {
    searchPath,
    variables: { ...TOOL_VARIABLES, ...compilerLocale(workshop.project.toolchain.platform), PATH },
  };
}

export function linksDynamically({ description, package: owner }: PlannedComponent): boolean {
  return description.kind !== "library" &&
    [...description.ghcOptions, ...owner.ghcOptions].includes("-dynamic");
}

export function librariesOf(
  workshop: Workshop,
  libraries: readonly LibraryUse[],
): Promise<BuiltLibrary[]> {
  return Promise.all(
    libraries.map(async ({ provider }) =>
      isPlanned(provider)
        ? (await workshop.build(provider)).library!
        : workshop.installed(provider.id)
    ),
  );
}

/**
 * The declared tools. Stack also has the executables of all dependencies on the `PATH`, and many
 * projects count on that without declaring them. Waiting for a project package's would put a link
 * before every compilation, so of those only the `named` ones count.
 */
export async function toolsOf(
  workshop: Workshop,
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
  return (await Promise.all(tools.map(workshop.build))).map(({ program }) => program!);
}

/** The component, with what the configuration and the command line add to its fields. */
function configured(planned: PlannedComponent, { context }: Workshop): Component {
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
