/** Folders that are somewhere else on each machine, and the names that stand for them. */

/** What may stand before a whole path. With a root at `/app`, `src/app` is none, and `-I/app` is. */
const PATH_START =
  /(?<=[^\w.-]|\\[nt]|-(?:\w|MF|include|imacros|isystem|iquote|idirafter|pgm\w+|opt\w+))/y;

export class Roots {
  readonly #pattern: RegExp;
  readonly #names: Map<string, string>;

  /** `folders` are by name: `project`, `store`, `toolchain`. So are the toolchain's `programs`. */
  constructor(
    readonly folders: Readonly<Record<string, string>>,
    private readonly programs: Readonly<Record<string, string | undefined>> = {},
  ) {
    // The longest comes first, since one root can lie inside another.
    this.#names = new Map(
      Object.entries(folders).map(([name, folder]) => [inJson(folder), name] as const)
        .sort(([left], [right]) => right.length - left.length),
    );
    const any = [...this.#names.keys()].map(RegExp.escape).join("|");
    this.#pattern = new RegExp(`\\$(?=[{$]|${any})|(?:${any})(?![\\w.-])`, "g");
  }

  /** A value as JSON in which each root is written `${name}`, also inside a longer word. */
  stringify(value: unknown): string {
    return JSON.stringify(value).replace(
      this.#pattern,
      (found, at: number, text: string) => {
        if (found === "$") return "$$";
        PATH_START.lastIndex = at;
        return PATH_START.test(text) ? `\${${this.#names.get(found)}}` : found;
      },
    );
  }

  /** For a key, which must not depend on where the toolchain is installed. */
  nameOfProgram(path: string): string {
    return Object.keys(this.programs).find((name) => this.programs[name] === path) ?? path;
  }

  /** Reads what `stringify` wrote, here or with the roots in other places. */
  parse(text: string): unknown {
    return JSON.parse(text.replace(
      /\$\$|\$\{(\w+)\}/g,
      (_, name?: string) => name === undefined ? "$" : inJson(this.folders[name] ?? ""),
    ));
  }
}

function inJson(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}
