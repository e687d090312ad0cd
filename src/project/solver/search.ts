/**
 * Finds the extra-deps that make a plan whole, at the newest versions that fit.
 *
 * The planner is the only judge: each step takes one of its problems, tries a release that could
 * mend it, and plans again. A dead end names the choices that led to it, so the search goes straight
 * back to the latest of those. Flags are never changed.
 */

import {
  compareVersions,
  parseVersion,
  showVersion,
  withinRange,
} from "../../haskell/cabal/version.ts";
import { sleep } from "../../platform/async/sleep.ts";
import { packageOf } from "../../report/events.ts";
import type { Problem } from "../plan/problems.ts";
import { TIED_TO_GHC } from "../plan/prune.ts";
import type { Targets } from "../plan/targets.ts";
import { deprecatedVersionsOf, versionsOf } from "../sources/package_index.ts";
import { type Supply, type TrialPlan, tryPlan } from "../supply.ts";
import { explainNoVersion, explainProblem } from "./explain.ts";
import { loadRelease, type Release, withReleases } from "./releases.ts";

export interface Goal {
  readonly targets: Targets;
  /** Problems that may stay, as `problemKey` names them. */
  readonly tolerated: ReadonlySet<string>;
  /** Packages that must keep their versions. */
  readonly kept?: ReadonlySet<string>;
  /**
   * When a package that the project has may get another version: never, only for a bound that the
   * project has already, or for any bound.
   */
  readonly shadowing: "never" | "as-needed" | "freely";
  /** How many plans to try. */
  readonly limit: number;
}

export interface Solution extends TrialPlan {
  readonly releases: readonly Release[];
}

export interface Conflict {
  /** The package for which no version fits. */
  readonly package: string;
  /** Each is a chain of bounds. */
  readonly reasons: readonly string[];
}

interface DeadEnd extends Conflict {
  /** The chosen packages of which another version might get past it. */
  readonly culprits: ReadonlySet<string>;
}

type Chosen = ReadonlyMap<string, Release>;

/** Programs that come with GHC, although Hackage has packages of their names. */
const TOOLS_OF_GHC = ["haddock", "hpc", "hsc2hs"];
/** Enough to show a clash between two bounds, and to leave room for the next version. */
const REASONS_PER_VERSION = 2;

export function solve(supply: Supply, goal: Goal): Promise<Solution | Conflict> {
  return new Search(supply, goal).from(new Map());
}

export function problemKey(problem: Problem): string {
  return `${problem.chain.at(-1)} ${problem.package} ${problem.cause.kind}`;
}

class Search {
  #plans = 0;

  constructor(private readonly supply: Supply, private readonly goal: Goal) {}

  async from(chosen: Chosen): Promise<Solution | DeadEnd> {
    await sleep(0);
    this.supply.sources.signal.throwIfAborted();
    this.#plans++;
    const state = await tryPlan(withReleases(this.supply, chosen.values()), this.goal.targets);
    const problems = [...state.graph.problems, ...this.#missingTools(state, chosen)]
      .filter((problem) => !this.goal.tolerated.has(problemKey(problem)));
    const problem = problems.find((each) => this.#movable(each, chosen).length === 0) ??
      problems[0];
    if (!problem) return { ...state, releases: [...chosen.values()] };

    const movable = this.#movable(problem, chosen);
    const related = movable.includes(problem.package)
      ? problems.filter((each) => each.package === problem.package)
      : [problem];
    const replaced = state.catalogue.pruned.get(problem.package)?.replaced ?? [];
    const involved = [
      problem.package,
      replaced,
      ...related.map(({ chain }) => chain.map(packageOf)),
    ];
    const culprits = new Set(involved.flat().filter((name) => chosen.has(name)));
    const reasons: string[] = [];
    for (const name of movable) {
      const versions = name === problem.package
        ? this.#versionsFor(related, state, chosen)
        : this.#versionsAfter(name, state);
      if (versions.length === 0 && name === problem.package) {
        reasons.push(...explainNoVersion(related, state));
      }
      for (const version of versions) {
        if (this.#plans >= this.goal.limit) {
          const reason = `The search was given up after ${this.#plans} plans.`;
          return { package: problem.package, reasons: [reason, ...reasons], culprits: new Set() };
        }
        const release = await loadRelease(this.supply, name, version);
        if (typeof release === "string") {
          reasons.push(`${name}-${version} cannot be used: ${release}`);
          continue;
        }
        const outcome = await this.from(new Map(chosen).set(name, release));
        if (!("culprits" in outcome) || !outcome.culprits.has(name)) return outcome;
        reasons.push(...outcome.reasons.slice(0, REASONS_PER_VERSION));
        for (const each of outcome.culprits) if (each !== name) culprits.add(each);
      }
    }
    if (!movable.includes(problem.package)) reasons.unshift(explainProblem(problem, state, chosen));
    return { package: problem.package, reasons: [...new Set(reasons)], culprits };
  }

  /** The packages of which a release could mend a problem: the one needed, and the one that needs. */
  #movable({ package: name, chain, cause }: Problem, chosen: Chosen): string[] {
    const { shadowing, kept } = this.goal;
    const user = packageOf(chain.at(-1)!);
    const isFree = (name: string) => {
      const offer = this.supply.offers.get(name);
      return !chosen.has(name) && !kept?.has(name) && !TIED_TO_GHC.has(name) &&
        (!offer || ("pin" in offer && offer.pin.kind === "hackage")) &&
        !this.supply.project.packages.some(({ description }) => description.name === name);
    };
    if (cause.kind === "missing") return [name].filter(isFree);
    if (cause.kind !== "out-of-range" || shadowing === "never") return [];
    if (shadowing === "freely") return [name, user].filter(isFree);
    return chosen.has(user) ? [] : [name].filter(isFree);
  }

  /** The best first. For a library that comes with GHC, that is GHC's own version. */
  #versionsFor(problems: readonly Problem[], { catalogue }: TrialPlan, chosen: Chosen): string[] {
    const { sources } = this.supply;
    const name = problems[0]!.package;
    const userOf = ({ chain }: Problem) => packageOf(chain.at(-1)!);
    const fitting = (bounds: readonly Problem[], versions: readonly string[]) =>
      versions.filter((it) => bounds.every(({ range }) => withinRange(parseVersion(it)!, range)));
    const [all, deprecated] = [versionsOf(sources, name), deprecatedVersionsOf(sources, name)];
    const preferred = all.filter((version) => !deprecated.includes(version));
    // Only a bound that the project already has can ask for a deprecated version.
    const given = problems.filter((each) => !chosen.has(userOf(each)) && each.range.kind !== "any");
    const allowed = given.length > 0 && fitting(given, preferred).length === 0 ? all : preferred;
    const own = catalogue.pruned.get(name)?.version;
    const versions = [...all.filter((it) => own && it === showVersion(own)), ...allowed];
    const binding = problems.filter((each) => !catalogue.allowsNewer(userOf(each)));
    return [...new Set([...fitting(problems, versions), ...fitting(binding, versions)])];
  }

  #versionsAfter(name: string, { catalogue }: TrialPlan): string[] {
    const { sources } = this.supply;
    const present = catalogue.candidates.get(name)!.description.version;
    const deprecated = deprecatedVersionsOf(sources, name);
    return versionsOf(sources, name).filter((version) =>
      !deprecated.includes(version) && compareVersions(parseVersion(version)!, present) > 0
    );
  }

  /** The planner leaves an unknown tool to the `PATH`, but a new package should bring its own. */
  #missingTools({ graph, catalogue }: TrialPlan, chosen: Chosen): Problem[] {
    const { sources } = this.supply;
    const isNew = (name: string) => chosen.has(name) || this.goal.kept?.has(name);
    return [...graph.components.values()].flatMap(({ name, package: owner, description }) =>
      description.toolDependencies.filter((tool) =>
        isNew(owner.description.name) && !catalogue.candidates.has(tool.package) &&
        !TOOLS_OF_GHC.includes(tool.package) && versionsOf(sources, tool.package).length > 0
      ).map(({ package: tool, range, place }): Problem => {
        return { chain: [name], package: tool, range, place, cause: { kind: "missing" } };
      })
    );
  }
}
