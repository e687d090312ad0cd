/** Which of the offered packages have a module. Snapshots do not say, so Cabal files are read. */

import type { Package } from "../haskell/cabal/description.ts";
import { resolvePackage } from "../haskell/cabal/resolve.ts";
import { memoize } from "../platform/files/memo.ts";
import { fingerprint } from "../platform/hash.ts";
import type { Offer } from "./dependencies.ts";
import { isMainLibrary } from "./plan/names.ts";
import { describePin } from "./sources/describe.ts";
import { localRevision } from "./sources/hackage.ts";
import { hackageText } from "./sources/locations.ts";
import { hasIndex, observeIndex } from "./sources/package_index.ts";
import type { Sources } from "./sources/sources.ts";
import type { Toolchain } from "./toolchain/toolchain.ts";

/** How many Cabal files that are not in the index may be fetched, for one module. */
const MOST_GUESSES = 12;
const MODULE_NAME = /\p{Lu}[\p{L}\p{N}_']*(?:\.\p{Lu}[\p{L}\p{N}_']*)*/gu;

/** Those of the main library, with its re-exports. */
export function modulesExposedBy(owner: Package): string[] {
  const library = owner.components.find((component) => isMainLibrary(owner, component));
  if (!library?.buildable) return [];
  return [...library.exposedModules, ...library.reexports.map(({ name }) => name)];
}

export async function modulesOffered(
  sources: Sources,
  { platform, version: compiler }: Toolchain,
  offer: Offer,
): Promise<string[]> {
  const file = "pin" in offer ? await describePin(sources, offer.pin) : offer.file;
  const flags = "pin" in offer && offer.flags || {};
  return modulesExposedBy(resolvePackage(file, { platform, compiler, flags }));
}

/**
 * The packages that may well have a module, found without downloading an index. Of those that the
 * index lacks, only a few are tried: the ones whose names are most like the module's.
 */
export async function likelyProviders(
  sources: Sources,
  offers: ReadonlyMap<string, Offer>,
  module: string,
): Promise<string[]> {
  const { mentions, unlisted } = await sources.once("modules", () => tabulate(sources, offers));
  const words = module.toLowerCase().split(".");
  const likeness = (name: string) => {
    const parts = name.toLowerCase().split("-");
    if (words.join("").endsWith(parts.join(""))) return 2 + name.length / module.length;
    const shared = parts.filter((part) => words.includes(part));
    // A first word such as `Data` says little by itself.
    const isTelling = shared.length === parts.length || shared.some((part) => part !== words[0]);
    return isTelling ? shared.length / parts.length : 0;
  };
  const guesses = unlisted.length <= MOST_GUESSES ? unlisted : unlisted
    .filter((name) => likeness(name) > 0 || offers.get(name)!.role === "extra-dep")
    .sort((left, right) => likeness(right) - likeness(left)).slice(0, MOST_GUESSES);
  return [...Object.hasOwn(mentions, module) ? mentions[module]! : [], ...guesses];
}

/** Searching the files' text spares parsing thousands of them, and is done once for a snapshot. */
async function tabulate(
  sources: Sources,
  offers: ReadonlyMap<string, Offer>,
): Promise<{ mentions: Record<string, string[]>; unlisted: string[] }> {
  if (!hasIndex(sources)) return { mentions: {}, unlisted: [...offers.keys()] };
  const pins = [...offers.values()].flatMap((offer) =>
    "pin" in offer && offer.role === "snapshot" && offer.pin.kind === "hackage" ? [offer.pin] : []
  );
  const question = fingerprint(pins.map(hackageText));
  const memo = sources.path("modules", `${fingerprint(sources.configuration.projectFile)}.json`);
  const { mentions, listed } = await memoize(memo, question, sources.inputs, (inputs) => {
    observeIndex(sources, inputs);
    const mentions: Record<string, string[]> = {};
    const listed: string[] = [];
    for (const pin of pins) {
      const bytes = localRevision(sources, pin);
      if (bytes) listed.push(pin.name);
      for (const word of new Set(new TextDecoder().decode(bytes).match(MODULE_NAME))) {
        (mentions[word] ??= []).push(pin.name);
      }
    }
    return { mentions, listed };
  });
  return { mentions, unlisted: [...new Set(offers.keys()).difference(new Set(listed))] };
}
