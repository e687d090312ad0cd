/**
 * Learns a link from the files that GHC leaves with `-keep-tmp-files`: the objects that it generates
 * for a program, and the response file that it gives the C compiler.
 */

import type { Action, Command } from "../../../engine/action.ts";
import { CairnError } from "../../../platform/error.ts";
import { makeDirectory, readText, remove, walk } from "../../../platform/files/files.ts";
import { Inputs } from "../../../platform/files/inputs.ts";
import { recall, remember } from "../../../platform/files/memo.ts";
import { basename, delimiter, join, resolve } from "../../../platform/files/path.ts";
import { environmentWith } from "../../../platform/process/process.ts";
import type { Toolchain } from "../../../project/toolchain/toolchain.ts";
import { linkerCall, quotedWords } from "./c_driver.ts";
import type { Call, Run } from "./call.ts";
import { LEAN } from "./linker.ts";
import { LINKED_FILE, type LinkOptions, readLinkOptions } from "./options.ts";

/** What GHC, the C compiler and their wrappers read. The linker sees its own on every run. */
const VARIABLES = /^(\w*PATH|_?(GHC|GCC|NIX|CCC|COLLECT)\w*|SOURCE_DATE_EPOCH|LANG|LC_\w+)$/;

export class LearntLink {
  readonly #inputs = new Inputs();
  readonly #folder: string;
  readonly #memo: string;
  readonly #question: string;
  readonly #variables: Readonly<Record<string, string>>;
  #pending?: LinkOptions & { readonly driver: string };

  /** `linker` is the one that GHC is told to use, if any. */
  constructor(
    private readonly toolchain: Toolchain,
    private readonly action: Action,
    private readonly command: Command,
    linker: string | undefined,
  ) {
    this.#folder = `${action.id}.learnt`;
    this.#memo = join(this.#folder, "link-1.json");
    this.#variables = environmentWith({ ...action.environment, ...command.variables });
    const variables = Object.entries(this.#variables).filter(([name]) => VARIABLES.test(name));
    const { identity, info } = toolchain;
    this.#question = JSON.stringify([identity, info, action.id, command, linker, variables.sort()]);
  }

  /** The call that makes what GHC would, unless something that shaped it has changed. */
  recall(): Call | undefined {
    return unlessUnreadable(() => recall<Call>(this.#memo, this.#question, new Inputs()));
  }

  /**
   * Forgets the earlier link, and observes what GHC is about to read. Gives the options with which
   * GHC leaves its files, or none if this link cannot be learnt.
   */
  begin(): string[] {
    const { toolchain: { info, programs, globalDatabase }, command, action } = this;
    const inputs = this.#inputs;
    return unlessUnreadable(() => {
      remove(this.#folder);
      const options = readLinkOptions(command.arguments);
      const driver = inputs.which(info["C compiler command"] ?? "", this.#folders("PATH"));
      const isNative = info["Target platform"]?.includes("linux");
      if (!options || !driver || !isNative || choosesTools(programs.ghc)) return undefined;
      [programs.ghc, driver, join(globalDatabase, "package.cache")].forEach((it) =>
        inputs.stamp(it)
      );
      for (const database of options.databases) {
        inputs.digest(resolve(command.directory, join(database, "package.cache")));
      }
      action.inputs.filter((file) => !LINKED_FILE.test(file)).forEach((it) => inputs.digest(it));
      // GCC passes on only the folders that exist.
      this.#folders("LIBRARY_PATH").forEach((folder) => inputs.presence(folder));
      makeDirectory(this.#folder);
      this.#pending = { ...options, driver };
      return ["-keep-tmp-files", "-tmpdir", this.#folder];
    }) ?? [];
  }

  /**
   * For after GHC has linked with those options, and has had nothing to say. `first` are options for
   * the C compiler that go before GHC's. `state` is the project's folder of state.
   */
  async finish(run: Run, first: readonly string[], state?: string): Promise<Call | undefined> {
    if (!this.#pending) return undefined;
    const { output, driver } = this.#pending;
    const inputs = this.#inputs;
    const files = walk(this.#folder).map((name) => join(this.#folder, name));
    const [link, ...others] = files.filter((file) => file.endsWith(".rsp"))
      .map((file) => ({ file, words: quotedWords(readText(file) ?? "") }))
      .filter(({ words }) => !words.includes("-c"));
    if (!link || others.length > 0 || link.words[link.words.indexOf("-o") + 1] !== output) {
      return undefined;
    }
    [link.file, ...files.filter((it) => it.endsWith(".o"))].forEach((it) => inputs.digest(it));

    // A script may do more than it shows, or count on variables that the one before it has set.
    const direct = isScript(driver) ? undefined : await linkerCall(
      { program: driver, arguments: [...first, ...link.words] },
      join(this.#folder, "scratch"),
      run,
    );
    let call: Call = { program: driver, arguments: [...first, `@${link.file}`] };
    if (direct && !isScript(direct.program)) {
      call = direct;
      inputs.stamp(direct.program);
      inputs.which(basename(direct.program), this.#folders("PATH"));
      if (state && LEAN.test(this.command.tuning ?? "")) {
        const { withStubs } = await import("./stubs.ts");
        const places = { directory: this.command.directory, state, folder: this.#folder };
        call = { ...direct, arguments: await withStubs(direct.arguments, places, inputs) };
      }
    }
    remember(this.#memo, this.#question, inputs.observations, call);
    return call;
  }

  #folders(variable: string): string[] {
    return this.#variables[variable]?.split(delimiter)
      .map((folder) => resolve(this.command.directory, folder)) ?? [];
  }
}

/** Learning only saves time, so trouble with its files or its tools is no reason to fail. */
export function isFileError(error: unknown): boolean {
  return error instanceof CairnError && /^C-100\d$/.test(error.code);
}

function unlessUnreadable<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (isFileError(error)) return undefined;
    throw error;
  }
}

/** What cannot be read counts as one, since nothing is known of it. */
function isScript(program: string): boolean {
  try {
    using file = Deno.openSync(program);
    const start = new Uint8Array(4);
    file.readSync(start);
    return String.fromCharCode(...start) !== "\x7fELF";
  } catch {
    return true;
  }
}

/** `ghc` is nearly always a script, but seldom one that gives it another C compiler. */
function choosesTools(ghc: string): boolean {
  return isScript(ghc) && /-pgm[lc]|\bPATH=|\bexport\b/.test(readText(ghc) ?? "");
}
