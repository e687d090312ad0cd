/** Targets such as `hlint` or `hlint-3.8`, which the project may not know at all. */

import { showVersion } from "../haskell/cabal/version.ts";
import type { InstalledUnit } from "../haskell/ghc/installed_unit.ts";
import { CairnError } from "../platform/error.ts";
import { didYouMean } from "../platform/text/suggest.ts";
import type { Offer } from "./dependencies.ts";
import type { Targets } from "./plan/targets.ts";
import { complete } from "./sources/complete.ts";
import { showLocation } from "./sources/locations.ts";
import { latestVersion } from "./sources/package_index.ts";
import type { Sources } from "./sources/sources.ts";

/** As in Stack, such a target is an extra-dep for this one build, and is not locked. */
export async function offerFor(
  sources: Sources,
  target: Targets["others"][number],
  offers: ReadonlyMap<string, Offer>,
  installed: readonly InstalledUnit[],
  projectNames: readonly string[],
): Promise<Offer | undefined> {
  const { name } = target;
  const asked = target.version && showVersion(target.version);
  const offer = offers.get(name);
  const present = offer
    ? ["pin" in offer ? offer.pin.version : showVersion(offer.file.version)]
    : installed.filter((unit) => unit.package === name).map((unit) => showVersion(unit.version));
  if (present.some((version) => version === (asked ?? version))) return offer;
  if (offer && !("pin" in offer && offer.pin.kind === "hackage")) {
    const found = "pin" in offer ? showLocation(offer.pin) : offer.directory;
    const cause = `the project takes that package from outside Hackage, as \`${found}\``;
    throw new CairnError("S-8506", `Cannot build \`${name}-${asked}\`: ${cause}`, {
      hint: `Use \`${name}\`.`,
    });
  }

  const unknown = (rest: string) =>
    new CairnError("S-8506", `Cannot build \`${name}\`: there is no package of that name ${rest}`, {
      hint: didYouMean(name, projectNames) ?? didYouMean(name, offers.keys()),
    });
  const version = asked ?? await latestVersion(sources, name).catch((error) => {
    if (!(error instanceof CairnError)) throw error;
    throw unknown(`in the project or its snapshot.\n${error.message}`);
  });
  if (!version) throw unknown("in the project, its snapshot or the package index");
  return { role: "extra-dep", pin: await complete(sources, { kind: "hackage", name, version }) };
}
