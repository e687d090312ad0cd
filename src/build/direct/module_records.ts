/**
 * What is known of each compiled module, and which modules can still be trusted.
 *
 * GHC decides by itself what a changed interface affects. It is not trusted with anything else:
 * before 9.4 it goes by time stamps, and it misses code that splices run, tools and new headers.
 * So Cairn removes the outputs of each module that it cannot vouch for, before GHC looks.
 */

import { remove, walk } from "../../platform/files/files.ts";
import { join, resolve } from "../../platform/files/path.ts";
import type { Diagnostic } from "../../report/events.ts";
import { moduleOrigins } from "../built.ts";
import { changedSetting, type Settings } from "../steps/recorded_step.ts";
import type { FileDigests } from "../steps/tracker.ts";
import { programIn } from "../survey/scan.ts";
import { userOptions } from "./ghc_options.ts";
import { headerSettings, headersOf } from "./headers.ts";
import { findTool, haskellFile } from "./preprocess.ts";
import type { Task } from "./task.ts";
import { type Pass, WAY_PREFIX } from "./ways.ts";

export interface ModuleRecord {
  /** The Haskell file that GHC read. */
  readonly source: string;
  readonly files: FileDigests;
  /** Where the modules that it imports, and the headers that it includes, come from. */
  readonly origins?: Settings;
  /** The code of the libraries, if compiling the module ran any. */
  readonly code?: Settings;
  /** Absent for a module that is yet to be compiled again. */
  readonly outputs?: FileDigests;
  readonly abi: string;
  readonly imports: readonly string[];
  readonly warnings: readonly Diagnostic[];
}

export type ModuleRecords = Readonly<Record<string, ModuleRecord>>;

/** What a module is known to depend on before it is compiled. */
export interface Expectation {
  readonly source: string;
  readonly files: readonly string[];
  readonly origins?: Settings;
  readonly code?: Settings;
}

/** `code` is that of the libraries, which is needed only if some module runs code. */
export function expectations(task: Task, code: Settings): (name: string) => Expectation {
  const { survey, site } = task;
  const undeclared = survey.runsCode ? survey.undeclaredReads() : [];
  const offered = moduleOrigins(task.libraries);
  const originOf = (name: string) => survey.find(name) ? "home" : offered.get(name);
  const tools = ["-pgmL", "-pgmP"].flatMap((flag) => programIn(userOptions(task), flag) ?? [])
    .map((name) => findTool(task, name));
  return (name) => {
    const module = survey.find(name);
    if (!module) {
      const source = join(site.autogen, `${name}.hs`);
      return { source, files: [source] };
    }
    const source = haskellFile(task, module);
    const files = [
      source,
      module.bootFile,
      module.preprocessor && findTool(task, module.preprocessor),
      ...tools,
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
      code: module.usesCode ? code : undefined,
    };
  };
}

/** The recorded modules that must be compiled again, each with the reason. */
export function findStale(
  { tracker, survey }: Task,
  records: ModuleRecords,
  expect: (name: string) => Expectation,
): Map<string, string> {
  const stale = new Map<string, string>();
  for (const [name, record] of Object.entries(records)) {
    const { source, files, origins, code } = expect(name);
    const reason = tracker.firstChange(record.files, files) ??
      (source === record.source ? undefined : `\`${name}\` has another source file`) ??
      changedSetting(record.origins ?? {}, origins ?? {}) ??
      changedSetting(record.code ?? {}, code ?? {})?.concat(`, and \`${name}\` may run it`) ??
      (record.outputs ? tracker.firstChange(record.outputs) : `\`${name}\` did not compile`);
    if (reason) stale.set(name, reason);
  }
  for (const [name, { code }] of Object.entries(records)) {
    if (stale.has(name) || stale.size === 0) continue;
    // GHC compares a module with its boot file only when it compiles the module.
    const roots = code ? [name] : survey.find(name)?.bootImports ?? [];
    const cause = [...reachable(records, roots)].find((imported) => stale.has(imported));
    const link = code ? "may run code from" : "has a boot file that needs";
    if (cause) stale.set(name, `\`${name}\` ${link} \`${cause}\``);
  }
  return stale;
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
