/** The files that a component is made from or may read, as far as can be told without a build. */

import { TrackedDisk } from "../../engine/tracked_disk.ts";
import type { Component } from "../../haskell/cabal/description.ts";
import { once } from "../../platform/async/once.ts";
import { tolerate } from "../../platform/error.ts";
import { join, resolve } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import type { Context } from "../../project/context.ts";
import type { Plan } from "../../project/plan/plan.ts";
import type { ProjectPackage } from "../../project/plan/targets.ts";
import { ComponentPaths } from "../../rules/paths.ts";
import { ComponentSources } from "../../rules/sources/sources.ts";

export interface Footprint {
  /** The modules and foreign sources, which are there to be compiled. */
  readonly sources: readonly string[];
  /** Other files and folders that it may read, to be built or when it runs. */
  readonly reads: readonly string[];
  /** Where its sources and headers are looked for. */
  readonly folders: readonly string[];
  /** The string literals of its modules. */
  readonly strings: readonly string[];
}

/** Nothing for a component whose sources cannot be found. */
export type Footprints = (component: Component) => Footprint | undefined;

const STRING = /"((?:[^"\\\n]|\\.)*)"/g;
/** Within a string or an option: a path that climbs or is absolute, or a module's. */
const PATH =
  /(?<![./])\.\.(?:\/[^\s"',:;]*|$)|(?<![^\s=])\/\w[^\s"',:;]*|(?<![\w./-])[\w./-]+\.l?hs\b/g;

export function footprints(
  { configuration, inputs }: Context,
  packages: readonly ProjectPackage[],
  plan: Plan,
): Footprints {
  const state = stateDirectory(configuration);
  const disk = new TrackedDisk(inputs, [state], configuration.projectRoot);
  const owners = new Map(
    packages.flatMap((owner) => owner.description.components.map((each) => [each, owner] as const)),
  );
  const options = new Map(plan.components.map((it) => [it.description, it.package.ghcOptions]));
  return once((component: Component) =>
    tolerate(() => {
      const { directory, description: owner } = owners.get(component)!;
      const ghcOptions = options.get(component) ?? [];
      const paths = new ComponentPaths(directory, join(state, "unbuilt"));
      const found = new ComponentSources({ owner, component, ghcOptions, paths, disk });
      const modules = [...found.modules.values()];
      const placed = (names: readonly string[]) => names.map((name) => resolve(directory, name));
      const { cSources, cxxSources, asmSources, cmmSources } = component;
      const foreign = placed(
        [cSources, cxxSources, asmSources, cmmSources, found.foreignMain ?? []].flat(),
      );
      const strings = modules.flatMap(({ file }) =>
        Array.from((inputs.readText(file) ?? "").matchAll(STRING), ([, text]) => text!)
      );
      const words = [
        ...[ghcOptions, component.ghcOptions, component.cppOptions, component.ccOptions],
        ...[component.cxxOptions, component.ldOptions, component.hsc2hsOptions],
        ...modules.map(({ scan }) => scan.options),
      ].flat();
      return {
        sources: [...modules.flatMap(({ file, bootFile }) => [file, bootFile ?? file]), ...foreign],
        reads: [
          ...modules.flatMap(({ otherFiles }) => otherFiles),
          ...foreign.flatMap((file) => [...found.includedBy(file)]),
          ...found.runsCode ? found.undeclaredReads() : [],
          ...pathsIn(directory, [...strings, ...words]),
        ],
        folders: placed([
          ...component.sourceDirectories,
          ...component.includeDirectories,
          ...component.extraLibraryDirectories,
        ]),
        strings,
      };
    })
  );
}

/** What the texts may name beyond the data of the package in `directory`. */
export function pathsIn(directory: string, texts: readonly string[]): string[] {
  return texts.flatMap((
    text,
  ) => [...text.includes("../") ? [text] : [], ...text.match(PATH) ?? []])
    .map((path) => resolve(directory, fixedPart(path)));
}

/** A name with a pattern in it, or one that is completed by the code, stands for its folder. */
export function fixedPart(path: string): string {
  return path.replace(/[^/]*(?:[*?%$].*|[-_])$/s, "");
}
