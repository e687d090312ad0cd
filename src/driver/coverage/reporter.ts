/**
 * Writes coverage reports from what is kept in the project's coverage folder:
 *
 *     <package>/<suite>/<suite>.tix   the counts of a suite's last run, beside its pages and lcov.info
 *     combined/                       reports on several suites
 *     extra-tix-files/                counts that the user adds
 *     .mix/<unit>/<Module>.mix        what each count stands for, with the source's absolute path
 */

import { decodeString } from "../../haskell/cabal/haskell_string.ts";
import { parsePositions } from "../../haskell/ghc/positions.ts";
import { type ModuleTicks, showTicks, sumTicks } from "../../haskell/ghc/ticks.ts";
import { readText, writeAtomically } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import { capture } from "../../platform/process/tool.ts";
import type { Context } from "../../project/context.ts";
import { compilerLocale } from "../../project/toolchain/locale.ts";
import type { Toolchain } from "../../project/toolchain/toolchain.ts";
import { showLcov } from "./lcov.ts";

/** The head of a `.mix` file: the source's path, a time, and the hash of the code. */
const MIX_HEAD = /^Mix "(?:[^"\\]|\\.)*" .*? UTC (\d+) /;

interface Report {
  /** Completes "Coverage of ...". */
  readonly subject: string;
  /** The counts are saved here, and the pages go beside them. */
  readonly file: string;
  readonly directory: string;
  readonly ticks: readonly ModuleTicks[];
  /** The only units that the report is about. */
  readonly units?: readonly string[];
}

export class Reporter {
  readonly mixDirectory: string;

  constructor(
    private readonly context: Context,
    private readonly toolchain: Toolchain,
    readonly root: string,
  ) {
    this.mixDirectory = join(root, ".mix");
  }

  suiteDirectory(owner: string, suite: string): string {
    return join(this.root, owner, suite);
  }

  /** Prints the summary, and gives the first page. Gives nothing if no code was measured. */
  async write({ subject, file, directory, ticks, units }: Report): Promise<string | undefined> {
    const { emit } = this.context;
    const usable = sumTicks(ticks).filter((module) => this.#fits(module));
    const tix = join(directory, file);
    writeAtomically(tix, showTicks(usable));
    const measured = usable.filter(({ name }) => units?.includes(name.split("/")[0]!) ?? true)
      .map(({ name, counts }) => ({ ...parsePositions(this.#mixOf(name)), counts }));
    const lcov = join(directory, "lcov.info");
    writeAtomically(lcov, showLcov(this.context.configuration.projectRoot, measured));
    if (measured.length === 0) {
      const text = `The coverage of ${subject} takes in no library code`;
      const hint =
        "Only libraries are measured: a suite must depend on one, not compile its files.";
      emit({ kind: "message", level: "warning", text, hint });
      return undefined;
    }
    const words = [
      // `hpc` applies its options from last to first.
      ...[tix, `--hpcdir=${this.mixDirectory}`, "--reset-hpcdirs"],
      ...units?.map((unit) => `--include=${unit}:`) ?? [],
    ];
    const summary = await this.#hpc(subject, ["report", ...words]);
    await this.#hpc(subject, ["markup", ...words, `--destdir=${directory}`]);
    const page = join(directory, "hpc_index.html");
    emit({
      kind: "output",
      subject,
      stream: "stdout",
      text: `Coverage of ${subject}:\n${summary}`,
    });
    emit({ kind: "message", level: "info", text: `The report on ${subject} is at ${page}` });
    emit({ kind: "message", level: "info", text: `Its lcov file is at ${lcov}` });
    return page;
  }

  /** Counts of other code than was last built cannot be placed in the source. */
  #fits({ name, hash }: ModuleTicks): boolean {
    if (MIX_HEAD.exec(this.#mixOf(name))?.[1] === hash) return true;
    const text = `The counts of \`${name}\` are left out: they are not of the code last measured`;
    this.context.emit({ kind: "message", level: "warning", text });
    return false;
  }

  #mixOf(name: string): string {
    return readText(join(this.mixDirectory, `${decodeString(name)}.mix`)) ?? "";
  }

  #hpc(subject: string, words: readonly string[]): Promise<string> {
    const { programs: { hpc }, platform } = this.toolchain;
    const invocation = { program: hpc, arguments: words, variables: compilerLocale(platform) };
    return capture(`report the coverage of ${subject}`, invocation, this.context);
  }
}
