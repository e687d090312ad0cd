import { exists } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { PREPROCESSED } from "../sources/finder.ts";
import type { SourceModule } from "../sources/sources.ts";
import type { Task } from "./task.ts";

/** The Haskell file that GHC reads for a module. */
export function haskellFile(task: Task, module: SourceModule): string {
  const isPreprocessed = PREPROCESSED.some((extension) => module.file.endsWith(`.${extension}`));
  return isPreprocessed ? `${stemOf(task, module)}.hs` : module.file;
}

/** Where a preprocessor writes, without the extension. */
export function stemOf({ paths }: Task, { name }: SourceModule): string {
  return join(paths.generated, ...name.split("."));
}

/**
 * How to name a module to a GHC that runs in `directory`. It takes `A` for `A.hs` if that file is
 * there, whatever the search path, so then only the path of the real source will do.
 */
export function targetFor(task: Task, name: string, directory: string = task.paths.source): string {
  const module = task.sources.modules.get(name);
  const real = module ? haskellFile(task, module) : join(task.paths.autogen, `${name}.hs`);
  const guess = ["hs", "lhs"].map((ending) => join(directory, `${name}.${ending}`)).find(exists);
  return guess === undefined || guess === real ? name : real;
}

/** The listed modules and the main one. */
export function targetsOf(task: Task): string[] {
  const { listed, main } = task.sources;
  return [...listed.map((name) => targetFor(task, name)), ...main ? [haskellFile(task, main)] : []];
}
