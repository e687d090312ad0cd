/**
 * What a compiled module depends on beyond the interfaces that GHC checks.
 *
 * One with splices depends on the code that its imports reach, and on their declarations, which a
 * splice can look up by a string that GHC never sees. From 9.4 GHC says which code it loaded, and
 * only that code counts.
 */

import type { Values } from "../../engine/action.ts";
import type { Entry } from "../../engine/log.ts";
import { compareVersions } from "../../haskell/cabal/version.ts";
import { isNewerThanKnown } from "../../haskell/ghc/versions.ts";
import { once } from "../../platform/async/once.ts";
import { reachable } from "../../platform/collections.ts";
import { ABSENT } from "../../platform/files/digests.ts";
import { UNSETTLED } from "../../platform/files/inputs.ts";
import { basename, isInside, relative } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { type BuiltModule, libraryName } from "../built.ts";
import { userOptions } from "../ghc_arguments.ts";
import { moduleHasEffects, unsharedValues } from "./effects.ts";
import type { Reach, Reached } from "./reach.ts";
import type { Task } from "./task.ts";
import { USAGE } from "./usages.ts";

/** What the trace of a module says besides its inputs and its imports. */
export interface ModuleFacts {
  /** The modules of other libraries that it uses, unless they are unknown. */
  readonly foreignImports?: readonly string[];
  /** The objects and libraries that GHC loaded for it. */
  readonly code: readonly string[];
}

type Modules = ReadonlyMap<string, Entry>;

/** Absent lists mean that GHC does not say, so that all which the imports reach may have run. */
interface Ran {
  readonly libraries?: readonly string[];
  readonly modules?: readonly string[];
}

export const CODE_FILE = /\.(\w*o|a|dylib|dll)$/;
const LIBRARY_AFFIXES = /^lib|(_p)?(-ghc[\d.]+)?\.\w+$/g;

export function inferredValues(
  task: Task,
  reach: Reach,
  modules: Modules,
): (name: string) => Values {
  const importsOf = (names: readonly string[]) =>
    [...reachable(names, (name) => modules.get(name)?.needs ?? [])].sort();
  const ranBy = once((name: string) => codeRanBy(task, name, modules.get(name)));
  const wholeState = once((name: string) => inputsDigest(task, modules.get(name), true));

  const reachedBy = once((name: string): Reached => {
    const options = [...userOptions(task), ...task.sources.find(name)?.scan.options ?? []];
    const imports = importsOf([name]).flatMap((each) => factsOf(modules.get(each)) ?? [])
      .map(({ foreignImports }) => foreignImports);
    // A plugin is imported by no one.
    const isKnown = imports.every((each) => each !== undefined) &&
      !options.some((option) => option.startsWith("-fplugin"));
    return reach.from(isKnown ? imports.flat() : undefined);
  });

  const hasEffects = (name: string): boolean =>
    importsOf([name]).some((each) => moduleHasEffects(task, each)) ||
    Object.entries(reachedBy(name)).some(([library, reached]) =>
      (ranBy(name)!.libraries?.includes(library) ?? true) && reached.hasEffects
    );

  const libraryValues = once((name: string): Values => {
    const reached = Object.entries(reachedBy(name));
    const use = `, which \`${name}\` may use in a splice,`;
    return Object.fromEntries(reached.flatMap(([library, { code, abi, outline }]) => [
      ...ranBy(name)!.libraries?.includes(library) ?? true
        ? [[`the code of \`${library}\`${use}`, code]]
        : [],
      [`a declaration of \`${library}\`${use}`, [abi, outline]],
    ]));
  });

  /** Two digests, as for a library: the module declares the same while either is the same. */
  const declarations = once((name: string): string[] => {
    const ran = ranBy(name);
    const own = outlineOf(task, name, modules.get(name));
    const used = ran ? Object.values(libraryValues(name)) : [];
    const loaded = ran?.modules?.map(wholeState);
    const pick = (index: number) => used.map((it) => typeof it === "string" ? it : it[index]);
    return [0, 1].map((index) => fingerprint([own, loaded, pick(index)]));
  });

  return (name) => {
    const [ran, bootImports] = [ranBy(name), task.sources.find(name)?.bootImports ?? []];
    const imported = ran ? importsOf(modules.get(name)?.needs ?? []) : [];
    return {
      // GHC compares a module with its boot file only when it compiles the module.
      ...bootImports.length > 0 && {
        [`a module that the boot file of \`${name}\` needs`]: fingerprint(
          importsOf(bootImports).map(wholeState),
        ),
      },
      ...ran && {
        ...libraryValues(name),
        ...hasEffects(name) && unsharedValues(task),
        // A GHC that says which objects it ran also checks them.
        [`a module that \`${name}\` may use in a splice`]: ran.modules
          ? [0, 1].map((index) => fingerprint(imported.map((each) => declarations(each)[index])))
          : fingerprint(imported.map(wholeState)),
      },
    };
  };
}

/** A library's modules as splices elsewhere see them. `common` stands for all that they share. */
export function builtModules(
  task: Task,
  modules: Modules,
  common: string,
): Map<string, BuiltModule> {
  const codeOf = (name: string) =>
    Object.entries(modules.get(name)?.outputs ?? {}).find(([path]) => path.endsWith("o"))?.[1];
  return new Map([...modules].map(([name, entry]) => {
    const { summary: abi = "", needs: imports = [], inferred } = entry;
    const ran = codeRanBy(task, name, entry);
    const spliced = ran && [withoutUsages(inferred), ran.modules?.map(codeOf) ?? abi];
    const own = outlineOf(task, name, entry);
    const code = fingerprint([common, name, codeOf(name)]);
    const outline = fingerprint([common, own, spliced]);
    return [name, {
      code,
      abi,
      outline,
      imports,
      hasEffects: moduleHasEffects(task, name),
      foreignImports: factsOf(entry)?.foreignImports,
    }];
  }));
}

/** An ABI hash also changes with an unfolding, which no splice can see. */
function withoutUsages(values: Values = {}): Values {
  return Object.fromEntries(Object.entries(values).filter(([name]) => !name.startsWith(USAGE)));
}

export function factsOf(entry: Entry | undefined): ModuleFacts | undefined {
  return entry?.facts as ModuleFacts | undefined;
}

/** Stays the same when an edit of the source changes nothing that `reify` can see. */
function outlineOf(task: Task, name: string, entry: Entry | undefined): unknown {
  const module = task.sources.modules.get(name);
  return [module?.scan.outline, inputsDigest(task, entry, !module?.isPlain)];
}

/** Of all that a module was made from. Its source counts anyway if it changed while GHC read it. */
function inputsDigest({ roots }: Task, entry: Entry | undefined, withSource: boolean): string {
  const files = Object.entries(entry?.inputs ?? {}).filter(([, digest], index) =>
    digest !== ABSENT && (withSource || index > 0 || digest === UNSETTLED)
  );
  return fingerprint(roots.stringify([files.map((file) => `${file}`).sort(), entry?.values]));
}

/** Nothing for a module that ran no code that could change. */
function codeRanBy(task: Task, name: string, entry: Entry | undefined): Ran | undefined {
  const { toolchain: { version }, checking, closure, paths, sources, disk } = task;
  const mayRun = sources.modules.get(name)?.usesCode;
  const files = factsOf(entry)?.code ?? [];
  if (!mayRun && files.length === 0) return undefined;
  const isListed = compareVersions(version, [9, 4]) >= 0 && !isNewerThanKnown(version) &&
    checking !== "types" && !userOptions(task).some((each) => /byte-?code/.test(each));
  if (!isListed) return mayRun ? {} : undefined;
  // What GHC says outweighs the scan, but even a string annotation loads GHC's own libraries.
  if (!files.some((path) => mayRun || disk.isOutput(path))) return undefined;
  const stems = new Set(files.map((path) => basename(path).replace(LIBRARY_AFFIXES, "")));
  return {
    libraries: closure.filter(({ unit }) => unit.haskellLibraries.some((it) => stems.has(it)))
      .map(({ unit }) => libraryName(unit)),
    modules: files.filter((path) => isInside(paths.objects, path))
      .map((path) => relative(paths.objects, path).replace(CODE_FILE, "").replace(/[/\\]/g, ".")),
  };
}
