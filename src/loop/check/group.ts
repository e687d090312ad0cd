/**
 * What one GHCi loads. Each component has a group of its own, which starts quickly and answers
 * first. From GHC 9.4, one more group holds many, and finds what an edit breaks in other components.
 */

import { compareVersions } from "../../haskell/cabal/version.ts";
import { type PlannedComponent, prerequisites } from "../../project/plan/plan.ts";
import type { CheckedComponent } from "./checked_component.ts";

/** Each reload of the joint group looks at all of its modules, and its first load checks them all. */
const MOST_JOINT_MODULES = 400;

export class Group {
  readonly name: string;
  readonly isJoint: boolean;
  /** The same from build to build. */
  readonly key: string;
  readonly runsCode: boolean;
  readonly #units: ReadonlySet<string>;

  constructor(readonly members: readonly CheckedComponent[]) {
    this.name = members.map(({ name }) => name).join(" + ");
    this.isJoint = members.length > 1;
    this.key = this.isJoint ? "joint" : this.name;
    this.runsCode = members.some(({ task }) => task.sources.runsCode);
    this.#units = new Set(members.map(({ task }) => task.planned.unitId));
  }

  get sources(): string[] {
    return this.members.flatMap(({ sources }) => [...sources.keys()]);
  }

  get files(): Set<string> {
    const others = this.members.flatMap(({ otherFiles }) => [...otherFiles.keys()]);
    return new Set([...this.sources, ...others]);
  }

  /** The first member that has the file as a module. */
  ownerOf(path: string): CheckedComponent | undefined {
    return this.members.find(({ sources }) => sources.has(path));
  }

  hasUnit(id: string): boolean {
    return this.#units.has(id);
  }
}

/** `components` is the whole plan. The joint group is formed only after a build that reached all. */
export function groupsOf(
  components: readonly PlannedComponent[],
  checked: ReadonlyMap<PlannedComponent, CheckedComponent>,
  isComplete: boolean,
): Group[] {
  const single = [...checked.values()].filter(canBeWarm).map((member) => new Group([member]));
  const members = isComplete ? jointMembers(components, checked) : [];
  return members.length > 1 ? [...single, new Group(members)] : single;
}

/** GHC requires that no library outside the session depends on one inside it. */
function jointMembers(
  components: readonly PlannedComponent[],
  checked: ReadonlyMap<PlannedComponent, CheckedComponent>,
): CheckedComponent[] {
  const members = new Map<PlannedComponent, CheckedComponent>();
  /** The members, and all that depends on one. */
  const affected = new Set<PlannedComponent>();
  let room = MOST_JOINT_MODULES;
  for (const component of components) {
    const member = checked.get(component);
    const needs = prerequisites(component).filter((each) => affected.has(each));
    const fits = needs.every((each) => members.has(each) && !component.tools.includes(each));
    if (member && fits && canJoin(member) && member.sources.size <= room) {
      members.set(component, member);
      room -= member.sources.size;
    }
    if (members.has(component) || needs.length > 0) affected.add(component);
  }
  const isLinked = members.keys().flatMap(prerequisites).some((each) => members.has(each));
  return isLinked ? [...members.values()] : [];
}

/** A splice that does its own I/O may have effects, which must not happen once more for GHCi. */
function canBeWarm({ sources: files, task: { sources, planned } }: CheckedComponent): boolean {
  return files.size > 0 && planned.package.source.kind === "directory" && !sources.runsIO;
}

/** Only for plain components does a unit in a session behave just like a built library. */
function canJoin(member: CheckedComponent): boolean {
  const { toolchain, sources, planned, component } = member.task;
  return compareVersions(toolchain.version, [9, 4]) >= 0 && canBeWarm(member) &&
    !sources.runsCode && component.reexports.length === 0 &&
    sources.modules.values().every(({ bootFile, preprocessor }) => !bootFile && !preprocessor) &&
    planned.libraries.every(({ renamings }) => renamings.every(({ kind }) => kind === "all"));
}
