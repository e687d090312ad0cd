/** What Hpack finds among a package's files: modules, and the matches of wildcards. */

import { exists, realPath } from "../../platform/files/files.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { join, resolve } from "../../platform/files/path.ts";
import { alphabetically } from "./order.ts";
import type { Findings, Located } from "./reader.ts";
import type { HpackOptions } from "./settings.ts";

export const MODULE_WORD = /^[\p{Lu}\p{Lt}][\p{L}\p{N}_']*$/u;

/** A listing keeps no flags of its pattern, so this one only narrows the way to `MODULE_WORD`. */
const MODULE_ENTRY = /^[^a-z\d._][^.]*(?:\.(?:hs|lhs|chs|hsc|y|ly|x)|\/)$/;

export class Folder {
  readonly #directory: string;
  readonly #inputs: Inputs;
  readonly #findings: Findings;
  /** Matches at the start of any entry's name but the work folder's. */
  readonly #notWork: string;

  constructor(directory: string, options: HpackOptions, findings: Findings) {
    this.#directory = directory;
    this.#inputs = options.inputs;
    this.#findings = findings;
    this.#notWork = `^(?!${RegExp.escape(options.workFolder ?? ".stack-work")}/)`;
  }

  hasFile(path: string): boolean {
    return this.#inputs.isFile(resolve(this.#directory, path));
  }

  readText(path: string): string | undefined {
    return this.hasFile(path) ? this.#inputs.readText(resolve(this.#directory, path)) : undefined;
  }

  checkSourceDirectory({ text, place }: Located): void {
    if (this.#inputs.presence(resolve(this.#directory, text)) === "directory") return;
    this.#findings.warn(`The source folder \`${text}\` does not exist.`, place);
  }

  modulesIn(sourceDirectory: string): string[] {
    const root = resolve(this.#directory, sourceDirectory);
    const entries = (path: string) =>
      this.#list(path, MODULE_ENTRY).filter((name) => MODULE_WORD.test(name.split(/[./]/)[0]!));
    const files = this.#descend(root, entries).filter((path) => path.includes("."));
    const modules = new Set(files.map((path) => path.split(".")[0]!.replaceAll("/", ".")));
    if (realPath(root) === realPath(this.#directory)) modules.delete("Setup");
    return alphabetically(modules);
  }

  /** A file that is named outright is listed even if it is missing. */
  expand(patterns: readonly Located[], base = ""): string[] {
    const root = resolve(this.#directory, base);
    const files = patterns.flatMap(({ text, place }) => {
      const matches = this.matches(text, root);
      if (matches.length > 0) return matches;
      const isWild = /[*?]/.test(text);
      const fault = isWild
        ? `No file matches \`${text}\`.`
        : `The file \`${text}\` does not exist.`;
      this.#findings.warn(fault, place);
      return isWild ? [] : [text];
    });
    return [...new Set(files)];
  }

  matches(pattern: string, root: string = this.#directory): string[] {
    return alphabetically(new Set(this.#match(root, "", pattern.split(/\/+/))));
  }

  /** `prefix` is empty or ends in `/`. */
  #match(root: string, prefix: string, [part, ...rest]: string[]): string[] {
    const here = resolve(root, prefix);
    const below = (folder: string) => this.#match(root, prefix + folder, rest);
    if (!/[*?]/.test(part!)) {
      if (rest.length > 0) return below(`${part}/`);
      return part !== "" && this.#inputs.isFile(join(here, part!)) ? [prefix + part] : [];
    }
    const name = this.#notWork + (part!.startsWith(".") ? "" : "(?!\\.)") +
      part!.replace(/\*+|\?|[^*?]+/g, (piece) => {
        return piece[0] === "*" ? "[^/]*" : piece === "?" ? "[^/]" : RegExp.escape(piece);
      });
    if (rest.length === 0) return this.#list(here, new RegExp(`${name}$`)).map((f) => prefix + f);

    const folders = this.#list(here, new RegExp(`${name}/$`));
    if (!part!.endsWith("**")) return folders.flatMap(below);
    // Hidden entries are left out only at the level where `**` starts.
    const subfolders = (path: string) => this.#list(path, new RegExp(`${this.#notWork}.*/$`));
    const deeper = folders.flatMap((folder) =>
      this.#descend(join(here, folder), subfolders, [realPath(here)]).map((path) => folder + path)
    );
    const beside = below("").filter((path) => new RegExp(name).test(path.slice(prefix.length)));
    return [...beside, ...deeper.flatMap(below)];
  }

  /** The folder itself, as an empty path, and all below it. A link back up ends the descent. */
  #descend(path: string, entries: (path: string) => string[], above: string[] = []): string[] {
    const real = realPath(path);
    if (above.includes(real)) return [];
    const inside = entries(path).flatMap((name) => {
      if (!name.endsWith("/")) return [name];
      return this.#descend(join(path, name), entries, [...above, real]).map((rest) => name + rest);
    });
    return ["", ...inside];
  }

  /** A broken link is left out, and its target is awaited. */
  #list(path: string, only: RegExp): string[] {
    return this.#inputs.list(resolve(path), only).filter((name) =>
      exists(join(path, name)) || this.#inputs.isFile(join(path, name))
    );
  }
}
