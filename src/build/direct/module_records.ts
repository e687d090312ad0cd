/**
 * What is known of each compiled module, and which modules can still be trusted.
 *
 * GHC decides by itself what a changed interface affects. It is not trusted with anything else:
 * before 9.4 it goes by time stamps, and it misses code that splices run, tools and new headers.
 * So Cairn removes the outputs of each module that it cannot vouch for, before GHC looks.
 */

import { remove, walk } from "../../platform/files/files.ts";
import { join, resolve } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import type { Diagnostic } from "../../report/events.ts";
import { type BuiltModule, moduleOrigins } from "../built.ts";
import { changedSetting, type Settings } from "../steps/recorded_step.ts";
import type { FileDigests } from "../steps/tracker.ts";
import { findTool } from "./find_tool.ts";
import { userOptions } from "./ghc_options.ts";
import { headerSettings, headersOf } from "./headers.ts";
import { namedFiles, withoutLinking } from "./named_files.ts";
import { haskellFile } from "./preprocess.ts";
import { changeIn, type Reach, type Reached } from "./reach.ts";
import type { Task } from "./task.ts";
import { type Pass, WAY_PREFIX } from "./ways.ts";

export interface ModuleRecord {
  /** The Haskell file that GHC read. */
  readonly source: string;
  readonly files: FileDigests;
  /** Where the modules that it imports, and the headers that it includes, come from. */
  readonly origins?: Settings;
  /** Stays the same when an edit of the source changes nothing that `reify` can see. */
  readonly outline: string;
  /** For a module that ran code: what its imports reached in the libraries. */
  readonly reached?: Reached;
  /** The libraries, and the modules of its own component, that it ran, if GHC says. */
  readonly loaded?: { readonly libraries: readonly string[]; readonly modules: readonly string[] };
  /** Absent for a module that is yet to be compiled again. */
  readonly outputs?: FileDigests;
  readonly abi: string;
  readonly imports: readonly string[];
  readonly foreignImports?: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

export type ModuleRecords = Readonly<Record<string, ModuleRecord>>;

/** What a module is known to depend on before it is compiled. */
export interface Expectation {
  readonly source: string;
  readonly files: readonly string[];
  readonly origins?: Settings;
  readonly outline: string;
}

export function expectations(task: Task): (name: string) => Expectation {
  const { survey, site } = task;
  const undeclared = survey.runsCode ? survey.undeclaredReads() : [];
  const offered = moduleOrigins(task.libraries);
  const originOf = (name: string) => survey.find(name) ? "home" : offered.get(name);
  const { cppOptions, ccOptions } = task.component;
  const named = {
    always: namedFiles(task, withoutLinking(userOptions(task))),
    cpp: namedFiles(task, cppOptions),
    c: namedFiles(task, ccOptions),
  };
  return (name) => {
    const module = survey.find(name);
    if (!module) {
      const source = join(site.autogen, `${name}.hs`);
      return { source, files: [source], outline: "" };
    }
    const source = haskellFile(task, module);
    const files = [
      source,
      module.bootFile,
      module.preprocessor && findTool(task, module.preprocessor),
      ...named.always,
      ...namedFiles(task, withoutLinking(module.scan.options)),
      ...module.usesCpp ? named.cpp : [],
      // GHC compiles C for a `capi` import.
      ...module.scan.includes.length > 0 ? named.c : [],
      ...source === module.file ? [...module.otherFiles, ...headersOf(task, source)] : [],
      ...module.usesCode ? undeclared : [],
    ];
    const imported = module.scan.imports.map((
      each,
    ) => [`the origin of \`${each}\``, originOf(each)]);
    return {
      source,
      files: files.filter((file) => file !== undefined),
      origins: {
        ...Object.fromEntries(imported.filter(([, origin]) => origin)),
        ...module.scan.includes.length > 0 ? headerSettings(task) : {},
      },
      outline: module.isPlain ? module.scan.outline : task.tracker.digest(source),
    };
  };
}

/** The recorded modules that must be compiled again, each with the reason. */
export function findStale(
  task: Task,
  records: ModuleRecords,
  expect: (name: string) => Expectation,
  reach: Reach,
): Map<string, string> {
  const { tracker, survey } = task;
  const stale = new Map<string, string>();
  // The modules of which more than the bodies of functions may change.
  const redeclared = new Set<string>();
  for (const [name, record] of Object.entries(records)) {
    const { source, files, origins, outline } = expect(name);
    const { [source]: _, ...others } = record.files;
    const { reached, loaded } = record;
    const edit = tracker.firstChange(record.files, files);
    const other = tracker.firstChange(others, files.filter((file) => file !== source)) ??
      (source === record.source ? undefined : `\`${name}\` has another source file`) ??
      changedSetting(record.origins ?? {}, origins ?? {}) ??
      (reached && changeIn(reached, reachedBy(task, records, name, reach), loaded?.libraries))
        ?.concat(`, and \`${name}\` may use it in a splice`) ??
      (record.outputs ? tracker.firstChange(record.outputs) : `\`${name}\` did not compile`);
    if (edit ?? other) stale.set(name, (edit ?? other)!);
    if (other || outline !== record.outline) redeclared.add(name);
  }
  if (stale.size === 0) return stale;

  const splicing = Object.keys(records).filter((name) => records[name]!.reached)
    .map((name) => [name, [...reachable(records, records[name]!.imports)]] as const)
    // Each comes after those that it imports.
    .sort(([, left], [, right]) => left.length - right.length);
  for (const [name, imported] of splicing) {
    const { loaded } = records[name]!;
    const cause = imported.find((each) => loaded ? redeclared.has(each) : stale.has(each));
    if (cause && !stale.has(name)) stale.set(name, `\`${name}\` may use \`${cause}\` in a splice`);
    // A GHC that says which objects it ran also checks them.
    if (cause || loaded?.modules.some((each) => stale.has(each))) redeclared.add(name);
  }
  for (const name of Object.keys(records).filter((each) => !stale.has(each))) {
    // GHC compares a module with its boot file only when it compiles the module.
    const needed = reachable(records, survey.find(name)?.bootImports ?? []);
    const cause = needed.values().find((imported) => stale.has(imported));
    if (cause) stale.set(name, `\`${name}\` has a boot file that needs \`${cause}\``);
  }
  return stale;
}

/** What a module's imports reach in the libraries. A plugin is imported by no one. */
export function reachedBy(task: Task, records: ModuleRecords, name: string, reach: Reach): Reached {
  const options = [...userOptions(task), ...task.survey.find(name)?.scan.options ?? []];
  const imports = [...reachable(records, [name])].map((each) => records[each]?.foreignImports);
  const isKnown = imports.every((each) => each !== undefined) &&
    !options.some((option) => option.startsWith("-fplugin"));
  return reach.from(isKnown ? imports.flat() : undefined);
}

/** A library's modules as splices elsewhere see them. `common` stands for all that they share. */
export function builtModules(records: ModuleRecords, common: string): Map<string, BuiltModule> {
  const codeOf = (name: string) =>
    Object.entries(records[name]?.outputs ?? {}).find(([path]) => path.endsWith("o"))?.[1];
  return new Map(
    Object.entries(records).map(([name, record]) => {
      const { abi, imports, foreignImports, source, origins, reached, loaded } = record;
      const { [source]: _, ...others } = record.files;
      const spliced = reached && [reached, loaded ? loaded.modules.map(codeOf) : abi];
      const code = fingerprint([common, name, codeOf(name)]);
      const outline = fingerprint([common, record.outline, others, origins, spliced]);
      return [name, { code, abi, outline, imports, foreignImports }];
    }),
  );
}

/** The modules and all that they import, directly or not. */
export function reachable(records: ModuleRecords, roots: readonly string[]): Set<string> {
  const names = new Set(roots);
  for (const name of names) records[name]?.imports.forEach((imported) => names.add(imported));
  return names;
}

export function outputOf({ site }: Task, name: string, extension: string): string {
  return `${resolve(site.objects, ...name.split("."))}.${extension}`;
}

export function outputExtensions(pass: Pass): string[] {
  return pass.flatMap((way) => [`${WAY_PREFIX[way]}o`, `${WAY_PREFIX[way]}hi`]);
}

/** The files of a pass that are on disk, by module. */
export function outputsOnDisk({ site }: Task, pass: Pass): Map<string, string[]> {
  const extensions = outputExtensions(pass);
  const found = new Map<string, string[]>();
  for (const path of walk(site.objects)) {
    const [, stem, extension] = /^([^.]+)\.(\w+)(?:-boot)?$/.exec(path) ?? [];
    if (!stem || !extensions.includes(extension!)) continue;
    const name = stem.replaceAll("/", ".");
    found.set(name, [...found.get(name) ?? [], join(site.objects, path)]);
  }
  return found;
}

export function removeUntrusted(task: Task, pass: Pass, trusted: ModuleRecords): void {
  for (const [name, paths] of outputsOnDisk(task, pass)) {
    if (!Object.hasOwn(trusted, name)) paths.forEach(remove);
  }
}
