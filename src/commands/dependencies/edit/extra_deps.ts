/** Writes what a search has found into `extra-deps`. */

import { CairnError } from "../../../platform/error.ts";
import { sortedByName } from "../../../platform/text/order.ts";
import type { Release } from "../../../project/solver/releases.ts";
import { updateIndex } from "../../../project/sources/index_update.ts";
import { hackageText } from "../../../project/sources/locations.ts";
import { hasIndex } from "../../../project/sources/package_index.ts";
import type { Sources } from "../../../project/sources/sources.ts";
import type { Changes } from "../changes.ts";
import { editProjectFile } from "../project_file.ts";
import type { Draft } from "./draft.ts";
import type { GitPackages } from "./git_packages.ts";
import { type ExtraDepChange, versionOffered } from "./proposal.ts";

/** Someone is waiting for the answer, but would rather wait than do without. */
export const PLAN_LIMIT = 3000;

/** A search that fails is made again with a newer index, if there is one. */
export async function withNewestIndex<T>(
  sources: Sources,
  search: () => Promise<T>,
  isGood: (outcome: T) => boolean,
): Promise<T> {
  const outcome = await search();
  if (isGood(outcome)) return outcome;
  const isNewer = await updateIndex(sources).catch((error) => {
    if (!(error instanceof CairnError) || !hasIndex(sources)) throw error;
    sources.emit({ kind: "message", level: "warning", text: error.message });
    return false;
  });
  return isNewer ? await search() : outcome;
}

/** An entry for the same package makes way. Entries get a hash, unless the others go without. */
export async function addExtraDeps(
  changes: Changes,
  { sources: { configuration }, offers }: Draft,
  releases: readonly Release[],
  git?: GitPackages,
): Promise<ExtraDepChange[]> {
  const others = configuration.get("extra-deps").filter((each) => each.kind === "hackage");
  const isBare = others.length > 0 && others.every(({ cabalFile }) => !cabalFile);
  const locations = sortedByName(releases.map(({ location }) => location));
  const entries = locations.map((location) => ({
    old: offers.get(location.name)?.entry,
    text: hackageText(isBare ? { ...location, cabalFile: undefined } : location),
  }));
  const pins = git?.pins ?? [];
  await editProjectFile(changes, configuration, {
    add: [...git ? [git.entry] : [], ...entries.flatMap(({ old, text }) => old ? [] : text)],
    replace: entries.flatMap(({ old, text }) => old ? [[old, text] as const] : []),
    remove: pins.flatMap(({ name }) => offers.get(name)?.entry ?? []),
  });
  return [...pins, ...locations].flatMap(({ name, version }): ExtraDepChange[] => {
    const old = offers.get(name);
    const added = { package: name, change: "added", version } as const;
    return old?.entry
      ? [{ package: name, change: "removed", version: versionOffered(old) }, added]
      : [added];
  });
}
