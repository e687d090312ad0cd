/**
 * What one GHCi loads. Each component has a group of its own, which starts quickly and answers
 * first. From GHC 9.4, one more group holds many, and finds what an edit breaks in other components.
 */

import { compareVersions } from "../../haskell/cabal/version.ts";
import { type PlannedComponent, prerequisites } from "../../project/plan/plan.ts";
import type { Subject } from "./subject.ts";

/** Each reload of the joint group looks at all of its modules, and its first load checks them all. */
const MOST_JOINT_MODULES = 400;

export class Group {
  readonly name: string;
  readonly isJoint: boolean;
  /** The same from build to build. */
  readonly key: string;
  readonly runsCode: boolean;

  constructor(readonly subjects: readonly Subject[]) {
    this.name = subjects.map(({ name }) => name).join(" + ");
    this.isJoint = subjects.length > 1;
    this.key = this.isJoint ? "joint" : this.name;
    this.runsCode = subjects.some(({ task }) => task.sources.runsCode);
  }

  get sources(): string[] {
    return this.subjects.flatMap(({ sources }) => [...sources.keys()]);
  }

  get files(): Set<string> {
    const others = this.subjects.flatMap(({ otherFiles }) => [...otherFiles.keys()]);
    return new Set([...this.sources, ...others]);
  }

  /** The first subject that has the file as a module. */
  ownerOf(path: string): Subject | undefined {
    return this.subjects.find(({ sources }) => sources.has(path));
  }

  hasUnit(id: string): boolean {
    return this.subjects.some(({ task }) => task.planned.unitId === id);
  }
}

/** `components` is the whole plan. The joint group is formed only after a build that reached all. */
export function groupsOf(
  components: readonly PlannedComponent[],
  subjects: ReadonlyMap<PlannedComponent, Subject>,
  isComplete: boolean,
): Group[] {
  const single = [...subjects.values()].filter(canBeWarm).map((subject) => new Group([subject]));
  const members = isComplete ? jointMembers(components, subjects) : [];
  return members.length > 1 ? [...single, new Group(members)] : single;
}

/** GHC requires that no library outside the session depends on one inside it. */
function jointMembers(
  components: readonly PlannedComponent[],
  subjects: ReadonlyMap<PlannedComponent, Subject>,
): Subject[] {
  const members = new Map<PlannedComponent, Subject>();
  /** The members, and all that depends on one. */
  const affected = new Set<PlannedComponent>();
  let room = MOST_JOINT_MODULES;
  for (const component of components) {
    const subject = subjects.get(component);
    const needs = prerequisites(component).filter((each) => affected.has(each));
    const fits = needs.every((each) => members.has(each) && !component.tools.includes(each));
    if (subject && fits && canJoin(subject) && subject.sources.size <= room) {
      members.set(component, subject);
      room -= subject.sources.size;
    }
    if (members.has(component) || needs.length > 0) affected.add(component);
  }
  const isLinked = members.keys().flatMap(prerequisites).some((each) => members.has(each));
  return isLinked ? [...members.values()] : [];
}

/** A splice that does its own I/O may have effects, which must not happen once more for GHCi. */
function canBeWarm({ sources: files, task: { sources, planned } }: Subject): boolean {
  const runsIO = sources.runsCode && sources.modules.values().some(({ scan }) => scan.runsIO);
  return files.size > 0 && planned.package.source.kind === "directory" && !runsIO;
}

/** Only for plain components does a unit in a session behave just like a built library. */
function canJoin(subject: Subject): boolean {
  const { toolchain, sources, planned, component } = subject.task;
  return compareVersions(toolchain.version, [9, 4]) >= 0 && canBeWarm(subject) &&
    !sources.runsCode && component.reexports.length === 0 &&
    sources.modules.values().every(({ bootFile, preprocessor }) => !bootFile && !preprocessor) &&
    planned.libraries.every(({ renamings }) => renamings.every(({ kind }) => kind === "all"));
}
