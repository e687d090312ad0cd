/** What GHCi is told to load, and what is likely to go wrong when it does. */

import { haskellFile } from "../../build/direct/preprocess.ts";
import { targetFor } from "../../build/direct/targets.ts";
import type { Task } from "../../build/direct/task.ts";
import { listNames } from "../../platform/text/wording.ts";

interface Loading {
  /** If there are any, nothing else is loaded. */
  readonly files: readonly string[];
  /** The component whose main module is loaded. */
  readonly main?: Task;
  readonly onlyMain: boolean;
  /** Where GHCi runs. */
  readonly directory: string;
}

/** Extensions that give valid code another meaning, or none. */
const DISRUPTIVE_EXTENSIONS = [
  "Arrows",
  "CPP",
  "MonoLocalBinds",
  "NoImplicitPrelude",
  "NoTraditionalRecordSyntax",
  "OverloadedLists",
  "OverloadedStrings",
  "QuasiQuotes",
  "RebindableSyntax",
  "Safe",
  "Strict",
  "StrictData",
  "TemplateHaskell",
];

/** Editors read the `:add` line to learn the modules, so it keeps the form that Stack gives it. */
export function loadingScript(tasks: readonly Task[], loading: Loading): string {
  const { files, main, onlyMain, directory } = loading;
  const mainModule = main?.survey.main;
  const listed = onlyMain ? [] : [...new Set(tasks.flatMap(({ survey }) => survey.listed))];
  const modules = files.length > 0 ? [] : listed.filter((name) => name !== mainModule?.name);
  const paths = files.length > 0 ? files : mainModule ? [haskellFile(main, mainModule)] : [];
  const target = (name: string) =>
    targetFor(tasks.find(({ survey }) => survey.listed.includes(name))!, name, directory);
  // GHCi opens the scope of the last target, which is to be the main module.
  const added = [...modules.map(target), ...paths].map(quotePath);
  return [
    added.length > 0 ? `:add ${added.join(" ")}\n` : "",
    modules.length > 0 ? `:module + ${modules.join(" ")}\n` : "",
  ].join("");
}

function quotePath(path: string): string {
  return /[\s"]/.test(path) ? `"${path.replace(/["\\]/g, "\\$&")}"` : path;
}

/** What suffers from one GHCi having a single set of options and of module names. */
export function conflictsAmong(tasks: readonly Task[]): string[] {
  const names = (some: readonly Task[]) => listNames(some.map(({ planned }) => planned.name));
  const extensions = DISRUPTIVE_EXTENSIONS.flatMap((extension) => {
    const users = tasks.filter(({ component }) => component.extensions.includes(extension));
    if (users.length === 0 || users.length === tasks.length) return [];
    return `\`${extension}\` is set for ${names(users)} only, but applies to all that GHCi loads`;
  });
  const sources = tasks.flatMap((task) =>
    task.survey.listed.flatMap((name) => {
      const file = task.survey.modules.get(name)?.file;
      return file ? [{ name, file, task }] : [];
    })
  );
  const twins = [...Map.groupBy(sources, ({ name }) => name)]
    .filter(([, found]) => new Set(found.map(({ file }) => file)).size > 1)
    .map(([name, found]) =>
      `${names(found.map(({ task }) => task))} each have a module \`${name}\`, and GHCi loads one`
    );
  return [...extensions, ...twins];
}
