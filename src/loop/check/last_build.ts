/** What the checker knows. It comes whole from the last real build, so a check plans nothing. */

import type { Execution } from "../../driver/execute.ts";
import type { View } from "../../engine/graph.ts";
import { reachable } from "../../platform/collections.ts";
import { type Digests, stampOf } from "../../platform/files/digests.ts";
import { stat } from "../../platform/files/files.ts";
import type { Observation } from "../../platform/files/inputs.ts";
import { isInside, join } from "../../platform/files/path.ts";
import { expectsFailure } from "../../project/curator.ts";
import { type PlannedComponent, prerequisites } from "../../project/plan/plan.ts";
import type { BuildEvent } from "../../report/events.ts";
import type { Built } from "../../rules/built.ts";
import { CheckedComponent } from "./checked_component.ts";
import { type Group, groupsOf } from "./group.ts";

type Stamps = readonly (readonly [path: string, stamp: string])[];

export interface Comparison {
  /** All that the build read, as it is now. */
  readonly observations: readonly Observation[];
  readonly changes: readonly Observation[];
}

export class LastBuild {
  /** In the plan's order, and the joint group last. */
  readonly groups: readonly Group[];
  /** The components that got as far as GHC, so all that they need was built. */
  readonly #checked = new Map<PlannedComponent, CheckedComponent>();
  readonly #outputs = new Map<PlannedComponent, Stamps>();
  #observations: readonly Observation[] = [];
  #digests = new Map<string, string>();

  /** To be made while the build still holds the project's lock. */
  constructor(
    { build: { context, project, engine }, tasks, built }: Execution,
    started: ReadonlySet<string>,
    /** The plan and the warnings. */
    readonly replay: readonly BuildEvent[],
  ) {
    for (const component of project.plan.components) {
      if (component.package.storeKey) continue;
      const task = tasks.get(component);
      const outputs = outputsOf(built.get(component) ?? {});
      this.#outputs.set(component, outputs.map((path) => [path, stampOf(stat(path))]));
      const { kind } = component.description;
      // A suite that is expected to fail does not fail the build.
      const mayFail = (kind === "test" || kind === "benchmark") &&
        expectsFailure(context, kind, component);
      if (task && !mayFail && (built.has(component) || started.has(component.name))) {
        this.#checked.set(component, new CheckedComponent(task, engine.log));
      }
    }
    const { components } = project.plan;
    this.groups = groupsOf(components, this.#checked, built.size === components.length);
  }

  /** Takes the build's inputs, once it has read them all. */
  seal(observations: readonly Observation[]): void {
    this.#observations = observations;
    this.#digests = new Map(
      observations.flatMap((seen) => seen.kind === "content" ? [[seen.path, seen.value]] : []),
    );
  }

  isModule(path: string): boolean {
    return this.#checked.values().some(({ sources }) => sources.has(path));
  }

  isEdited({ sources }: Group, digests: Digests): boolean {
    return sources.some((path) => digests.sight(path).digest !== this.#digests.get(path));
  }

  compare(current: View): Comparison {
    const changes: Observation[] = [];
    const observations = this.#observations.map((before) => {
      const now = current(before);
      if (now.value !== before.value) changes.push(now);
      return now;
    });
    return { observations, changes };
  }

  /** What was built for the group's dependencies, as the build left it. */
  outputsBefore(group: Group): Stamps {
    return this.#upstream(group).flatMap((component) => this.#outputs.get(component)!);
  }

  /** Another build, or one that was cancelled, may have rewritten them. */
  dependenciesStand(group: Group): boolean {
    return this.outputsBefore(group).every(([path, stamp]) => stampOf(stat(path)) === stamp);
  }

  /** The first dependency that must be built again after a change to these files. */
  outdatedDependency(group: Group, paths: readonly string[]): PlannedComponent | undefined {
    return this.#upstream(group).find((component) => {
      const { source } = component.package;
      return paths.some((path) =>
        this.#checked.get(component)?.reads(path) ??
          (source.kind === "directory" && isInside(source.directory, path))
      );
    });
  }

  /** Nothing in the store can change, so that is left out. */
  #upstream({ members }: Group): PlannedComponent[] {
    const edited = (each: PlannedComponent) =>
      prerequisites(each).filter((it) => !it.package.storeKey);
    return [...reachable(members.map(({ task }) => task.planned), edited)].slice(members.length);
  }
}

/** A folder's stamp changes when an interface or an archive in it is written anew. */
function outputsOf({ library, program }: Built): string[] {
  if (!library) return program ? [program.path] : [];
  const { importDirectories, libraryDirectories, exposedModules, hiddenModules } = library.unit;
  const parents = [...exposedModules.map(({ name }) => name), ...hiddenModules]
    .map((name) => name.split(".").slice(0, -1).join("/"));
  const folders = [...new Set(parents)].map((parent) => join(importDirectories[0] ?? "", parent));
  return [...folders, ...libraryDirectories.slice(0, 1)];
}
