/** `hpc report`: one report from the kept counts of some suites and from other `.tix` files. */

import { readLibraryTicks } from "../../haskell/ghc/ticks.ts";
import { CairnError, type ErrorCode } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { join, resolve } from "../../platform/files/path.ts";
import type { Context } from "../../project/context.ts";
import { layoutOf } from "../../project/layout.ts";
import { componentName } from "../../project/plan/names.ts";
import { resolveTargets } from "../../project/plan/targets.ts";
import { loadProject, type Project } from "../../project/project.ts";
import { openPage } from "../pages.ts";
import { Reporter } from "./reporter.ts";

interface CombineRequest {
  /** Targets, and the paths of `.tix` files. */
  readonly words: readonly string[];
  /** The folder that relative paths start from. */
  readonly directory: string;
  readonly all: boolean;
  readonly destination?: string;
  readonly open: boolean;
}

const refuse = (code: ErrorCode, cause: string, hint?: string) =>
  new CairnError(code, `Cannot report coverage: ${cause}`, { hint });

const MEASURE_FIRST = "Run `cairn test --coverage` first.";

export async function combineCoverage(context: Context, request: CombineRequest): Promise<void> {
  const { words, directory, all, destination } = request;
  if (words.length === 0 && !all) {
    throw refuse("S-2321", "no target or `.tix` file is given", "`--all` takes every test suite.");
  }
  const project = await loadProject(context);
  const root = layoutOf(context.configuration, project.toolchain).coverage;
  const reporter = new Reporter(context, project.toolchain, root);
  const { files = [], targets = [] } = Object.groupBy(
    words,
    (word) => word.endsWith(".tix") ? "files" : "targets",
  );
  const kept = all || targets.length > 0
    ? keptCounts(reporter, project, all ? [] : targets, directory)
    : [];
  const paths = new Set([...kept, ...files.map((file) => resolve(directory, file))]);
  if (paths.size === 0) {
    throw refuse("C-3001", "no test suite of the targets has results", MEASURE_FIRST);
  }

  const page = await reporter.write({
    subject: "the chosen results",
    file: "custom.tix",
    directory: destination ? resolve(directory, destination) : join(root, "combined", "custom"),
    ticks: [...paths].flatMap(readLibraryTicks),
  });
  if (!page) throw refuse("S-6829", "the results hold nothing to report on", MEASURE_FIRST);
  if (request.open) openPage(context, page);
}

function keptCounts(
  reporter: Reporter,
  { packages }: Project,
  words: readonly string[],
  directory: string,
): string[] {
  const targets = (tests: boolean, words: readonly string[]) =>
    resolveTargets(words, packages, { directory, tests, benchmarks: false });
  const { components, others: [other] } = targets(true, words);
  if (other) throw refuse("S-9975", `\`${other.name}\` is not a package of the project`);
  const named = words.filter((word) => word.includes(":"));
  const chosen = named.length > 0 ? targets(false, named).components : undefined;

  return packages.flatMap(({ description: owner }) =>
    [...components.get(owner.name) ?? []].flatMap((component) => {
      const { kind, name } = component;
      const file = join(reporter.suiteDirectory(owner.name, name), `${name}.tix`);
      if (kind === "test" && exists(file)) return [file];
      if (!chosen?.get(owner.name)?.has(component)) return [];
      const target = `\`${componentName(owner, component)}\``;
      throw kind === "test"
        ? refuse("S-4634", `${target} has no results`, MEASURE_FIRST)
        : refuse("S-6361", `${target} is not a test suite`);
    })
  );
}
