/** What `add` or `remove` would do, and doing it. */

import { showVersion } from "../../../haskell/cabal/version.ts";
import { componentKey } from "../../../haskell/editing/dependency_list.ts";
import { loadPackage } from "../../../haskell/load_package.ts";
import { hpackSettings } from "../../../project/config/hpack_settings.ts";
import type { Context } from "../../../project/context.ts";
import { loadOffers, type Offer } from "../../../project/dependencies.ts";
import { componentName } from "../../../project/plan/names.ts";
import { Sources } from "../../../project/sources/sources.ts";
import type { Changes } from "../changes.ts";
import { lockFileOf } from "../project_file.ts";
import type { Draft } from "./draft.ts";
import { usersOf } from "./package_file.ts";

export interface Proposal {
  readonly changes: Changes;
  /** The project as it would be. */
  readonly draft: Draft;
  readonly dependencies: readonly DependencyChange[];
  readonly extraDeps: readonly ExtraDepChange[];
}

export interface DependencyChange {
  readonly package: string;
  readonly change: "added" | "removed";
  /** Those that gain or lose it, as targets name them. */
  readonly components: readonly string[];
}

export interface ExtraDepChange {
  readonly package: string;
  readonly change: "added" | "removed";
  readonly version: string;
}

/** How the uses of some packages differ between two states of a project. */
export function compareUses(
  before: Draft,
  after: Draft,
  names: readonly string[],
): DependencyChange[] {
  return names.flatMap((name): DependencyChange[] => {
    const [old, now] = [componentsUsing(before, name), componentsUsing(after, name)];
    return [
      { package: name, change: "added", components: now.filter((it) => !old.includes(it)) },
      { package: name, change: "removed", components: old.filter((it) => !now.includes(it)) },
    ];
  }).filter(({ components }) => components.length > 0);
}

/** As targets name them. */
export function componentsUsing({ project }: Draft, name: string): string[] {
  return project.packages.flatMap(({ stated, description }) =>
    description.components.filter((each) => usersOf(stated, name).includes(componentKey(each)))
      .map((component) => componentName(description, component))
  );
}

export function versionOffered(offer: Offer): string {
  return "pin" in offer ? offer.pin.version : showVersion(offer.file.version);
}

/** Generated Cabal files and the lock file follow. `reload` reads the configuration anew. */
export async function carryOut(
  { changes, draft }: Proposal,
  reload: () => Promise<Context>,
): Promise<void> {
  const { sources, project: { packages } } = draft;
  const edited = packages.filter(({ files }) => changes.files.includes(files[0]!.path));
  await changes.apply({
    writes: [lockFileOf(sources.configuration), ...edited.map(({ stated }) => stated.file)],
    async run() {
      const context = await reload();
      const { inputs, emit } = context;
      for (const { directory } of edited) {
        await loadPackage(directory, { inputs, emit, hpack: hpackSettings(context) });
      }
      await loadOffers(new Sources(context), packages);
    },
  });
}
