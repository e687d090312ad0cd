/** Coverage during `test --coverage`: gathers each suite's counts, then reports on them. */

import { haskellString } from "../../haskell/cabal/paths_module.ts";
import { type ModuleTicks, readLibraryTicks } from "../../haskell/ghc/ticks.ts";
import {
  makeDirectory,
  readDirectory,
  readText,
  remove,
  walk,
  writeAtomically,
} from "../../platform/files/files.ts";
import { join, relative } from "../../platform/files/path.ts";
import type { Variables } from "../../platform/process/process.ts";
import { sortedByName } from "../../platform/text/order.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import { pathsFor } from "../../rules/placement.ts";
import { coverageDirectory, setupDirectory } from "../../rules/setup/directories.ts";
import type { Execution } from "../execute.ts";
import { Reporter } from "./reporter.ts";

export class Measurement {
  readonly #reporter: Reporter;
  readonly #suites: PlannedComponent[] = [];

  /** Removes the results of earlier runs, which would be of other code. */
  constructor(private readonly execution: Execution) {
    const { context, project, layout } = execution.build;
    this.#reporter = new Reporter(context, project.toolchain, layout.coverage);
    remove(layout.coverage);
    makeDirectory(this.#extraDirectory);
    for (const library of this.#libraries) this.#keepPositions(library);
  }

  /**
   * The variables for a suite. With a folder to write to, each process leaves a file of its own,
   * so the programs that a suite starts count too, and no old file gets in the way of a run.
   */
  begin(suite: PlannedComponent): Variables {
    if (suite.description.kind === "test") this.#suites.push(suite);
    makeDirectory(this.#runDirectory(suite));
    return { HPCTIXFILE: undefined, HPCTIXDIR: this.#runDirectory(suite) };
  }

  async report(): Promise<void> {
    const { root } = this.#reporter;
    const pages = new Map<string, string | undefined>();
    const everything = ticksIn(this.#extraDirectory);
    for (const suite of sortedByName(this.#suites)) {
      const ticks = ticksIn(this.#runDirectory(suite));
      remove(this.#runDirectory(suite));
      everything.push(...ticks);
      const own = this.#libraries.filter((library) =>
        library.package.description === suite.package.description
      );
      const page = await this.#reporter.write({
        subject: `\`${suite.name}\``,
        file: `${suite.description.name}.tix`,
        directory: this.#directory(suite),
        ticks,
        units: own.length > 0 ? own.map(({ unitId }) => unitId) : undefined,
      });
      pages.set(suite.name, page);
    }
    if (everything.length > 0) {
      const directory = join(root, "combined", "all");
      const report = { subject: "all test suites", file: "all.tix", directory, ticks: everything };
      pages.set("All test suites", await this.#reporter.write(report));
    }
    const index = join(root, "index.html");
    writeAtomically(index, indexPage(root, pages));
    const text = `The index of coverage reports is at ${index}`;
    this.execution.build.context.emit({ kind: "message", level: "info", text });
  }

  get #libraries(): PlannedComponent[] {
    return [...this.execution.built.keys()].filter(({ description, package: { role } }) =>
      description.kind === "library" && role === "project"
    );
  }

  get #extraDirectory(): string {
    return join(this.#reporter.root, "extra-tix-files");
  }

  #directory({ package: owner, description }: PlannedComponent): string {
    return this.#reporter.suiteDirectory(owner.description.name, description.name);
  }

  #runDirectory(suite: PlannedComponent): string {
    return join(this.#directory(suite), "run");
  }

  /** With absolute paths, `hpc` cannot take one package's `src/Lib.hs` for another's. */
  #keepPositions(library: PlannedComponent): void {
    const { build } = this.execution;
    const { source, fallback } = library.package;
    if (source.kind !== "directory") return;
    const from = fallback
      ? coverageDirectory(setupDirectory(build, library.package))
      : pathsFor(build, library, source.directory).coverage;
    const prefix = haskellString(`${source.directory}/`).slice(0, -1);
    for (const name of walk(join(from, library.unitId))) {
      const text = readText(join(from, library.unitId, name))!;
      const placed = text.replace(/^Mix "(?!\/|\w:)/, () => `Mix ${prefix}`);
      writeAtomically(join(this.#reporter.mixDirectory, library.unitId, name), placed);
    }
  }
}

/** A process that is killed leaves an empty file, or none. */
function ticksIn(directory: string): ModuleTicks[] {
  return readDirectory(directory).map(({ name }) => join(directory, name))
    .filter((path) => path.endsWith(".tix") && readText(path) !== "").flatMap(readLibraryTicks);
}

/** The names of components hold nothing that HTML would have to escape. */
function indexPage(root: string, pages: ReadonlyMap<string, string | undefined>): string {
  const items = [...pages].map(([title, page]) =>
    page
      ? `<li><a href="${encodeURI(relative(root, page))}">${title}</a></li>`
      : `<li>${title}: no library code was measured</li>`
  );
  return [
    '<!DOCTYPE html>\n<meta charset="utf-8">\n<title>Coverage</title>\n<h1>Coverage</h1>',
    ...["<ul>", ...items, "</ul>", ""],
  ].join("\n");
}
