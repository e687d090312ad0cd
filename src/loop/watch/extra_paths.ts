/** `--watch-path`: files that start a round although no build reads them. */

import { realPath } from "../../platform/files/files.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { basename, dirname, join, resolve } from "../../platform/files/path.ts";
import { tolerate } from "../../platform/error.ts";
import { expand } from "brace-expansion";
// @ts-types="@types/picomatch"
import picomatch from "picomatch";

const WILDCARD = /[*?[]/;
/** A shell's syntax, without the extensions that would give a meaning to `!`, `+`, `@` or `(`. */
const SYNTAX = {
  posix: true,
  dot: true,
  nobrace: true,
  noextglob: true,
  nonegate: true,
  fastpaths: false,
};

/**
 * Observes all that `pattern` names, and what would show that it names more. A folder stands for
 * everything below it. No wildcard matches a hidden name, or one of the paths `ignored`.
 * What cannot be read is observed all the same, and is no failure of the build.
 */
export function observePattern(
  inputs: Inputs,
  directory: string,
  pattern: string,
  ignored: readonly string[],
): void {
  const ignoredIn = Map.groupBy(ignored, (path) => realPath(dirname(path)));
  const visited = new Set<string>();

  const visit = (path: string, parts: readonly string[]): void => {
    const [part, ...rest] = parts;
    if (part === undefined) {
      return inputs.presence(path) === "directory" ? visit(path, ["*"]) : void inputs.digest(path);
    }
    if (!WILDCARD.test(part)) return visit(join(path, part), rest);
    // This ends cycles of links.
    const folder = realPath(path);
    const key = [folder, ...parts].join("\0");
    if (visited.has(key)) return;
    visited.add(key);
    if (part === "**") visit(path, rest);
    const ending = part === "**" || rest.length > 0 ? "/" : "/?";
    const notHidden = part.startsWith(".") ? "" : "(?!\\.)";
    const notIgnored = (ignoredIn.get(folder) ?? [])
      .map((each) => `(?!${RegExp.escape(basename(each))}/?$)`).join("");
    const only = `^${notHidden}${notIgnored}(?=[^/]+${ending}$)${patternFor(part)}`;
    for (const name of inputs.list(path, new RegExp(only))) {
      tolerate(() => visit(join(path, name.replace(/\/$/, "")), part === "**" ? parts : rest));
    }
  };

  // A name such as `[id].html` may be meant as it stands.
  const isLiteral = (glob: string) => inputs.presence(resolve(directory, glob)) !== "absent";
  // Choices go first, since one may hold a `/`.
  for (const glob of !pattern.includes("{") || isLiteral(pattern) ? [pattern] : expand(pattern)) {
    const parts = glob.split("/");
    const firstWild = parts.findIndex((part) => WILDCARD.test(part));
    if (firstWild < 0 || isLiteral(glob)) {
      tolerate(() => visit(resolve(directory, glob), []));
      continue;
    }
    const base = resolve(directory, parts.slice(0, firstWild).map((part) => `${part}/`).join(""));
    tolerate(() => visit(base, parts.slice(firstWild).filter((part) => part !== "")));
  }
}

/** Matches the name of a file, or that of a folder with its `/`. */
function patternFor(part: string): string {
  // The library would pass these on to the regular expression, as a group and a choice.
  const glob = part.replace(/\*+/g, "*").replace(/[()|]/g, "\\$&");
  const [file, folder] = [glob, `${glob}/`].map((each) => picomatch.makeRe(each, SYNTAX).source);
  return `(?:${file}|${folder})`;
}
