/** Which suites run first, and which of their tests `--match` and `--failed` leave. */

import { type Filterable, filterFor, withFilters } from "../../haskell/test_output/filters.ts";
import type { Reading } from "../../haskell/test_output/reading.ts";
import type { Context } from "../../project/context.ts";
import { allPrerequisites, type PlannedComponent } from "../../project/plan/plan.ts";
import { type FailedTests, readFailed, writeFailed } from "./failed_tests.ts";

/** Tasty can run hspec's tests, so it is the likelier runner of a suite that has both. */
const PACKAGES = [["tasty", "tasty"], ["hspec", "hspec"], ["hspec-core", "hspec"]] as const;
/** More would not fit on a command line. */
const MOST_FILTERS = 100;

export interface Choice {
  /** The framework whose options the suite takes. */
  readonly framework?: Filterable;
  /** What had failed before this run. */
  readonly failed?: FailedTests;
  /** Absent when the whole suite runs. */
  readonly filters?: readonly string[];
}

/** Leaves out the suites that are not to run, and puts first those that have failed. */
export function choose<T extends { planned: PlannedComponent }>(
  context: Context,
  suites: readonly T[],
): (T & { choice: Choice })[] {
  const { match, onlyFailed } = context.testing ?? {};
  const say = (text: string) => context.emit({ kind: "message", level: "info", text });
  const known = suites.map((suite) => ({ suite, failed: readFailed(context, suite.planned.name) }));
  const broken = known.filter(({ failed }) => failed);
  const narrows = onlyFailed && broken.length > 0;
  if (onlyFailed && !narrows && suites.length > 0) say("No test has failed, so all of them run.");
  const others = narrows ? [] : known.filter(({ failed }) => !failed);
  return [...broken, ...others].flatMap(({ suite, failed }) => {
    const framework = frameworkOf(suite.planned, failed);
    let filters = framework && match !== undefined ? [filterFor(framework, match)] : undefined;
    const { length = 0 } = failed?.tests ?? {};
    if (narrows && framework && failed!.framework === framework && length > 0) {
      const tests = failed!.tests.filter(({ name }) => matches(name, match));
      if (tests.length === 0) return [];
      if (tests.length <= MOST_FILTERS) filters = tests.map(({ filter }) => filter);
    }
    if (!framework && match !== undefined) {
      say(`\`${suite.planned.name}\` uses neither hspec nor tasty, so all of it runs.`);
    }
    return { ...suite, choice: { framework, failed, filters } };
  });
}

export function argumentsFor({ framework, filters }: Choice, words: readonly string[]): string[] {
  return framework && filters ? withFilters(framework, words, filters) : [...words];
}

/** Notes how a run went. Earlier failures that it left out still stand. */
export function noteOutcome(
  context: Context,
  suite: string,
  { failed: before, filters }: Choice,
  failure?: Reading,
): void {
  if (!before && !failure) return;
  const { match, onlyFailed } = context.testing ?? {};
  const isPartial = before && filters && (match !== undefined || !onlyFailed);
  if (isPartial && before.tests.length === 0) return;
  const standing = isPartial ? before.tests.filter(({ name }) => !matches(name, match)) : [];
  if (!failure) {
    return writeFailed(context, suite, standing[0] && { ...before, tests: standing });
  }
  const { framework, total, findings } = failure;
  const fresh = findings.filter(({ status }) => status === "failed");
  const areKnown = total !== undefined && fresh.length > 0 && fresh.every(({ filter }) => filter);
  const tests = [...standing, ...fresh.map(({ name, filter = "" }) => ({ name, filter }))];
  writeFailed(context, suite, { framework, tests: areKnown ? tests : [] });
}

function matches(name: string, pattern = ""): boolean {
  return `/${name}/`.includes(pattern);
}

/** A framework that only a library of the suite needs may be what is tested, until it is seen. */
function frameworkOf(planned: PlannedComponent, failed?: FailedTests): Filterable | undefined {
  const usedBy = (components: readonly PlannedComponent[]) =>
    PACKAGES.filter(([name]) =>
      components.some(({ libraries }) => libraries.some((use) => use.package === name))
    ).map(([, framework]) => framework);
  const seen = failed?.framework &&
    usedBy([planned, ...allPrerequisites(planned)]).find((each) => each === failed.framework);
  return seen ?? usedBy([planned])[0];
}
