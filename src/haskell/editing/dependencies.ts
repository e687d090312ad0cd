/** Adds a dependency to the text of a package's description, or removes one, in its own style. */

import { CairnError } from "../../platform/error.ts";
import { parseRange, type Version, withinRange } from "../cabal/version.ts";
import type { DependencyList, Manifest, ManifestReader } from "./dependency_list.ts";
import { boundsAround, boundsFor, positionFor } from "./style.ts";

export interface Addition {
  readonly name: string;
  /** Without it there are no bounds. */
  readonly version?: Version;
  readonly components: readonly string[];
  /** Whether other components may gain it too, through a list that they share with these. */
  readonly mayShare: boolean;
  /** The project's own packages and libraries, whose entries say nothing of the file's style. */
  readonly own: readonly string[];
}

/** A component that has the dependency under every condition is left as it is. */
export async function addDependency(
  text: string,
  read: ManifestReader,
  addition: Addition,
): Promise<string> {
  const { name, version, components, own } = addition;
  for (const component of components) {
    const manifest = await read(text);
    const lists = manifest.lists.filter((it) => !it.isConditional && it.users.has(component));
    if (lists.some(({ entries }) => entries.some((entry) => entry.name === name))) continue;
    const list = listFor(lists, addition);
    const all = manifest.lists.flatMap(({ entries }) => entries);
    const bounds = version ? boundsFor(name, version, list?.entries ?? [], all, own) : "";
    text = list
      ? list.insert(positionFor(name, list.entries, ["base", ...own]), { name, bounds })
      : manifest.startList(component, { name, bounds });
  }
  return text;
}

/** Moves each bound on a package that leaves `version` out, unless a condition goes with it. */
export function admitVersion(
  text: string,
  read: ManifestReader,
  name: string,
  version: Version,
): Promise<string> {
  return editEach(
    text,
    read,
    ({ lists }) =>
      lists.filter(({ isConditional }) => !isConditional).flatMap((list) =>
        list.entries.flatMap((entry, index) =>
          entry.name === name && !withinRange(version, parseRange(withoutComments(entry.bounds)))
            ? [() => list.setBounds(index, boundsAround(entry, version))]
            : []
        )
      ),
  );
}

/** Under every condition, and from all components unless some are given. */
export async function removeDependency(
  text: string,
  read: ManifestReader,
  name: string,
  components?: readonly string[],
): Promise<string> {
  const isWanted = (user: string) => components?.includes(user) ?? true;
  const names = ({ entries }: Pick<DependencyList, "entries">) =>
    entries.some((entry) => entry.name === name);
  const shared = (await read(text)).lists.find((list) =>
    names(list) && [...list.users].some(isWanted) && ![...list.users].every(isWanted)
  );
  if (shared) {
    const cause = "it is in a list that other components share";
    throw new CairnError("C-4610", `Cannot remove \`${name}\`: ${cause}`, {
      place: shared.place,
      hint: "Remove it from the whole package, and add it to the components that need it.",
    });
  }
  return editEach(
    text,
    read,
    ({ lists, companions }) =>
      [...lists, ...companions].filter(({ users }) => [...users].every(isWanted)).flatMap((list) =>
        list.entries.flatMap((entry, index) =>
          entry.name === name ? [() => list.remove(index)] : []
        )
      ),
  );
}

/** A shared list of just these components, or the component's own, or a shared one that may serve. */
function listFor(
  lists: readonly DependencyList[],
  { components, mayShare }: Addition,
): DependencyList | undefined {
  const covering = lists.filter(({ users }) => components.every((each) => users.has(each)))
    .sort((left, right) =>
      left.users.size - right.users.size || right.entries.length - left.entries.length
    );
  const exact = covering.filter(({ users }) => users.size === components.length);
  const own = lists.filter(({ isShared, users }) => !isShared && users.size === 1);
  const isOneOfSeveral = components.length > 1;
  return [
    ...isOneOfSeveral ? exact : [],
    ...isOneOfSeveral && mayShare ? covering : [],
    ...own,
    ...mayShare ? covering : [],
  ][0];
}

/** An edit moves all that follows it, so the text is read again after each. */
async function editEach(
  text: string,
  read: ManifestReader,
  pending: (manifest: Manifest) => (() => string)[],
): Promise<string> {
  for (let left = pending(await read(text)).length; left > 0; left--) {
    text = pending(await read(text))[0]?.() ?? text;
  }
  return text;
}

function withoutComments(bounds: string): string {
  return bounds.replace(/^\s*--.*/gm, "");
}
