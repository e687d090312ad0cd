/** The operands of `add`: packages, each perhaps with a version. */

import { parseVersion, showVersion, type Version } from "../../../haskell/cabal/version.ts";
import { CairnError } from "../../../platform/error.ts";
import { didYouMean } from "../../../platform/text/suggest.ts";
import { PACKAGE_NAME } from "../../../project/config/shapes.ts";
import { TIED_TO_GHC } from "../../../project/plan/prune.ts";
import { loadRelease, type Release } from "../../../project/solver/releases.ts";
import {
  deprecatedVersionsOf,
  fromIndex,
  versionsOf,
} from "../../../project/sources/package_index.ts";
import type { Draft } from "./draft.ts";
import { versionOffered } from "./proposal.ts";

export interface Wanted {
  readonly name: string;
  /** A whole version, or its first numbers. */
  readonly version?: string;
}

export function parseWanted(words: readonly string[]): Wanted[] {
  const all = words.map((word) => {
    const [, name = "", version] = /^(.*?)(?:[@-](\d+(?:\.\d+)*))?$/s.exec(word)!;
    if (PACKAGE_NAME.test(name) && (version === undefined || parseVersion(version))) {
      return { name, version };
    }
    throw new CairnError("C-4623", `Cannot add \`${word}\`: expected \`NAME\` or \`NAME@1.2\``, {
      hint: word.includes("/") ? "For a repository, pass `--git URL`." : undefined,
    });
  });
  return [...Map.groupBy(all, ({ name }) => name)].map(([name, own]) => {
    const [version, other] = new Set(own.flatMap((each) => each.version ?? []));
    if (!other) return { name, version };
    throw new CairnError("C-4624", `Cannot add \`${name}\` at both ${version} and ${other}`);
  });
}

/** The version that is meant, with its release unless the project has that version already. */
export async function findVersion(
  draft: Draft,
  name: string,
  asked: string,
): Promise<{ version: Version; release?: Release }> {
  const { sources } = draft;
  const refuse = (cause: string, hint?: string) =>
    new CairnError("C-4625", `Cannot add \`${name}@${asked}\`: ${cause}`, { hint });
  const own = draft.project.packages.find(({ description }) => description.name === name);
  const offer = draft.offers.get(name);
  const local = own?.description ?? draft.units.find((unit) => unit.package === name);
  const present = offer ? versionOffered(offer) : local && showVersion(local.version);
  const isMeant = (version: string) => `${version}.`.startsWith(`${asked}.`);
  if (own || TIED_TO_GHC.has(name) || present === asked) {
    if (present && isMeant(present)) return { version: parseVersion(present)! };
    throw refuse(
      own ? `it is a project package, at version ${present}` : "the compiler decides its version",
    );
  }
  const version = await fromIndex(sources, () => {
    const versions = versionsOf(sources, name);
    return [asked].find((it) => versions.includes(it)) ??
      [present ?? [], versions].flat().find(isMeant);
  });
  if (!version) {
    const [newest] = versionsOf(sources, name);
    throw newest
      ? refuse("the package index has no such version", `The newest is \`${newest}\`.`)
      : unknownPackage(draft, name);
  }
  if (version === present) return { version: parseVersion(version)! };
  if (deprecatedVersionsOf(sources, name).includes(version)) {
    const text = `\`${name}-${version}\` is deprecated by its maintainer`;
    sources.emit({ kind: "message", level: "warning", text });
  }
  const release = await loadRelease(draft, name, version);
  if (typeof release === "string") throw refuse(release);
  return { version: parseVersion(version)!, release };
}

export function unknownPackage({ offers, units, project }: Draft, name: string): CairnError {
  const known = [
    ...project.packages.map(({ description }) => description.name),
    ...units.map((unit) => unit.package),
    ...offers.keys(),
  ];
  const cause =
    "there is no package of that name in the project, its snapshot or the package index";
  return new CairnError("C-4626", `Cannot add \`${name}\`: ${cause}`, {
    hint: didYouMean(name, known),
  });
}
