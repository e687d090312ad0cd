/** Stack's target syntax: `pkg`, `pkg-1.0`, `pkg:lib`, `pkg:exe:name`, `pkg:name`, `:name`, folders. */

import type { Component, Package } from "../../haskell/cabal/description.ts";
import { parseVersion, type Version } from "../../haskell/cabal/version.ts";
import { CairnError } from "../../platform/error.ts";
import { isInside, resolve } from "../../platform/files/path.ts";
import { didYouMean } from "../../platform/text/suggest.ts";
import { componentName, isMainLibrary, KIND_WORDS } from "./names.ts";

export interface ProjectPackage {
  readonly directory: string;
  readonly description: Package;
}

export interface Targets {
  /** The wanted components of project packages, by package name. */
  readonly components: ReadonlyMap<string, ReadonlySet<Component>>;
  /** Wanted packages from outside the project. */
  readonly others: readonly { readonly name: string; readonly version?: Version }[];
}

export interface TargetOptions {
  /** The folder that relative targets start from. */
  readonly directory: string;
  /** Whether a whole package includes its test suites, and its benchmarks. */
  readonly tests: boolean;
  readonly benchmarks: boolean;
  /** Leaves a component out of the targets. It is still built if one of the others needs it. */
  readonly skips?: (owner: Package, component: Component, isNamed: boolean) => boolean;
}

/** Each part of a package's name has a letter, which is what tells it from a version. */
const PACKAGE = /^((?:\d*\p{L}[\p{L}\d]*)(?:-\d*\p{L}[\p{L}\d]*)*)(?:-(\d+(?:\.\d+)*))?$/u;

export function resolveTargets(
  words: readonly string[],
  project: readonly ProjectPackage[],
  options: TargetOptions,
): Targets {
  const components = new Map<string, Set<Component>>();
  const others: { name: string; version?: Version }[] = [];
  const want = (owner: Package, wanted: readonly Component[], isNamed = false) => {
    const kept = wanted.filter((component) => !options.skips?.(owner, component, isNamed));
    components.set(owner.name, new Set([...components.get(owner.name) ?? [], ...kept]));
  };
  const wantWhole = ({ description }: ProjectPackage) =>
    want(description, defaultComponents(description, options));

  if (words.length === 0) project.forEach(wantWhole);
  for (const word of words) {
    const [, name, version] = PACKAGE.exec(word) ?? [];
    const named = project.find(({ description }) => description.name === name);
    if (named && version) {
      throw new CairnError(
        "S-8506",
        `Cannot build \`${word}\`: a project package takes no version`,
        { hint: `Use \`${name}\`.` },
      );
    } else if (named) wantWhole(named);
    else if (name) others.push({ name, version: version ? parseVersion(version) : undefined });
    else if (word.includes(":") && !/[/\\]/.test(word)) {
      const { owner, component } = findComponent(word, project);
      want(owner, [component], true);
    } else packagesBelow(word, project, options.directory).forEach(wantWhole);
  }
  return { components, others };
}

export function defaultComponents(
  owner: Package,
  { tests = false, benchmarks = false }: Partial<TargetOptions> = {},
): Component[] {
  return owner.components.filter(({ buildable, kind }) =>
    buildable && (kind !== "test" || tests) && (kind !== "benchmark" || benchmarks)
  );
}

function packagesBelow(
  word: string,
  project: readonly ProjectPackage[],
  from: string,
): ProjectPackage[] {
  const folder = resolve(from, word);
  const found = project.filter(({ directory }) => isInside(folder, directory));
  if (found.length > 0) return found;
  throw new CairnError(
    "S-8506",
    `Cannot build \`${word}\`: no project package is in \`${folder}\``,
  );
}

function findComponent(
  word: string,
  project: readonly ProjectPackage[],
): { owner: Package; component: Component } {
  const all = project.flatMap(({ description: owner }) =>
    owner.components.map((component) => ({
      owner,
      component,
      spellings: spellings(owner, component),
    }))
  );
  const matches = all.filter(({ spellings }) => spellings.includes(word));
  const [match] = matches;
  const refuse = (cause: string, hint?: string) =>
    new CairnError("S-8506", `Cannot build \`${word}\`: ${cause}`, { hint });
  if (!match) {
    const hint = didYouMean(word, all.flatMap(({ spellings }) => spellings));
    throw refuse("the project has no such component", hint);
  }
  if (matches.length > 1) {
    const names = matches.map(({ owner, component }) => `\`${componentName(owner, component)}\``);
    throw refuse("it names several components", `Choose one of ${names.join(", ")}.`);
  }
  if (!match.component.buildable) {
    const cause = "the component is marked `buildable: False`";
    throw new CairnError("S-7086", `Cannot build \`${word}\`: ${cause}`, {
      place: match.component.place,
    });
  }
  return match;
}

/** The full name comes first, except for a main library. */
export function spellings(owner: Package, component: Component): string[] {
  const { kind, name } = component;
  const full = `${owner.name}:${KIND_WORDS[kind]}:${name}`;
  if (isMainLibrary(owner, component)) return [`${owner.name}:lib`, full];
  return [full, `${owner.name}:${name}`, `:${name}`];
}
