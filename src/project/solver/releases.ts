/** The releases in the package index, as extra-deps that a project might take. */

import { parseCabalFile } from "../../haskell/cabal/cabal_file.ts";
import { compareVersions, showVersion } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { join } from "../../platform/files/path.ts";
import { decodeText } from "../../platform/text/text.ts";
import { candidateFor } from "../candidates.ts";
import type { Offer } from "../dependencies.ts";
import type { HackageLocation } from "../sources/locations.ts";
import { releaseOf } from "../sources/package_index.ts";
import { blobOf } from "../sources/tree.ts";
import type { Supply } from "../supply.ts";

export interface Release {
  /** With the hash of its newest revision. */
  readonly location: HackageLocation;
  /** Good for planning only: nothing has been downloaded, so its folder does not exist. */
  readonly offer: Offer;
}

/** Gives the release, or why it cannot be used. */
export function loadRelease(
  supply: Supply,
  name: string,
  version: string,
): Promise<Release | string> {
  const { sources, project, flags, loaded } = supply;
  return sources.once(`release ${name}-${version}`, async () => {
    const bytes = releaseOf(sources, name, version)?.revisions.at(-1);
    if (!bytes) return "the package index does not have it";
    const cabalFile = blobOf(bytes);
    const directory = sources.path("revisions", cabalFile.sha256);
    try {
      const file = parseCabalFile(decodeText(bytes), join(directory, `${name}.cabal`));
      // Stack builds with the Cabal library of the compiler, which reads no later format.
      const cabal = project.toolchain.globalUnits.find((unit) => unit.package === "Cabal");
      if (cabal && compareVersions(file.formatVersion, cabal.version) > 0) {
        const [needed, found] = [file.formatVersion, cabal.version].map(showVersion);
        return `it has \`cabal-version: ${needed}\`, and GHC comes with Cabal ${found}`;
      }
      const offer: Offer = { role: "extra-dep", directory, file };
      loaded.set(offer, await candidateFor(sources, project, offer, flags));
      return { location: { kind: "hackage", name, version, cabalFile }, offer };
    } catch (error) {
      if (!(error instanceof CairnError)) throw error;
      return error.message.replace(/^\w/, (letter) => letter.toLowerCase());
    }
  });
}

export function withReleases(supply: Supply, releases: Iterable<Release>): Supply {
  const offers = new Map(supply.offers);
  for (const { location, offer } of releases) offers.set(location.name, offer);
  return { ...supply, offers };
}
