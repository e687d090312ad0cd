/** Which components of a plan a set of changed files can reach. When in doubt, one is reached. */

import { once } from "../../platform/async/once.ts";
import { isInside, join, relative, resolve } from "../../platform/files/path.ts";
import type { Context } from "../../project/context.ts";
import { interpretsPackage } from "../../project/plan/interpreting.ts";
import { PARSES_HASKELL } from "../../project/plan/telling_libraries.ts";
import {
  isPlanned,
  isSuite,
  type PlannedComponent,
  prerequisites,
} from "../../project/plan/plan.ts";
import type { ProjectPackage } from "../../project/plan/targets.ts";
import type { PlannedProject } from "../../project/planning.ts";
import { Changes, followed, upFrom } from "./changes.ts";
import { fixedPart, type Footprints, pathsIn } from "./footprint.ts";
import type { Needs } from "./needs.ts";

export interface Survey {
  readonly project: PlannedProject;
  /** All that can be edited, whether in the plan or not. */
  readonly packages: readonly ProjectPackage[];
  /** The files that were read to make the plan. */
  readonly planFiles: readonly string[];
  readonly footprints: Footprints;
  readonly needs: Needs;
}

/** Gives the reason for each component that is reached. `root` is the top of the repository. */
export function affectedBy(
  context: Context,
  survey: Survey,
  changes: Changes,
  root: string,
): Map<PlannedComponent, string> {
  const { components } = survey.project.plan;
  const changeTo = directChanges(context, survey, changes);
  const reasons = new Map<PlannedComponent, string>();
  const users = new Map<PlannedComponent, PlannedComponent[]>();
  for (const component of components) {
    const { source, setupLibraries } = component.package;
    const path = changeTo(component);
    if (path) {
      reasons.set(component, `\`${relative(context.configuration.projectRoot, path)}\` changed`);
    } else if (source.kind === "directory" && !isInside(root, followed(source.directory))) {
      reasons.set(component, `\`${source.directory}\` is outside the repository`);
    }
    const setup = setupLibraries.map(({ provider }) => provider).filter(isPlanned);
    for (const used of [...prerequisites(component), ...setup, ...survey.needs(component)]) {
      users.getOrInsert(used, []).push(component);
    }
  }
  // A map's iterator also visits what is added on the way.
  for (const [component, reason] of reasons) {
    for (const user of users.get(component) ?? []) reasons.getOrInsert(user, reason);
  }
  return reasons;
}

/** For each component, a changed file that reaches it other than through another component. */
function directChanges(
  { configuration }: Context,
  { project, packages, planFiles, footprints }: Survey,
  changes: Changes,
): (component: PlannedComponent) => string | undefined {
  if (changes.paths.size === 0) return () => undefined;
  const descriptionsOf = ({ description, directory }: ProjectPackage) => [
    description.file,
    join(directory, "package.yaml"),
  ];
  const descriptions = new Set(packages.flatMap(descriptionsOf));
  const toAll = changes.among([
    configuration.projectFile,
    `${configuration.projectFile}.lock`,
    ...planFiles.filter((path) => !descriptions.has(path)),
    ...configuration.get("extra-include-dirs"),
    ...configuration.get("extra-lib-dirs"),
  ]);
  if (toAll) return () => toAll;

  const owners = new Map(packages.map((owner) => [owner.directory, owner]));
  // One package may lie within the folder of another.
  const ownerOf = (path: string) => owners.get(upFrom(path).find((it) => owners.has(it)) ?? "");
  const sources = new Set(
    packages.flatMap(({ description }) => description.components)
      .flatMap((component) => footprints(component)?.sources ?? []),
  );
  const unlisted = new Changes(changes.paths.difference(sources));
  const [anyIn, unlistedIn] = [changes, unlisted].map(({ paths }) => Map.groupBy(paths, ownerOf));

  const toPackage = once((owner: ProjectPackage) => {
    const { directory, description: { buildType, dataDirectory, dataFiles, extraSourceFiles } } =
      owner;
    const shipped = [...dataFiles.map((glob) => join(dataDirectory, glob)), ...extraSourceFiles];
    // A pattern that cannot match a module must not make each module in its folder count.
    const toShipped = shipped.map((glob) =>
      (/\*[^/]*$(?<!hs)/.test(glob) ? unlisted : changes).at(resolve(directory, fixedPart(glob)))
    );
    // Its own Setup program may do anything with any file.
    return (buildType === "Simple" ? unlistedIn! : anyIn!).get(owner)?.[0] ??
      changes.among(descriptionsOf(owner)) ?? toShipped.find(Boolean);
  });

  return (component) => {
    const { package: { source }, description, libraries } = component;
    if (source.kind !== "directory") return undefined;
    const owner = owners.get(source.directory)!;
    const footprint = footprints(description);
    // The build is to say what is wrong with it.
    if (!footprint) return anyIn!.get(owner)?.[0] ?? changes.paths.values().next().value;
    const folders = footprint.folders.filter((folder) => ownerOf(folder) !== owner);
    const toBuild = changes.among(footprint.sources) ?? toPackage(owner) ??
      changes.among(footprint.reads) ?? unlisted.among(folders);
    if (toBuild || !isSuite(component)) return toBuild;
    const readsSources = interpretsPackage(component, project.installed) ||
      libraries.some((use) => PARSES_HASKELL.includes(use.package));
    const words = configuration.get(
      description.kind === "test"
        ? "build.test-arguments.additional-args"
        : "build.benchmark-opts.benchmark-arguments",
    );
    // It may hand a folder of sources to a linter or a formatter.
    const named = owner.description.components.flatMap((each) => each.sourceDirectories)
      .filter((folder) => folder !== "." && [...footprint.strings, ...words].includes(folder))
      .map((folder) => resolve(owner.directory, folder));
    return changes.among([...pathsIn(owner.directory, words), ...named]) ??
      (readsSources ? anyIn!.get(owner)?.[0] : undefined);
  };
}
