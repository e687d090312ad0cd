/**
 * What each module is known to depend on before it is compiled.
 *
 * GHC decides by itself what a changed interface affects. It is not trusted with anything else:
 * before 9.4 it goes by time stamps, and it misses code that splices run, tools and new headers.
 * So the engine removes the outputs of each module that is out of date, before GHC looks.
 */

import type { Part, Values } from "../../engine/action.ts";
import { join, resolve } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { moduleOrigins } from "../built.ts";
import { userOptions } from "../ghc_arguments.ts";
import type { SourceModule } from "../sources/sources.ts";
import { cppValues, unsharedValues } from "./effects.ts";
import { findTool } from "./find_tool.ts";
import { headersOf, headerValues } from "./headers.ts";
import { namedFiles, withoutLinking } from "./named_files.ts";
import { haskellFile } from "./targets.ts";
import type { Task } from "./task.ts";
import { type Pass, WAY_PREFIX } from "./ways.ts";

export function moduleParts(task: Task, pass: Pass): (name: string) => Part {
  const { sources, paths, checking } = task;
  const inputsOf = moduleInputs(task);
  const offered = moduleOrigins(task.libraries);
  const originOf = (name: string) => sources.find(name) ? "home" : offered.get(name);
  return (name) => {
    const module = sources.find(name);
    const files = (extensions: string[]) => extensions.map((it) => outputOf(task, name, it));
    const outputs = files(checking === "types" ? ["hi"] : outputExtensions(pass));
    const inputs = inputsOf(name);
    const origins = ["Prelude", ...module?.scan.imports ?? []].map(originOf);
    return {
      name,
      stem: name.replaceAll(".", "/"),
      sources: module ? [module.file, ...module.bootFile ? [module.bootFile] : []] : [],
      inputs,
      values: {
        [`the source file of \`${name}\``]: inputs[0]!,
        [`the origin of an import of \`${name}\``]: fingerprint(origins),
        ...module?.scan.includes.length ? headerValues(task) : {},
        ...module && unseenValues(task, module),
      },
      needs: module?.bootImports,
      outputs,
      optionalOutputs: [
        ...module?.bootFile ? outputs.map((path) => `${path}-boot`) : [],
        ...ownsStubs(task, pass) ? [`${outputOf(task, name, "h").slice(0, -2)}_stub.h`] : [],
      ],
      // Objects are written after interfaces.
      lastOutputs: checking === "types" ? outputs : files(pass.map((it) => `${WAY_PREFIX[it]}o`)),
      trace: {
        format: "interface",
        path: outputOf(task, name, `${WAY_PREFIX[pass[0]]}hi`),
        directory: paths.source,
      },
    };
  };
}

/** What a preprocessor reads can only be guessed, and `-fforce-recomp` says the same of a module. */
function unseenValues(task: Task, { file, preprocessor, usesCpp, scan }: SourceModule): Values {
  const options = [...task.component.cppOptions, ...userOptions(task), ...scan.options];
  if (preprocessor || options.includes("-fforce-recomp")) return unsharedValues(task);
  return usesCpp || scan.includes.length > 0 ? cppValues(task, file, options) : {};
}

/** The Haskell file that GHC reads comes first. */
export function moduleInputs(task: Task): (name: string) => string[] {
  const { sources, paths, component: { cppOptions, ccOptions } } = task;
  const undeclared = sources.runsCode ? sources.undeclaredReads() : [];
  const named = {
    always: namedFiles(task, withoutLinking(userOptions(task))),
    cpp: namedFiles(task, cppOptions),
    c: namedFiles(task, ccOptions),
  };
  return (name) => {
    const module = sources.find(name);
    if (!module) return [join(paths.autogen, `${name}.hs`)];
    const source = haskellFile(task, module);
    return [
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
    ].filter((file) => file !== undefined);
  };
}

/** Every pass writes a module's `_stub.h` under the same name, and the first answers for it. */
export function ownsStubs({ passes }: Task, [way]: Pass): boolean {
  return way === passes[0]![0];
}

export function outputOf({ paths }: Task, name: string, extension: string): string {
  return `${resolve(paths.objects, ...name.split("."))}.${extension}`;
}

/** Interfaces come first, since GHC takes an object that is older than its interface for stale. */
export function outputExtensions(pass: Pass): string[] {
  return ["hi", "o"].flatMap((kind) => pass.map((way) => WAY_PREFIX[way] + kind));
}
