/** The wildcards of `data-files` and its like, which are far narrower than a shell's. */

import { CairnError } from "../../platform/error.ts";
import { realPath } from "../../platform/files/files.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { resolve } from "../../platform/files/path.ts";
import { isAtLeast } from "./format_version.ts";
import { showVersion, type Version } from "./version.ts";

/**
 * The files that `glob` names, relative to `directory`, in a fixed order. `**` stays out of folders
 * named `workFolder`, since nothing that a build writes may become one of its inputs.
 */
export function expandGlob(
  inputs: Inputs,
  directory: string,
  glob: string,
  formatVersion: Version,
  workFolder = ".stack-work",
): string[] {
  if (!glob.includes("*")) return inputs.isFile(resolve(directory, glob)) ? [glob] : [];
  const { prefix, isRecursive, pattern } = parseGlob(glob, formatVersion);
  const wanted = new RegExp(
    isRecursive ? `^(?:${pattern}|(?!${RegExp.escape(workFolder)}/).*/)$` : `^${pattern}$`,
  );

  /** `ancestors` are real paths, so that a link back to one of them ends the descent. */
  const search = (relative: string, ancestors: readonly string[]): string[] => {
    const path = resolve(directory, relative);
    const real = realPath(path);
    if (ancestors.includes(real)) return [];
    return inputs.list(path, wanted).flatMap((name) =>
      name.endsWith("/") ? search(relative + name, [...ancestors, real]) : [relative + name]
    );
  };
  return search(prefix, []);
}

function parseGlob(
  glob: string,
  format: Version,
): { prefix: string; isRecursive: boolean; pattern: string } {
  const fail = (cause: string): never => {
    throw new CairnError("C-2001", `Cannot expand \`${glob}\`: ${cause}`, {
      hint: "Cabal's wildcards have the forms `dir/*.ext`, `dir/**/*.ext` and `dir/**/name`.",
    });
  };
  const needs = (what: string, major: number, minor: number): void => {
    if (isAtLeast(format, major, minor)) return;
    fail(`${what} needs \`cabal-version: ${showVersion([major, minor])}\` or later`);
  };

  const folders = glob.split("/");
  const name = folders.pop()!;
  const isRecursive = folders.at(-1) === "**";
  if (isRecursive) folders.pop();
  const prefix = folders.map((folder) => `${folder}/`).join("");
  if (prefix.includes("*")) fail("the only wildcard for folders is a `**` just before the file");
  if (isRecursive) needs("`**`", 2, 4);
  else needs("`*`", 1, 6);

  if (!name.includes("*")) {
    needs("`**` before a whole file name", 3, 8);
    return { prefix, isRecursive, pattern: RegExp.escape(name) };
  }
  if (!/^\*\.[^*]*$/.test(name)) fail("`*` must stand for all of a name before its extension");
  // From format 2.4, `*.gz` also matches `a.tar.gz`. It never matches a hidden file.
  const stem = isAtLeast(format, 2, 4) ? "[^.].*" : "[^.]+";
  return { prefix, isRecursive, pattern: stem + RegExp.escape(name.slice(1)) };
}
