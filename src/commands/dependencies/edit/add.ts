/** `cairn add`: new dependencies, with the extra-deps that they take. */

import type { Version } from "../../../haskell/cabal/version.ts";
import { addDependency, admitVersion } from "../../../haskell/editing/dependencies.ts";
import { componentKey } from "../../../haskell/editing/dependency_list.ts";
import { CairnError } from "../../../platform/error.ts";
import { listNames } from "../../../platform/text/wording.ts";
import { makePlan } from "../../../project/plan/planner.ts";
import { listReasons } from "../../../project/solver/explain.ts";
import { withReleases } from "../../../project/solver/releases.ts";
import { type Goal, problemKey, type Solution, solve } from "../../../project/solver/search.ts";
import { packageEntry, type Pin } from "../../../project/sources/locations.ts";
import { versionsOf } from "../../../project/sources/package_index.ts";
import { type Supply, tryPlan } from "../../../project/supply.ts";
import { packageOf } from "../../../report/events.ts";
import { Changes } from "../changes.ts";
import { type Draft, targetsOf, withChanges } from "./draft.ts";
import { addExtraDeps, PLAN_LIMIT, withNewestIndex } from "./extra_deps.ts";
import { findGitPackages, type GitPackages, type Repository } from "./git_packages.ts";
import { editPackageFile } from "./package_file.ts";
import { compareUses, type Proposal } from "./proposal.ts";
import { mainComponents, select, type Selection } from "./selection.ts";
import { findVersion, unknownPackage, type Wanted } from "./wanted.ts";

export interface AddRequest {
  readonly wanted: readonly Wanted[];
  readonly targets: readonly string[];
  readonly directory: string;
  readonly repository?: Repository;
  /** Whether packages that the project has may get other versions to make room. */
  readonly shadows: boolean;
}

export async function proposeAdding(draft: Draft, request: AddRequest): Promise<Proposal> {
  const { wanted, directory, repository } = request;
  const selections = select(draft.project.packages, request.targets, directory, "--to");
  const git = repository &&
    await findGitPackages(draft.sources, repository, wanted.map(({ name }) => name), directory);
  const names = (git?.pins ?? wanted).map(({ name }) => name);
  const fixed = new Map<string, Version>(git?.pins.map((pin) => versionOfPin(draft, pin)));
  const asked = [];
  for (const { name, version } of wanted) {
    const found = version === undefined ? undefined : await findVersion(draft, name, version);
    if (found) fixed.set(name, found.version);
    if (found?.release) asked.push(found.release);
  }

  // Bounds depend on the versions, so those are sought for an edit that has none.
  const trial = await withChanges(draft, await edit(draft, selections, names, fixed));
  const offers = new Map(withReleases(draft, asked).offers);
  for (const pin of git?.pins ?? []) offers.set(pin.name, { role: "extra-dep", pin });
  const solution = await findSolution(draft, { ...trial, offers }, names, {
    kept: new Set(fixed.keys()),
    shadowing: request.shadows ? "freely" : "never",
  });

  const changes = await edit(draft, selections, names, fixed, solution);
  const releases = [...asked, ...solution.releases];
  const extraDeps = await addExtraDeps(
    changes,
    draft,
    releases,
    isNew(draft, git) ? git : undefined,
  );
  const after = await withChanges(draft, changes);
  return { changes, draft: after, dependencies: compareUses(draft, after, names), extraDeps };
}

/** What was broken before and has nothing to do with the new packages may stay broken. */
async function findSolution(
  before: Draft,
  after: Draft,
  names: readonly string[],
  rules: Pick<Goal, "kept" | "shadowing">,
): Promise<Solution> {
  const { sources } = before;
  const unrelated = (await tryPlan(before, targetsOf(before))).graph.problems.filter((problem) =>
    ![problem.package, ...problem.chain.slice(1).map(packageOf)].some((it) => names.includes(it))
  );
  const targets = targetsOf(after);
  const goal = {
    ...rules,
    targets,
    tolerated: new Set(unrelated.map(problemKey)),
    limit: PLAN_LIMIT,
  };
  const search = async (shadowing: Goal["shadowing"]) => {
    const careful = await solve(after, { ...goal, shadowing: "never" });
    return "releases" in careful || shadowing === "never"
      ? careful
      : solve(after, { ...goal, shadowing });
  };
  const outcome = await withNewestIndex(
    sources,
    () => search(rules.shadowing),
    (it) => "releases" in it,
  );
  if (!("releases" in outcome)) {
    const unknown = names.find((name) => !isKnown(after, name));
    if (unknown) throw unknownPackage(before, unknown);
    const bold = rules.shadowing === "never" &&
      await solve(after, { ...goal, shadowing: "freely" });
    const moved = bold && "releases" in bold &&
      bold.releases.map(({ location }) => location).filter(({ name }) => isPresent(after, name));
    const message = `Cannot add ${listNames(names)}: no versions fit:${
      listReasons(outcome.reasons)
    }`;
    throw new CairnError("C-4630", message, {
      hint: moved
        ? `With \`--shadow\`, ${
          listNames(moved.map(({ name, version }) => `${name}-${version}`))
        } ` +
          "would take the place of what the project has."
        : undefined,
    });
  }
  // What is left for the planner to object to is a cycle.
  if (outcome.graph.problems.length === 0) makePlan(outcome.catalogue, targets, after.options);
  else {
    const lacking = listNames([...new Set(outcome.graph.problems.map((each) => each.package))]);
    const text = `The project's needs of ${lacking} were not met before, and still are not`;
    sources.emit({ kind: "message", level: "warning", text, hint: "Try `cairn add --missing`." });
  }
  return outcome;
}

/** Without a solution, new entries get no bounds. */
async function edit(
  { project }: Draft,
  selections: readonly Selection[],
  names: readonly string[],
  fixed: ReadonlyMap<string, Version>,
  solution?: Solution,
): Promise<Changes> {
  const changes = new Changes();
  const { candidates, installed = [] } = solution?.catalogue ?? {};
  for (const { package: owner, components: named } of selections) {
    const components = (named ?? mainComponents(owner)).map(componentKey);
    const own = [
      ...project.packages.map(({ stated }) => stated),
      ...owner.stated.components.filter(({ kind }) => kind === "library"),
    ]
      .map(({ name }) => name);
    for (const name of names) {
      const found = candidates?.get(name)?.description ??
        installed.find((it) => it.package === name);
      const version = own.includes(name) ? undefined : found?.version;
      for (const file of owner.files) {
        await editPackageFile(
          changes,
          file,
          { verb: "add", name, components },
          async (text, now) => {
            const asked = fixed.get(name);
            const admitting = asked ? await admitVersion(text, file.readLists, name, asked) : text;
            const present = now.components.map(componentKey).filter((it) =>
              components.includes(it)
            );
            const addition = { name, version, components: present, mayShare: !named, own };
            return await addDependency(admitting, file.readLists, addition);
          },
        );
      }
    }
  }
  return changes;
}

function versionOfPin({ project }: Draft, { name, version }: Pin): [string, Version] {
  if (project.packages.some(({ description }) => description.name === name)) {
    throw new CairnError(
      "C-4628",
      `Cannot add \`${name}\`: the project has a package of that name`,
    );
  }
  return [name, version.split(".").map(Number)];
}

function isNew({ offers }: Draft, git?: GitPackages): boolean {
  return git?.pins.some((pin) => {
    const offer = offers.get(pin.name);
    const [old, now] = [offer && "pin" in offer ? offer.pin : undefined, pin]
      .map((each) => each && JSON.stringify(packageEntry(each)));
    return old !== now;
  }) ?? false;
}

function isPresent({ offers, units }: Supply, name: string): boolean {
  return offers.has(name) || units.some((unit) => unit.package === name);
}

function isKnown(supply: Supply, name: string): boolean {
  const owns = supply.project.packages.some(({ description }) =>
    [description, ...description.components].some((each) => each.name === name)
  );
  return owns || isPresent(supply, name) || versionsOf(supply.sources, name).length > 0;
}
