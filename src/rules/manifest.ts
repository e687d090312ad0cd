/** The list of what a project has installed. Reading it loads nothing of the engine. */

import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { encodeState, readState, writeIfChanged } from "../platform/files/files.ts";
import { join } from "../platform/files/path.ts";
import type { Layout } from "../project/layout.ts";
import type { BuildRequest } from "../project/plan/request.ts";

/** One component, as it was last built. Those of earlier builds stay while they still fit. */
export interface Installed {
  readonly isProject: boolean;
  readonly isStored: boolean;
  readonly library?: {
    readonly unit: InstalledUnit;
    readonly interfaceDigest: string;
    /** The interfaces of the units that it was compiled against, by id. */
    readonly needs: Readonly<Record<string, string>>;
    /** What the command line said, so that another way can be built to match. */
    readonly options: Pick<BuildRequest, "flags" | "ghcOptions">;
    /** The word that named it, if it is a package from outside the project that was a target. */
    readonly target?: string;
  };
  readonly program?: { readonly path: string };
}

export function manifestFile({ installRoot }: Layout): string {
  return join(installRoot, "installed.json");
}

/** By the component's name. */
type Entries = Readonly<Record<string, Installed>>;

/** One that was copied or moved with its project speaks of other folders, and counts as empty. */
export function readManifest(layout: Layout): Entries {
  const saved = readState<{ root: string; entries: Entries }>(manifestFile(layout), {
    entries: {},
  });
  return saved?.root === layout.installRoot ? saved.entries : {};
}

export function writeManifest(layout: Layout, entries: Entries): void {
  writeIfChanged(manifestFile(layout), encodeState({ root: layout.installRoot, entries }));
}
