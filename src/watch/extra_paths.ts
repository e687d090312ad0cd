/** `--watch-path`: files that start a round although no build reads them. */

import { CairnError } from "../system/error.ts";
import { realPath } from "../system/files.ts";
import type { Inputs } from "../system/inputs.ts";
import { join, resolve } from "../system/path.ts";

const WILDCARD = /[*?{[]/;
const PIECE = /\*+|\?|\{[^{}]*\}|\[!?[^\]]+\]|[^]/g;

/**
 * Observes all that `pattern` names, and what would show that it names more. A folder stands for
 * everything below it. No wildcard matches a hidden name, or one of `ignored`.
 */
export function observePattern(
  inputs: Inputs,
  directory: string,
  pattern: string,
  ignored: readonly string[],
): void {
  const notIgnored = ignored.map((name) => `(?!${RegExp.escape(name)}/?$)`).join("");
  const visited = new Set<string>();

  const visit = (path: string, parts: readonly string[]): void => {
    const [part, ...rest] = parts;
    if (part === undefined) {
      return inputs.presence(path) === "directory" ? visit(path, ["*"]) : void inputs.digest(path);
    }
    if (!WILDCARD.test(part)) return visit(join(path, part), rest);
    // This ends cycles of links.
    const key = [realPath(path), ...parts].join("\0");
    if (visited.has(key)) return;
    visited.add(key);
    if (part === "**") visit(path, rest);
    const ending = part === "**" || rest.length > 0 ? "/" : "/?";
    const only = `^${part.startsWith(".") ? "" : "(?!\\.)"}${notIgnored}${
      translate(part)
    }${ending}$`;
    for (const name of inputs.list(path, new RegExp(only))) {
      tolerate(() => visit(join(path, name.replace(/\/$/, "")), part === "**" ? parts : rest));
    }
  };

  const whole = resolve(directory, pattern);
  // A name such as `[id].html` may be meant as it stands.
  if (!WILDCARD.test(pattern) || inputs.presence(whole) !== "absent") {
    return tolerate(() => visit(whole, []));
  }
  const parts = pattern.split("/");
  const firstWild = parts.findIndex((part) => WILDCARD.test(part));
  const base = resolve(directory, parts.slice(0, firstWild).map((part) => `${part}/`).join(""));
  tolerate(() => visit(base, parts.slice(firstWild).filter((part) => part !== "")));
}

function translate(glob: string): string {
  return glob.replace(PIECE, (piece) => {
    if (piece.startsWith("*")) return "[^/]*";
    if (piece === "?") return "[^/]";
    if (piece.length === 1) return RegExp.escape(piece);
    const inner = piece.slice(1, -1);
    if (piece.startsWith("{")) return `(?:${inner.split(",").map(translate).join("|")})`;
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
