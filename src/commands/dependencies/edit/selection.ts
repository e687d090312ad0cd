/** Which packages and components an edit is for. */

import type { Component } from "../../../haskell/cabal/description.ts";
import { CairnError } from "../../../platform/error.ts";
import { isInside, resolve } from "../../../platform/files/path.ts";
import { didYouMean } from "../../../platform/text/suggest.ts";
import { listNames } from "../../../platform/text/wording.ts";
import { componentName, isMainLibrary } from "../../../project/plan/names.ts";
import { resolveTargets } from "../../../project/plan/targets.ts";
import type { DraftPackage } from "./draft.ts";

export interface Selection {
  readonly package: DraftPackage;
  /** Absent when the whole package is meant. */
  readonly components?: readonly Component[];
}

/** `words` are targets, given with `flag`. Without any, it is the package of the current folder. */
export function select(
  packages: readonly DraftPackage[],
  words: readonly string[],
  directory: string,
  flag: string,
): Selection[] {
  if (words.length === 0) return [{ package: packageAt(packages, directory, flag) }];
  const named = words.map((word) => selectOne(packages, word, directory, flag));
  return [...Map.groupBy(named, (each) => each.package)].map(([owner, own]) => ({
    package: owner,
    components: own.every(({ components }) => components)
      ? [...new Set(own.flatMap(({ components }) => components!))]
      : undefined,
  }));
}

/** What a package as a whole stands for: its library, or else its programs, or else its suites. */
export function mainComponents({ description }: DraftPackage): Component[] {
  const buildable = description.components.filter((component) => component.buildable);
  const main = [
    buildable.filter((component) => isMainLibrary(description, component)),
    buildable.filter(({ kind }) => kind === "executable"),
    buildable,
  ].find(({ length }) => length > 0);
  if (main) return main;
  const cause = "it has no component that can be built";
  throw new CairnError("C-4620", `Cannot edit \`${description.name}\`: ${cause}`, {
    place: { file: description.file },
  });
}

function selectOne(
  packages: readonly DraftPackage[],
  word: string,
  directory: string,
  flag: string,
): Selection {
  const names = packages.map(({ description }) => description.name);
  const refuse = (cause: string, hint?: string) =>
    new CairnError("C-4621", `Cannot use \`${flag} ${word}\`: ${cause}`, { hint });
  const whole = packages[names.indexOf(word)] ??
    packages.find((each) => each.directory === resolve(directory, word));
  if (whole) return { package: whole };
  if (!word.includes(":")) {
    const examples = packages.flatMap(({ description }) =>
      description.components.map((component) => componentName(description, component))
    );
    const hint = didYouMean(word, names) ??
      `Name a package, or a component such as ${listNames(examples.slice(0, 3))}.`;
    throw refuse("the project has no such package", hint);
  }
  try {
    const options = { directory, tests: true, benchmarks: true };
    const [name, components] = [...resolveTargets([word], packages, options).components][0]!;
    return { package: packages[names.indexOf(name)]!, components: [...components] };
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    throw refuse(error.message.replace(/^.*?`: /, ""), error.hint);
  }
}

function packageAt(
  packages: readonly DraftPackage[],
  directory: string,
  flag: string,
): DraftPackage {
  const [innermost] = packages.filter((each) => isInside(each.directory, directory))
    .sort((left, right) => right.directory.length - left.directory.length);
  const found = innermost ?? (packages.length === 1 ? packages[0] : undefined);
  if (found) return found;
  const names = packages.map(({ description }) => description.name);
  throw new CairnError(
    "C-4622",
    `Cannot tell which package is meant: the project has ${listNames(names) || "none"}`,
    { hint: names[0] && `Name one, as in \`${flag} ${names[0]}\`, or go to its folder.` },
  );
}
