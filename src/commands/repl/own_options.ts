/**
 * Gives each module its own component's options in a GHCi that has one unit, and so a whole prompt.
 *
 * GHC reads a file's pragmas again after a `-pgmF` preprocessor. The one written here puts the
 * component's options in front of each file, and the command line keeps those that all have.
 */

import { haskellString } from "../../haskell/cabal/paths_module.ts";
import { readText, realPath, writeAtomically } from "../../platform/files/files.ts";
import { basename, dirname, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { quoteForShell } from "../../platform/process/process.ts";
import { haskellFile } from "../../rules/component/targets.ts";
import type { Task } from "../../rules/component/task.ts";
import { LANGUAGES, suitedToGhci, userOptions } from "../../rules/ghc_arguments.ts";

/** Single words that act on one module. CPP has run before any preprocessor can ask for it. */
const FOR_MODULE =
  /^-X(?!(No)?CPP$)|^-W|^-w$|^-f(no-)?(warn-|defer-|ignore-asserts$)|^-f(plugin(-opt)?|reduction-depth|constraint-solver-iterations)=/;

/** At the prompt, these would take away what the other components' users expect there. */
const RESTRICTIVE = /^-X(NoImplicitPrelude|RebindableSyntax|Safe|Trustworthy|Unsafe)$/;

export function moduleOptionsAmong(options: readonly string[]): string[] {
  return options.filter((option) => FOR_MODULE.test(option));
}

export function ownOptions(task: Task): string[] {
  const { language = "Haskell98", extensions } = task.component;
  const named = [language, ...extensions].map((name) => `-X${name}`);
  return moduleOptionsAmong([...named, ...suitedToGhci(userOptions(task))]);
}

/** Those that some of the components have, and others do not. */
export function differingOptions(tasks: readonly Task[]): Set<string> {
  const lists = tasks.map(ownOptions);
  return new Set(lists.flat().filter((option) => !lists.every((list) => list.includes(option))));
}

/** The newest language, and the extensions of all components. */
export function promptExtensions(tasks: readonly Task[]): string[] {
  const differing = differingOptions(tasks);
  const named = [...new Set(tasks.flatMap(ownOptions))].filter((it) => it.startsWith("-X"));
  return [
    ...LANGUAGES.filter((language) => named.includes(language)).slice(-1),
    ...named.filter((it) =>
      !LANGUAGES.includes(it) && !(differing.has(it) && RESTRICTIVE.test(it))
    ),
  ];
}

/** From the `combined` options of all components. Those for GHCi alone have the last word. */
export function withOwnOptions(
  combined: readonly string[],
  tasks: readonly Task[],
  ghciOptions: readonly string[],
  state: string,
): string[] {
  const differing = differingOptions(tasks);
  const script = pragmaScript(tasks, moduleOptionsAmong(ghciOptions));
  const file = join(state, `${fingerprint(script)}.sh`);
  if (readText(file) !== script) writeAtomically(file, script, 0o755);
  const shared = combined.filter((option) => !differing.has(option) || LANGUAGES.includes(option));
  return [...shared, "-F", "-pgmF", file];
}

/** A file that no component has yet goes by its folder. A shared file goes to the first to have it. */
function pragmaScript(tasks: readonly Task[], last: readonly string[]): string {
  const files = tasks.flatMap((task, index) =>
    [...task.sources.modules.values()].map((module) => haskellFile(task, module))
      .map((file) => [quoteForShell(join(realPath(dirname(file)), basename(file))), index] as const)
  );
  const folders = tasks.flatMap(({ paths, component }, index) =>
    [paths.generated, paths.autogen, ...component.sourceDirectories]
      .map((folder) => [realPath(paths.locate(folder)), index] as const)
  ).sort(([left], [right]) => right.length - left.length)
    .map(([folder, index]) => [`${quoteForShell(folder)}/*`, index] as const);
  const line = (options: readonly string[]) =>
    quoteForShell([...options, ...last].map(haskellString).join(" "));
  return [
    "#!/bin/sh",
    ...tasks.map((task, index) => `options${index}=${line(ownOptions(task))}`),
    'file=$(CDPATH= cd -P -- "$(dirname -- "$1")" && pwd)/${1##*/}',
    'case "${file%-boot}" in',
    ...[...files, ...folders].map(([pattern, index]) => `${pattern}) options=$options${index} ;;`),
    `*) options=${line(promptExtensions(tasks))} ;;`,
    "esac",
    `printf '{-# OPTIONS_GHC %s #-}\\n{-# LINE 1 "%s" #-}\\n' "$options" "$1" >"$3"`,
    // A byte order mark is only skipped at the start of a file.
    `LC_ALL=C exec sed '1s/^\uFEFF//' <"$2" >>"$3"`,
    "",
  ].join("\n");
}
