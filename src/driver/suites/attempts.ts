/** Runs a test suite until it passes or its retries are spent, and says how its tests fared. */

import { OutputReading, type Reading } from "../../haskell/test_output/reading.ts";
import type { CairnError } from "../../platform/error.ts";
import { expectsFailure } from "../../project/curator.ts";
import type { SuiteResult, TestResult } from "../../report/tests.ts";
import type { Build } from "../../rules/build.ts";
import { type Choice, noteOutcome } from "./choice.ts";
import type { Suite } from "./suite.ts";

/** How a run of a suite's program failed. */
export interface Ending {
  readonly error: CairnError;
  readonly isLate: boolean;
}

type Run = (listen: OutputReading["add"], isWhole: boolean) => Promise<Ending | undefined>;

/**
 * Throws if the suite fails, and gives `false` if it was flaky.
 *
 * A retry runs all that the first attempt was asked to, and not only what failed in it: a suite may
 * stop at its first failure, and then only its exit code can vouch for the rest.
 */
export async function attemptSuite(build: Build, suite: Suite, run: Run): Promise<boolean> {
  const { context } = build;
  const { retries = 0, listsPasses, onlyFailed, match } = context.testing ?? {};
  const { name } = suite.planned;
  const say = (text: string) => context.emit({ kind: "message", level: "info", text });
  const began = performance.now();
  const earlier = new Map<string, TestResult>();
  let choice: Choice = suite.choice ?? {};
  let problem: SuiteResult["problem"];
  for (let attempts = 1;; attempts++) {
    const output = new OutputReading();
    const ending = await run(output.add, !choice.filters);
    const isRead = ending || listsPasses || choice.filters;
    const reading = isRead ? output.finish(choice.framework) : undefined;
    if (!ending && choice.filters && reading?.total === 0) {
      if (onlyFailed && match === undefined) {
        say(`The tests that failed in \`${name}\` are gone, so all of it runs.`);
        choice = { ...choice, filters: undefined };
        attempts--;
        continue;
      }
      say(`No test of \`${name}\` matches \`${match}\`.`);
    }
    let failed: TestResult[] = [];
    if (ending) {
      const { failedTests, rerunCommand } = await import("./failures.ts");
      failed = failedTests(build, suite, reading!);
      const { message } = ending.error;
      problem = { message, lastWords: reading!.lastWords, rerun: rerunCommand(build, suite) };
      if (attempts <= retries) {
        for (const test of failed) earlier.set(test.name, test);
        say(`${message}, and runs again (retry ${attempts} of ${retries}).`);
        continue;
      }
    }
    noteOutcome(context, name, choice, ending && reading);
    const good = problem ? "flaky" : "passed";
    const result: SuiteResult = {
      suite: name,
      status: !ending ? good : ending.isLate ? "timed-out" : "failed",
      isExpected: ending && expectsFailure(context, "test", suite.planned),
      framework: reading?.framework,
      attempts,
      seconds: (performance.now() - began) / 1000,
      tests: [...failed, ...otherTests(reading, earlier, failed, !ending)],
      problem,
    };
    context.emit({ kind: "suite-finished", result });
    if (ending) throw ending.error;
    say(`Test suite \`${name}\` passed${problem ? " on a retry, so it is flaky" : ""}`);
    return !problem;
  }
}

/** In a suite that has failed again, a test is flaky only if it was seen to pass. */
function otherTests(
  reading: Reading | undefined,
  earlier: ReadonlyMap<string, TestResult>,
  failed: readonly TestResult[],
  hasPassed: boolean,
): TestResult[] {
  const others = reading?.findings.filter(({ status }) => status !== "failed") ?? [];
  const passed = new Set(
    others.filter(({ status }) => status === "passed").map(({ name }) => name),
  );
  for (const { name } of failed) passed.delete(name);
  const flaky = [...earlier.values()].filter(({ name }) => hasPassed || passed.has(name));
  const names = new Set(flaky.map(({ name }) => name));
  return [
    ...flaky.map((test) => ({ ...test, status: "flaky" as const })),
    ...others.filter(({ name }) => !names.has(name))
      .map(({ name, status, message, seconds }) => ({ name, status, message, seconds })),
  ];
}
