/** `cairn remove`: dependencies go, and so do the extra-deps that were there only for them. */

import { removeDependency } from "../../../haskell/editing/dependencies.ts";
import { componentKey } from "../../../haskell/editing/dependency_list.ts";
import { CairnError } from "../../../platform/error.ts";
import { didYouMean } from "../../../platform/text/suggest.ts";
import { listNames } from "../../../platform/text/wording.ts";
import { componentName } from "../../../project/plan/names.ts";
import { tryPlan } from "../../../project/supply.ts";
import { Changes } from "../changes.ts";
import { editProjectFile } from "../project_file.ts";
import { type Draft, targetsOf, withChanges } from "./draft.ts";
import { dependenciesOf, editPackageFile } from "./package_file.ts";
import { compareUses, componentsUsing, type Proposal, versionOffered } from "./proposal.ts";
import { select, type Selection } from "./selection.ts";

export interface RemoveRequest {
  readonly names: readonly string[];
  readonly targets: readonly string[];
  readonly directory: string;
}

export async function proposeRemoving(draft: Draft, request: RemoveRequest): Promise<Proposal> {
  const { sources, offers } = draft;
  const names = [...new Set(request.names)];
  const selections = select(draft.project.packages, request.targets, request.directory, "--from");
  const changes = new Changes();
  for (const { package: owner, components: named } of selections) {
    const components = named?.map(componentKey);
    for (const name of names) {
      for (const file of owner.files) {
        const edit = (text: string) => removeDependency(text, file.readLists, name, components);
        await editPackageFile(changes, file, { verb: "remove", name, components }, edit);
      }
    }
  }

  const after = await withChanges(draft, changes);
  const kept = await neededBy(after);
  const gone = [...await neededBy(draft, names)]
    .filter((name) => offers.get(name)?.entry && !kept.has(name)).sort();
  const dependencies = compareUses(draft, after, names);
  for (const name of names) {
    if (gone.includes(name) || dependencies.some((each) => each.package === name)) continue;
    throw notThere(draft, selections, name);
  }
  await editProjectFile(changes, sources.configuration, {
    remove: gone.map((name) => offers.get(name)!.entry!),
    removeFlagsOf: gone,
  });
  const extraDeps = gone.map((name) => {
    return {
      package: name,
      change: "removed",
      version: versionOffered(offers.get(name)!),
    } as const;
  });
  return { changes, draft: after, dependencies, extraDeps };
}

/** What the project names under a condition that does not hold here is needed somewhere else. */
async function neededBy(draft: Draft, more: readonly string[] = []): Promise<Set<string>> {
  const { packages } = draft.project;
  const own = packages.map(({ description }) => description.name);
  const named = packages.flatMap(({ stated }) => stated.components.flatMap(dependenciesOf));
  const others = [...new Set([...named, ...more])].filter((name) => !own.includes(name));
  const targets = { ...targetsOf(draft), others: others.map((name) => ({ name })) };
  return (await tryPlan(draft, targets)).graph.sought;
}

function notThere(draft: Draft, selections: readonly Selection[], name: string): CairnError {
  const chosen = selections.flatMap(({ package: { description }, components }) =>
    components?.map((component) => componentName(description, component)) ?? description.name
  );
  const users = componentsUsing(draft, name);
  const known = selections.flatMap((each) =>
    each.package.stated.components.flatMap(dependenciesOf)
  );
  const cause = `it is not a dependency of ${listNames(chosen)}`;
  return new CairnError("C-4632", `Cannot remove \`${name}\`: ${cause}`, {
    hint: users.length > 0
      ? `It is one of ${listNames(users)}. Choose with \`--from\`.`
      : draft.offers.get(name)?.entry
      ? "It stays in `extra-deps`, since another package needs it."
      : didYouMean(name, known),
  });
}
