/** How test suites and their tests fared, and the words for that. */

import type { Place } from "../platform/error.ts";

export interface TestResult {
  /** Its groups and its own name, with `/` between them. */
  readonly name: string;
  /** A `flaky` test failed, and passed on a retry. Its message and place are of the failure. */
  readonly status: "passed" | "failed" | "skipped" | "flaky";
  readonly message: string;
  /** The file is absolute. */
  readonly place?: Place;
  readonly seconds?: number;
  /** For one that has failed: a command line that runs it again. */
  readonly rerun?: string;
}

export interface SuiteResult {
  /** As a target names it. */
  readonly suite: string;
  readonly status: "passed" | "remembered" | "flaky" | "failed" | "timed-out";
  /** Whether the project says that it fails, so that its failure does not count. */
  readonly isExpected?: boolean;
  readonly framework?: string;
  readonly attempts: number;
  readonly seconds: number;
  /** Those that its output names. They are not looked for in a pass unless a report wants them. */
  readonly tests: readonly TestResult[];
  /** Why it failed, the last time that it did. */
  readonly problem?: {
    readonly message: string;
    readonly lastWords: string;
    readonly rerun: string;
  };
}

/** A test that failed or was flaky. With no `name` it is a suite that no test explains. */
export interface TestFailure extends Pick<TestResult, "message" | "place" | "rerun"> {
  readonly suite: string;
  readonly name?: string;
}

export function hasFailed({ status }: SuiteResult): boolean {
  return status === "failed" || status === "timed-out";
}

/** Whether a build's `failure` says no more than that these suites failed. */
export function isAllOfSuites(failure: Error, results: readonly SuiteResult[]): boolean {
  const known = new Set(results.filter(hasFailed).map(({ problem }) => problem?.message));
  return failure.message.split("\n").every((line) => known.has(line));
}

export function failuresOf(result: SuiteResult): TestFailure[] {
  return hasFailed(result) && !result.isExpected ? having("failed", result, true) : [];
}

export function flakesOf(result: SuiteResult): TestFailure[] {
  return having("flaky", result, result.status === "flaky");
}

function having(
  wanted: TestResult["status"],
  { suite, status, tests, problem }: SuiteResult,
  isSuiteSo: boolean,
): TestFailure[] {
  const named = tests.filter((test) => test.status === wanted).map((test) => ({ suite, ...test }));
  if (!isSuiteSo || !problem || (named.length > 0 && status !== "timed-out")) return named;
  const message = [problem.message, problem.lastWords].filter(Boolean).join("\n");
  return [...named, { suite, message, rerun: problem.rerun }];
}

export function titleOf({ suite, name }: TestFailure): string {
  return name === undefined ? suite : `${suite} > ${name.replaceAll("\n", " ")}`;
}

/** The title, and the message indented below it. */
export function describeTest(failure: TestFailure, mostLines = Infinity): string {
  const lines = failure.message.split("\n").filter((line) => line.trim() !== "");
  const shown = lines.length > mostLines ? [...lines.slice(0, mostLines), "..."] : lines;
  return [titleOf(failure), ...shown.map((line) => `    ${line}`)].join("\n");
}
