/** Why a search ended, as chains of bounds from the project to the need that nothing meets. */

import {
  parseVersion,
  showVersion,
  type VersionRange,
  withinRange,
} from "../../haskell/cabal/version.ts";
import { packageOf } from "../../report/events.ts";
import { packageId } from "../plan/names.ts";
import { type Problem, showNeed } from "../plan/problems.ts";
import { deprecatedVersionsOf, versionsOf } from "../sources/package_index.ts";
import type { TrialPlan } from "../supply.ts";

const MOST_REASONS = 8;
const MOST_VERSIONS = 4;

/** One to a line, each line starting anew. */
export function listReasons(reasons: readonly string[]): string {
  const more = reasons.length - MOST_REASONS;
  return [...reasons.slice(0, MOST_REASONS), ...more > 0 ? [`and ${more} more`] : []]
    .map((reason) => `\n  ${reason}`).join("");
}

export function explainProblem(
  problem: Problem,
  state: TrialPlan,
  chosen: ReadonlyMap<string, unknown>,
): string {
  const { package: name, cause } = problem;
  const chain = showChain(problem, state);
  if (cause.kind === "unusable") return `${chain}, but ${cause.why}`;
  const compiler = `GHC ${showVersion(state.supply.project.toolchain.version)}`;
  if (cause.kind !== "out-of-range") {
    const replaced = state.catalogue.pruned.get(name)?.replaced;
    return replaced
      ? `${chain}, but GHC's copy is built on \`${replaced}\`, which would be replaced`
      : `${chain}, which does not come with ${compiler}`;
  }
  const rivals = chosen.has(name) ? rivalsOf(problem, state) : [];
  if (rivals.length > 0) return `${chain}, but ${rivals.join(", and ")}`;
  const role = state.catalogue.candidates.get(name)?.role;
  const owner = chosen.has(name)
    ? "the choice was"
    : !role
    ? `${compiler} comes with`
    : `the ${role === "snapshot" ? role : "project"} has`;
  return `${chain}, but ${owner} version ${showVersion(cause.found)}`;
}

/** For the needs of one package, when the index has nothing that meets them all. */
export function explainNoVersion(problems: readonly Problem[], state: TrialPlan): string[] {
  const { sources } = state.supply;
  const name = problems[0]!.package;
  const versions = versionsOf(sources, name);
  const fitting = (needs: readonly Problem[]) =>
    versions.filter((it) => needs.every(({ range }) => withinRange(parseVersion(it)!, range)));
  const list = (all: readonly string[]) =>
    all.slice(0, MOST_VERSIONS).join(", ") + (all.length > MOST_VERSIONS ? ", ..." : "");
  const hopeless = problems.find((problem) => fitting([problem]).length === 0);
  if (hopeless) {
    const offered = versions.length > 0 ? `only ${list(versions)}` : "no such package";
    return [`${showChain(hopeless, state)}, but the package index has ${offered}`];
  }
  const bounded = problems.filter(({ range }) => range.kind !== "any");
  const chains = (bounded.length > 0 ? bounded : problems.slice(0, 1))
    .map((problem) => showChain(problem, state));
  const deprecated = fitting(problems).filter((it) =>
    deprecatedVersionsOf(sources, name).includes(it)
  );
  const cause = deprecated.length > 0
    ? `only deprecated versions fit: ${list(deprecated)}`
    : "no version is within all these bounds";
  return [`${[...new Set(chains)].join(", and ")}, but ${cause}`];
}

/** Such as: app:lib needs `acme` -> acme-2.0 needs `bolt >=2`. */
function showChain({ chain, package: name, range }: Problem, state: TrialPlan): string {
  const components = [...state.graph.components.values()];
  const links = chain.slice(1).flatMap((next, index) => {
    const [user, needed] = [chain[index]!, packageOf(next)];
    if (packageOf(user) === needed) return [];
    const { dependencies = [], toolDependencies = [] } = components.find((each) =>
      each.name === user
    )?.description ?? {};
    const need = [...dependencies, ...toolDependencies].find((each) => each.package === needed);
    return [showLink(user, needed, need?.range ?? { kind: "any" }, state)];
  });
  return [...links, showLink(chain.at(-1)!, name, range, state)].join(" -> ");
}

function showLink(
  user: string,
  name: string,
  range: VersionRange,
  { catalogue }: TrialPlan,
): string {
  const { role, description } = catalogue.candidates.get(packageOf(user))!;
  return `${role === "project" ? user : packageId(description)} needs \`${showNeed(name, range)}\``;
}

/** The other bounds on a package, which led to the version that this need rejects. */
function rivalsOf({ package: name, chain }: Problem, state: TrialPlan): string[] {
  const links = [...state.graph.components.values()].flatMap((user) =>
    user.description.dependencies
      .filter((need) => need.package === name && need.range.kind !== "any")
      .filter(() => ![name, packageOf(chain.at(-1)!)].includes(user.package.description.name))
      .map(({ range }) => showLink(user.name, name, range, state))
  );
  return [...new Set(links)];
}
