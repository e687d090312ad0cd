/** The compiler and the versions that a cabal-install project's constraints stand for. */

import {
  compareVersions,
  intersectRanges,
  parseVersion,
  showRange,
  showVersion,
  type Version,
  type VersionRange,
  withinRange,
} from "../../../haskell/cabal/version.ts";
import { OLDEST_SUPPORTED } from "../../../haskell/ghc/versions.ts";
import { TIED_TO_GHC } from "../../../project/plan/prune.ts";
import { versionsOf } from "../../../project/sources/package_index.ts";
import type { Sources } from "../../../project/sources/sources.ts";
import type { Choice, Preferences } from "../snapshot_choice.ts";
import type { CabalProject } from "./project.ts";
import type { Remark } from "./statements.ts";

/** Those that are constrained to one version, or to a few. */
export function frozenVersions(project: CabalProject): Map<string, Version> {
  return new Map([...rangesOf(project)].flatMap(([name, range]) => {
    const version = versionsNamed(range).find((it) => withinRange(it, range));
    return version ? [[name, version]] : [];
  }));
}

/** `with-compiler` names it, or else a freeze file gives it away. It may lack its last number. */
export function wantedGhc(project: CabalProject): Pick<Preferences, "compiler" | "base"> {
  const frozen = frozenVersions(project);
  const compiler = namedGhc(project) ?? frozen.get("ghc-boot-th") ?? frozen.get("ghc");
  if (!compiler) return { base: frozen.get("base") };
  return compareVersions(compiler, OLDEST_SUPPORTED) < 0 ? {} : { compiler };
}

export function compilerRemarks(project: CabalProject, { compiler }: Choice): Remark[] {
  const named = namedGhc(project);
  const isMet = named
    ? `${compiler}.`.startsWith(`ghc-${showVersion(named)}.`)
    : project.compiler?.name === "ghc";
  if (!project.compiler || isMet) return [];
  const { name, place } = project.compiler;
  return [{
    text: `\`with-compiler\` asks for \`${name}\`, but the project gets \`${compiler}\``,
    place,
  }];
}

/** The releases that must be `extra-deps`, since the snapshot has another version or none. */
export function releasesBeyond(
  sources: Sources,
  project: CabalProject,
  { versions, globals }: Choice,
  /** The packages that come from a folder, an archive or a repository. */
  elsewhere: ReadonlySet<string>,
): { releases: Map<string, Version>; remarks: Remark[] } {
  const frozen = frozenVersions(project);
  const releases = new Map<string, Version>();
  const remarks: Remark[] = [];
  const isExact = globals !== undefined && !globals.takenFrom;
  // GHC's own packages in a freeze file are those of the compiler that it was made with.
  const isSameGhc = !isExact ||
    [...frozen].every(([name, version]) =>
      !TIED_TO_GHC.has(name) || !versions.has(name) ||
      compareVersions(versions.get(name)!, version) === 0
    );
  for (const [name, range] of rangesOf(project)) {
    const present = versions.get(name);
    if (elsewhere.has(name) || range.kind === "any" || (present && withinRange(present, range))) {
      continue;
    }
    // Without the compiler's own list of packages, nothing can be said of those that it must have.
    if (!isExact && TIED_TO_GHC.has(name)) continue;
    const isFixed = TIED_TO_GHC.has(name) || (!isSameGhc && globals?.packages.has(name));
    // A mere bound on a package that the snapshot lacks does not say that anything needs it.
    const version = frozen.get(name) ??
      (present &&
        versionsOf(sources, name).map((it) => parseVersion(it)!).find((it) =>
          withinRange(it, range)
        ));
    if (version && !isFixed) releases.set(name, version);
    else {
      const instead = present
        ? `the project gets ${showVersion(present)}`
        : "the snapshot lacks that package";
      const { place } = project.bounds.findLast(({ scope }) => scope === name)!;
      remarks.push({
        text: `The constraint \`${name} ${showRange(range)}\` is not kept: ${instead}`,
        place,
      });
    }
  }
  // One of GHC's packages has to be built again when another, which it is built on, is replaced.
  for (let size = -1; size !== releases.size;) {
    size = releases.size;
    for (const [name, { version, dependencies }] of globals?.packages ?? []) {
      const isAffected = dependencies.some((it) => releases.has(it)) && !TIED_TO_GHC.has(name);
      if (isAffected && frozen.has(name) && !releases.has(name) && !elsewhere.has(name)) {
        releases.set(name, version);
      }
    }
  }
  return { releases, remarks };
}

function namedGhc({ compiler }: CabalProject): Version | undefined {
  return parseVersion(/ghc[-/\\](\d+(?:\.\d+)+)/.exec(compiler?.name ?? "")?.[1] ?? "");
}

function rangesOf({ bounds }: CabalProject): Map<string, VersionRange> {
  return new Map(
    [...Map.groupBy(bounds, ({ scope }) => scope)].map((
      [name, all],
    ) => [name, intersectRanges(all.map(({ range }) => range))]),
  );
}

/** The newest first. */
function versionsNamed(range: VersionRange): Version[] {
  if (range.kind === "==") return [range.version];
  return "ranges" in range
    ? range.ranges.flatMap(versionsNamed).sort((a, b) => compareVersions(b, a))
    : [];
}
