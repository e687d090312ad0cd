import { exists } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { haskellFile } from "./preprocess.ts";
import type { Task } from "./task.ts";

/**
 * How to name a module to a GHC that runs in `directory`. It takes `A` for `A.hs` if that file is
 * there, whatever the search path, so then only the path of the real source will do.
 */
export function targetFor(task: Task, name: string, directory: string = task.site.source): string {
  const module = task.survey.modules.get(name);
  const real = module ? haskellFile(task, module) : join(task.site.autogen, `${name}.hs`);
  const guess = ["hs", "lhs"].map((ending) => join(directory, `${name}.${ending}`)).find(exists);
  return guess === undefined || guess === real ? name : real;
}

/** The listed modules and the main one. */
export function targetsOf(task: Task): string[] {
  const { listed, main } = task.survey;
  return [...listed.map((name) => targetFor(task, name)), ...main ? [haskellFile(task, main)] : []];
}
