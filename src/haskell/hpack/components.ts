/** Completes each component: the shared settings, wildcards, `main`, and the modules on disk. */

import { compareVersions } from "../cabal/version.ts";
import { type Folder, MODULE_WORD } from "./folder.ts";
import type { Manifest, StatedComponent } from "./manifest.ts";
import type { Findings } from "./reader.ts";
import {
  type Conditional,
  FOREIGN_SOURCES,
  itemsOf,
  type ListName,
  mergeSections,
  type Section,
  withBranches,
} from "./section.ts";
import { sortTools, type Tools } from "./tools.ts";

interface Modules {
  readonly exposed: readonly string[];
  readonly other: readonly string[];
  readonly generated: readonly string[];
}

export interface Completed extends Section {
  readonly modules: Modules;
  readonly tools: Tools;
  /** What `main` adds to the options of GHC. */
  readonly mainOptions: readonly string[];
  readonly conditionals: readonly Conditional<Completed>[];
}

export type Component = StatedComponent<Completed>;

const MODULE_LISTS: readonly ListName[] = [
  "exposed-modules",
  "generated-exposed-modules",
  "other-modules",
  "generated-other-modules",
];

const KEYWORDS = ("case class data default deriving do else foreign if import in infix infixl " +
  "infixr instance let module newtype of then type where").split(" ");

/** The name of one of the modules that Cabal makes for a package. */
export function generatedModule(prefix: "Paths" | "PackageInfo", packageName: string): string {
  return `${prefix}_${packageName.replaceAll("-", "_")}`;
}

export function completeComponents(
  { metadata, shared, components }: Manifest,
  folder: Folder,
  findings: Findings,
): Component[] {
  const values = { language: "Haskell2010", ...shared.values };
  const base = expandSources({ ...shared, values, verbatim: [] }, folder);
  const infersPaths = compareVersions(findings.specification, [0, 36, 0]) < 0;
  const paths = infersPaths ? [generatedModule("Paths", metadata.name)] : [];
  const executables = components.filter(({ stanza }) => stanza === "executable")
    .map(({ name }) => name);

  return components.map((component) => {
    /** `outer` are the modules of the enclosing sections, and absent when there is none. */
    const complete = (section: Section, outer?: readonly string[]): Completed => {
      const taken = [...outer ?? [], ...withBranches(section).flatMap(mentionedModules)];
      const found = () =>
        without(
          [...new Set(itemsOf(section, "source-dirs"))].flatMap((directory) => {
            return folder.modulesIn(directory);
          }),
          taken,
        );
      const modules = component.stanza === "library" && outer
        ? modulesOfLibraryBranch(section, found)
        : modulesOf(section, found, outer ? [] : without(paths, taken), component.stanza);
      const inner = [...outer ?? [], ...modules.exposed, ...modules.other];
      const main = section.values.main === undefined ? undefined : parseMain(section.values.main);
      return {
        ...section,
        values: { ...section.values, main: main?.file },
        mainOptions: main?.options ?? [],
        modules,
        tools: sortTools(section, metadata.name, executables, findings),
        // `condition: false` is how a module is kept out, and has done its work by now.
        conditionals: section.conditionals.filter(({ condition }) => outer || condition !== false)
          .map(({ branches, ...test }) => {
            return { ...test, branches: branches.map((branch) => complete(branch, inner)) };
          }),
      };
    };
    const section = mergeSections(base, expandSources(component.settings, folder));
    section.lists["source-dirs"]?.forEach((directory) => folder.checkSourceDirectory(directory));
    return { ...component, settings: complete(section) };
  });
}

function expandSources(section: Section, folder: Folder): Section {
  const lists = { ...section.lists };
  for (const name of FOREIGN_SOURCES) {
    const patterns = lists[name] ?? [];
    lists[name] = folder.expand(patterns).map((text) => ({ ...patterns[0]!, text }));
  }
  const conditionals = section.conditionals.map(({ branches, ...test }) => {
    return { ...test, branches: branches.map((branch) => expandSources(branch, folder)) };
  });
  return { ...section, lists, conditionals };
}

/** `found` is called only if a list is left to infer, so that no other folder is an input. */
function modulesOf(
  section: Section,
  found: () => string[],
  paths: readonly string[],
  stanza: Component["stanza"],
): Modules {
  const stated = (name: ListName) => section.lists[name] && itemsOf(section, name);
  const generatedExposed = itemsOf(section, "generated-exposed-modules");
  const generatedOther = itemsOf(section, "generated-other-modules");
  const listed = stanza === "library" ? stated("exposed-modules") ?? found() : [];
  const exposed = [...listed, ...generatedExposed];
  const other = stated("other-modules") ?? [...without(found(), exposed), ...paths];
  return {
    exposed,
    other: [...other, ...generatedOther],
    generated: [...generatedExposed, ...generatedOther],
  };
}

/** A branch exposes nothing by itself, and infers nothing once it lists any module. */
function modulesOfLibraryBranch(section: Section, found: () => string[]): Modules {
  const items = (...names: ListName[]) => names.flatMap((name) => itemsOf(section, name));
  const inferred = section.lists["exposed-modules"] || section.lists["other-modules"]
    ? []
    : found();
  return {
    exposed: items("exposed-modules", "generated-exposed-modules"),
    other: [...inferred, ...items("other-modules", "generated-other-modules")],
    generated: items("generated-other-modules", "generated-exposed-modules"),
  };
}

function mentionedModules(section: Section): string[] {
  const listed = MODULE_LISTS.flatMap((name) => itemsOf(section, name));
  const { main } = section.values;
  if (main === undefined) return listed;
  return [...listed, parseMain(main).file.replace(/\.[^./]*$/, "").replace(/\/+/g, ".")];
}

/** Each removal takes out one occurrence: a module in two source folders is there twice. */
function without(modules: readonly string[], removals: readonly string[]): string[] {
  const remaining = Map.groupBy(removals, (module) => module);
  return modules.filter((module) => remaining.get(module)?.pop() === undefined);
}

/** `main` names a file, a module, or a function with its module. */
function parseMain(main: string): { file: string; options: string[] } {
  const words = main.split(".");
  const last = words.at(-1)!;
  const isFunction = /^\p{Ll}[\p{L}\p{N}_']*$/u.test(last) &&
    ![...KEYWORDS, "hs", "lhs"].includes(last);
  const module = isFunction ? words.slice(0, -1) : words;
  return module.length > 0 && module.every((word) => MODULE_WORD.test(word))
    ? { file: `${module.join("/")}.hs`, options: [`-main-is ${main}`] }
    : { file: main, options: [] };
}
