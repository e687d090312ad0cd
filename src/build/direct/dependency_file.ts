import { readText, remove, resolveThroughLinks } from "../../platform/files/files.ts";

/** Takes the files that a C compiler read from the Make rule that its `-MD` wrote, if it did. */
export function takeDependencyFile(path: string, directory: string): string[] {
  const rule = (readText(path) ?? "").replaceAll("\\\n", " ");
  remove(path);
  const words = rule.slice(rule.search(/:\s/) + 1).match(/(?:\\[ #]|\S)+/g) ?? [];
  return words.map((word) =>
    resolveThroughLinks(directory, word.replace(/\\([ #])|\$(\$)/g, "$1$2"))
  );
}
