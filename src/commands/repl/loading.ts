/** What GHCi is told to load. */

import { compareVersions, type Version } from "../../haskell/cabal/version.ts";
import { writeIfChanged } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { haskellFile, targetFor } from "../../rules/component/targets.ts";
import type { Task } from "../../rules/component/task.ts";

interface Loading {
  /** If there are any, nothing else is loaded. */
  readonly files: readonly string[];
  /** The component whose main module is loaded. */
  readonly main?: Task;
  readonly onlyMain: boolean;
  /** Where GHCi runs. */
  readonly directory: string;
  /** Where a file that GHCi reads may be written. */
  readonly state: string;
}

/** Editors read the `:add` line to learn the modules, so it keeps the form that Stack gives it. */
export function loadingScript(tasks: readonly Task[], loading: Loading): string {
  const { files, main, onlyMain, directory, state } = loading;
  const mainModule = main?.sources.main;
  const listed = onlyMain ? [] : [...new Set(tasks.flatMap(({ sources }) => sources.listed))];
  const modules = files.length > 0 ? [] : listed.filter((name) => name !== mainModule?.name);
  const paths = files.length > 0 ? files : mainModule ? [haskellFile(main, mainModule)] : [];
  const target = (name: string) =>
    targetFor(tasks.find(({ sources }) => sources.listed.includes(name))!, name, directory);
  // GHCi opens the scope of the last target, which is to be the main module.
  const importer = tasks[0] && importerFor(modules, tasks[0].toolchain.version, state);
  const added = [...importer ? [importer] : modules.map(target), ...paths].map(quotePath);
  return [
    added.length > 0 ? `:add ${added.join(" ")}\n` : "",
    modules.length > 0 ? `:module + ${modules.join(" ")}\n` : "",
  ].join("");
}

/**
 * From GHC 9.14, `:add` fills a unit of GHCi's own, where it finds no module by name. It still loads
 * a file and what that imports, so this writes one that imports them all.
 */
export function importerFor(
  modules: readonly string[],
  ghc: Version,
  folder: string,
): string | undefined {
  if (modules.length === 0 || compareVersions(ghc, [9, 14]) < 0) return undefined;
  const file = join(folder, `${fingerprint(modules)}.hs`);
  const imports = modules.map((name) => `import ${name} ()\n`).join("");
  writeIfChanged(file, `{-# OPTIONS_GHC -w #-}\nmodule Cairn_targets where\n${imports}`);
  return file;
}

function quotePath(path: string): string {
  return /[\s"]/.test(path) ? `"${path.replace(/["\\]/g, "\\$&")}"` : path;
}
