/** Dependencies that a project can lose. Whatever is in doubt counts as needed. */

import type { Component, Dependency, Renaming } from "../../../haskell/cabal/description.ts";
import { isAtLeast } from "../../../haskell/cabal/format_version.ts";
import { compareVersions, showVersion } from "../../../haskell/cabal/version.ts";
import type { InstalledUnit } from "../../../haskell/ghc/installed_unit.ts";
import type { Place } from "../../../platform/error.ts";
import { exists } from "../../../platform/files/files.ts";
import { join } from "../../../platform/files/path.ts";
import { componentName } from "../../../project/plan/names.ts";
import type { ProjectPackage, Targets } from "../../../project/plan/targets.ts";
import type { Sources } from "../../../project/sources/sources.ts";
import { type Available, cabalFileOf } from "../../inspect/available.ts";
import { possibleSettings } from "./conditions.ts";
import { extraDepsOf, possiblyNeeded, snapshotOffers, superseded } from "./extra_deps.ts";
import { paragraphs, section, showPlace } from "./layout.ts";
import { declaredLibrary, installedLibrary, type Library } from "./libraries.ts";
import { type Mentions, mentionsOf } from "./mentions.ts";
import { wholeGraph } from "./usage.ts";

export interface UnusedReport {
  readonly dependencies: readonly UnusedDependency[];
  readonly extraDeps: readonly UnusedExtraDep[];
  /** Components of which nothing can be said. */
  readonly unchecked: readonly { readonly component: string; readonly reason: string }[];
}

interface UnusedDependency {
  readonly component: string;
  /** `name`, or `name:library` for a sublibrary. */
  readonly dependency: string;
  readonly place: Place;
  /** Other components of the package that do need it, perhaps through the same line. */
  readonly usedBy: readonly string[];
}

interface UnusedExtraDep {
  readonly package: string;
  readonly version: string;
  readonly reason: "unneeded" | "in-snapshot";
  readonly snapshotVersion?: string;
  readonly place?: Place;
}

interface Verdict {
  readonly component: Component;
  readonly unused: readonly Dependency[];
  readonly blindSpot?: string;
}

export async function unused(
  sources: Sources,
  available: Available,
  units: readonly InstalledUnit[],
  targets: Targets,
): Promise<UnusedReport> {
  const judge = await judgeWith(sources, available, units);
  const dependencies: UnusedDependency[] = [];
  const unchecked: UnusedReport["unchecked"][number][] = [];
  for (const owner of available.project) {
    const { description, directory } = owner;
    const wanted = targets.components.get(description.name);
    if (!wanted) continue;
    const buildable = description.components.filter((it) => it.buildable);
    const verdicts = await Promise.all(buildable.map((it) => judge(owner, it)));
    const name = (verdict: Verdict) => componentName(description, verdict.component);
    const manifest = join(directory, "package.yaml");
    for (const verdict of verdicts.filter(({ component }) => wanted.has(component))) {
      if (verdict.blindSpot) {
        unchecked.push({ component: name(verdict), reason: verdict.blindSpot });
      }
      for (const need of verdict.unused) {
        const isSame = (other: Dependency) => nameOf(other) === nameOf(need);
        const usedBy = verdicts.filter((it) =>
          it.component.dependencies.some(isSame) && !it.unused.some(isSame)
        );
        // Before format 1.8, each component sees the dependencies of the others.
        if (usedBy.length > 0 && !isAtLeast(description.formatVersion, 1, 8)) continue;
        const place = exists(manifest) ? { file: manifest } : need.place;
        dependencies.push({
          component: name(verdict),
          dependency: nameOf(need),
          place,
          usedBy: usedBy.filter((it) => !it.blindSpot).map(name),
        });
      }
    }
  }
  return { dependencies, extraDeps: await unusedExtraDeps(sources, available), unchecked };
}

export function showUnused(
  { dependencies, extraDeps, unchecked }: UnusedReport,
  directory: string,
): string[] {
  const reasonOf = ({ version, snapshotVersion }: UnusedExtraDep) =>
    !snapshotVersion
      ? "nothing needs it"
      : `the snapshot has ${version === snapshotVersion ? "it" : snapshotVersion}`;
  return paragraphs(
    dependencies.length + extraDeps.length === 0 ? ["No unused dependency was found."] : [],
    section(
      "Dependencies that no module imports:",
      dependencies.map(({ component, dependency, place, usedBy }) => [
        component,
        dependency,
        showPlace(place, directory),
        usedBy.length > 0 ? `(used by ${usedBy.join(", ")})` : undefined,
      ]),
    ),
    section(
      "`extra-deps` that can go:",
      extraDeps.map((
        it,
      ) => [`${it.package}-${it.version}`, showPlace(it.place, directory), reasonOf(it)]),
    ),
    section("Not checked:", unchecked.map(({ component, reason }) => [component, reason])),
  );
}

async function unusedExtraDeps(sources: Sources, available: Available): Promise<UnusedExtraDep[]> {
  const { configuration } = sources;
  const extras = extraDepsOf(available, configuration);
  if (extras.length === 0) return [];
  const needed = await possiblyNeeded(sources, available);
  const { offers } = await snapshotOffers(sources, configuration.get("snapshot"), available);
  const candidates = extras.filter(({ name }) => needed.has(name));
  const replaced = await superseded(sources, available, offers, extras, candidates);
  return extras.filter((it) => !needed.has(it.name) || replaced.has(it)).map((extra) => {
    const successor = replaced.get(extra);
    return {
      package: extra.name,
      version: showVersion(extra.version),
      reason: successor ? "in-snapshot" : "unneeded",
      snapshotVersion: successor && showVersion(successor),
      place: extra.location.place,
    };
  });
}

async function judgeWith(
  sources: Sources,
  available: Available,
  units: readonly InstalledUnit[],
): Promise<(owner: ProjectPackage, component: Component) => Promise<Verdict>> {
  const ownFile = (name: string) => available.files.find((file) => file.name === name);
  const libraryOf = async (
    { package: name, library }: Dependency,
  ): Promise<Library | undefined> => {
    const offer = available.offers.get(name);
    const file = offer ? await cabalFileOf(sources, offer) : ownFile(name);
    if (file) return declaredLibrary(file, library);
    const [unit] = units.filter((it) => it.package === name && it.library === library)
      .sort((left, right) => compareVersions(right.version, left.version));
    return unit && installedLibrary(unit);
  };
  // A module fills a signature of the same name, however far down that is, without any import.
  const signatures = [...(await wholeGraph(available)).values()]
    .flatMap((node) => node.description?.components ?? []).flatMap((it) => it.signatures);
  const options = sources.configuration.get("ghc-options");

  return async ({ directory, description: { name } }, component) => {
    const declared = ownFile(name)!.components.find((it) =>
      it.kind === component.kind && it.name === component.name
    )!;
    const configured = ["$everything", "$locals", "$targets", name].flatMap((key) =>
      options[key] ?? []
    );
    const mentions = mentionsOf(directory, declared, component, configured);
    const mixins = possibleSettings(declared.block).flatMap((it) => it.mixins ?? []);
    const fillers = mixins.flatMap(({ requires }) => renamed(requires));
    const modules = new Set([...mentions.modules, ...signatures, ...fillers]);
    const libraries = await Promise.all(component.dependencies.map(libraryOf));
    const unused = component.dependencies.filter((need, index) => {
      const library = libraries[index];
      // Every module needs `base`, if only for the code that GHC writes.
      if (!library || need.package === "base") return false;
      const renamings = mixins.filter((it) => it.library === need.library).map((it) => it.provides);
      const visible = [...library.modules, ...renamings.flatMap(renamed)];
      // Depending on a tool's package also gives the tool to all that depend on this library.
      const isTool = library.programs.includes(need.package) && !ownFile(need.package);
      return !isTool && !visible.some((module) => modules.has(module)) &&
        !servesOtherwise(need, library, mentions);
    });
    const loader = component.kind === "library" ? undefined : component.dependencies
      .find((need, index) => libraries[index]?.loadsCode && !unused.includes(need));
    const missing = component.dependencies.find((_, index) => !libraries[index]);
    const blindSpot = mentions.blindSpot ??
      (missing && `\`${nameOf(missing)}\` is missing`) ??
      (loader && `\`${loader.package}\` may load other packages while it runs`);
    return { component, unused: blindSpot ? [] : unused, blindSpot };
  };
}

/** A library without modules can only be there for its C code, its programs or its bounds. */
function servesOtherwise(need: Dependency, library: Library, { words, usesC }: Mentions): boolean {
  return library.modules.length === 0 || library.hasSignatures || (library.hasC && usesC) ||
    [need.package, ...library.programs].some((word) => words.has(word));
}

/** The new names that a mixin gives. */
function renamed(renaming: Renaming): string[] {
  return renaming.kind === "only" ? renaming.modules.map(({ to }) => to) : [];
}

function nameOf({ package: name, library }: Dependency): string {
  return name === library ? name : `${name}:${library}`;
}
