/** `--watch-path`: files that start a round although no build reads them. */

import { CairnError } from "../../platform/error.ts";
import { realPath } from "../../platform/files/files.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { basename, dirname, join, resolve } from "../../platform/files/path.ts";

const WILDCARD = /[*?[]/;
const CHOICE = /\{([^{}]*)\}/;
const PIECE = /\*+|\?|\[!?[^\]]+\]|[^]/g;

/**
 * Observes all that `pattern` names, and what would show that it names more. A folder stands for
 * everything below it. No wildcard matches a hidden name, or one of the paths `ignored`.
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
    const only = `^${notHidden}${notIgnored}${translate(part)}${ending}$`;
    for (const name of inputs.list(path, new RegExp(only))) {
      tolerate(() => visit(join(path, name.replace(/\/$/, "")), part === "**" ? parts : rest));
    }
  };

  const expand = (glob: string): void => {
    const whole = resolve(directory, glob);
    const choice = CHOICE.exec(glob);
    // A name such as `[id].html` may be meant as it stands.
    if ((!choice && !WILDCARD.test(glob)) || inputs.presence(whole) !== "absent") {
      return tolerate(() => visit(whole, []));
    }
    // Choices go first, since one may hold a `/`.
    if (choice) {
      return choice[1]!.split(",").forEach((each) => expand(glob.replace(CHOICE, () => each)));
    }
    const parts = glob.split("/");
    const firstWild = parts.findIndex((part) => WILDCARD.test(part));
    const base = resolve(directory, parts.slice(0, firstWild).map((part) => `${part}/`).join(""));
    tolerate(() => visit(base, parts.slice(firstWild).filter((part) => part !== "")));
  };
  expand(pattern);
}

function translate(glob: string): string {
  return glob.replace(PIECE, (piece) => {
    if (piece.startsWith("*")) return "[^/]*";
    if (piece === "?") return "[^/]";
    if (piece.length === 1) return RegExp.escape(piece);
    const inner = piece.slice(1, -1);
    const members = inner.replace(/^!/, "").replace(/(.)-(.)|./g, (one, from, to) => {
      if (from === undefined) return RegExp.escape(one);
      return from <= to ? `${RegExp.escape(from)}-${RegExp.escape(to)}` : "";
    });
    return inner.startsWith("!") ? `[^/${members}]` : `[${members}]`;
  });
}

/** What cannot be read has been observed all the same, and is no failure of the build. */
function tolerate(read: () => void): void {
  try {
    read();
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
  }
}
