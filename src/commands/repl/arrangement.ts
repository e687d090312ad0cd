/** Chooses how several components share one GHCi, and says what suffers from that. */

import { compareVersions, showVersion, type Version } from "../../haskell/cabal/version.ts";
import { readText } from "../../platform/files/files.ts";
import { listNames } from "../../platform/text/wording.ts";
import { haskellFile } from "../../rules/component/targets.ts";
import type { Task } from "../../rules/component/task.ts";
import { userOptions } from "../../rules/ghc_arguments.ts";
import type { SourceModule } from "../../rules/sources/sources.ts";
import { differingOptions, ownOptions } from "./own_options.ts";

export interface Arrangement {
  /** One unit with one set of options, one unit with options by pragma, or a unit for each. */
  readonly kind: "merged" | "pragmas" | "units";
  /** What goes wrong in one unit. With several units, these are the reasons for them. */
  readonly conflicts: readonly string[];
}

interface Choices {
  /** The component whose main module is loaded. */
  readonly main?: Task;
  /** Without a wish, there are several units only if one would load the wrong code. */
  readonly wantsUnits?: boolean;
  /** Whether another program takes the options for its own use, as the language server does. */
  readonly isForOther: boolean;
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

/** A string gap, a comment of C, and what looks like a directive. */
const CHANGED_BY_CPP = /\\\r?$|\/\*|^#(?!!|-\})/m;

/** CPP leaves alone a string that is on one line. */
const STRING = /"(?:[^"\\\n]|\\.)*"/g;

export function hasHomeUnits(ghc: Version): boolean {
  return compareVersions(ghc, [9, 4]) >= 0;
}

export function arrange(tasks: readonly Task[], choices: Choices): Arrangement {
  const { main, wantsUnits, isForOther } = choices;
  if (wantsUnits) return { kind: "units", conflicts: [] };
  const toolchain = tasks[0]?.toolchain;
  const merged = () =>
    ({ kind: "merged", conflicts: [...spreadExtensions(tasks), ...twins(tasks)] }) as const;
  if (tasks.length < 2 || isForOther || !hasHomeUnits(toolchain!.version)) return merged();

  const loaded = tasks.flatMap((task) =>
    [...task.sources.modules.values()].filter((it) => it !== task.sources.main || task === main)
      .map((module) => ({ task, module }))
  );
  const differing = differingOptions(tasks);
  const preprocessed = ownPreprocessors(loaded, differing);
  const conflicts = [...twins(tasks), ...cppConflicts(tasks, loaded), ...preprocessed];
  if (conflicts.length > 0 && wantsUnits === undefined) return { kind: "units", conflicts };
  if (differing.size === 0) return { kind: "merged", conflicts };
  const canPrepend = toolchain!.platform.os !== "windows" && preprocessed.length === 0 &&
    !tasks.some((task) => userOptions(task).includes("-F"));
  return canPrepend ? { kind: "pragmas", conflicts } : merged();
}

interface Loaded {
  readonly task: Task;
  readonly module: SourceModule;
}

const names = (tasks: readonly Task[]) => listNames(tasks.map(({ planned }) => planned.name));

function spreadExtensions(tasks: readonly Task[]): string[] {
  return DISRUPTIVE_EXTENSIONS.flatMap((extension) => {
    const users = tasks.filter(({ component }) => component.extensions.includes(extension));
    if (users.length === 0 || users.length === tasks.length) return [];
    return `\`${extension}\` is set for ${names(users)} only, but applies to all that GHCi loads`;
  });
}

function twins(tasks: readonly Task[]): string[] {
  const sources = tasks.flatMap((task) =>
    task.sources.listed.flatMap((name) => {
      const file = task.sources.modules.get(name)?.file;
      return file ? [{ name, file, task }] : [];
    })
  );
  return [...Map.groupBy(sources, ({ name }) => name)]
    .filter(([, found]) => new Set(found.map(({ file }) => file)).size > 1)
    .map(([name, found]) =>
      `${names(found.map(({ task }) => task))} each have a module \`${name}\``
    );
}

/**
 * GHC runs one preprocessor on a file, so these would miss their extensions. A file of nothing but
 * pragmas, from which all the code is generated, has no use for them.
 */
function ownPreprocessors(loaded: readonly Loaded[], differing: ReadonlySet<string>): string[] {
  return loaded.filter(({ task, module: { preprocessor, scan } }) =>
    preprocessor !== undefined && (scan.module !== undefined || scan.imports.length > 0) &&
    ownOptions(task).some((option) => option.startsWith("-X") && differing.has(option))
  ).slice(0, 1).map(({ task, module }) =>
    `\`${module.name}\` of ${names([task])} has a preprocessor, and extensions that others lack`
  );
}

/** One unit has one CPP with everyone's macros, which matters only to a file that it would change. */
function cppConflicts(tasks: readonly Task[], loaded: readonly Loaded[]): string[] {
  const isOnForAll = tasks.some((task) =>
    [...task.component.extensions, ...userOptions(task)].some((it) => /^((-X)?CPP|-cpp)$/.test(it))
  );
  const macros = new Map(tasks.map((task) => [task, macrosOf(task)]));
  const files = Map.groupBy(loaded, ({ module }) => module.file);
  return [...files.values()].flatMap((owners) => {
    const { task, module } = owners[0]!;
    const usesCpp = owners.some(({ module }) => module.usesCpp);
    if (!usesCpp && !isOnForAll) return [];
    const text = [haskellFile(task, module), ...task.sources.includedBy(module.file)]
      .map((file) => readText(file) ?? "").join("\n").replace(STRING, "");
    const subject = `\`${module.name}\` of ${names([task])}`;
    if (!usesCpp && CHANGED_BY_CPP.test(text)) return `Another's \`CPP\` would change ${subject}`;
    const words = new Set(text.match(/\w+/g));
    const isOwn = (name: string, value: string) =>
      usesCpp && owners.some(({ task }) => macros.get(task)!.get(name) === value);
    const [name] = [...macros.values()].flatMap((each) => [...each])
      .find(([name, value]) => words.has(name) && !isOwn(name, value)) ?? [];
    return name ? `${subject} would get another component's macro \`${name}\`` : [];
  }).slice(0, 1);
}

function macrosOf(task: Task): Map<string, string> {
  const options = [...task.component.cppOptions, ...userOptions(task)];
  const defined = options.flatMap((option) => {
    const [, name, value] = /^(?:-optP=?)?-D(\w+)(.*)$/s.exec(option) ?? [];
    return name ? [[name, value!] as const] : [];
  });
  return new Map([["CURRENT_PACKAGE_VERSION", showVersion(task.owner.version)], ...defined]);
}
