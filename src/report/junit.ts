/** A verdict as a JUnit report. Reruns are written as Maven's Surefire writes them. */

import XmlBuilder from "fast-xml-builder";
import { formatDiagnostic, formatError, showPath } from "./format.ts";
import { stripStyles } from "./styles.ts";
import { hasFailed, isAllOfSuites, type SuiteResult, type TestResult } from "./tests.ts";
import type { Verdict } from "./verdict.ts";

interface Case extends Omit<TestResult, "status"> {
  readonly element?: "failure" | "error" | "skipped" | "flakyFailure";
}

const ELEMENTS = {
  passed: undefined,
  failed: "failure",
  skipped: "skipped",
  flaky: "flakyFailure",
} as const;

/** XML has no way at all to write these. */
// deno-lint-ignore no-control-regex
const FORBIDDEN = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g;

/** Paths resolve from `directory`. */
export function junitReport(verdict: Verdict, directory: string): string {
  const suites = verdict.transcript.suites.map((result) => ({
    name: result.suite,
    seconds: result.seconds,
    cases: casesOf(result),
    properties: { status: result.status, attempts: result.attempts, framework: result.framework },
  }));
  const broken = buildFailure(verdict, directory);
  const all = [
    ...broken ? [{ name: "build", seconds: 0, cases: [broken], properties: undefined }] : [],
    ...suites,
  ];
  const testsuites = {
    ...counts(all.flatMap(({ cases }) => cases), verdict.milliseconds / 1000),
    testsuite: all.map(({ name, seconds, cases, properties }) => ({
      "@_name": name,
      ...counts(cases, seconds),
      properties: properties && {
        property: Object.entries(properties).filter(([, value]) => value !== undefined)
          .map(([name, value]) => ({ "@_name": name, "@_value": value })),
      },
      testcase: cases.map((each) => caseElement(name, each, directory)),
    })),
  };
  const builder = new XmlBuilder({
    ignoreAttributes: false,
    format: true,
    suppressEmptyNode: true,
    suppressBooleanAttributes: false,
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n${builder.build({ testsuites })}`;
}

/** The suite is a case itself when its tests do not tell the whole story. */
function casesOf(result: SuiteResult): Case[] {
  const { suite: name, status, tests, problem, seconds, isExpected } = result;
  const cases = tests.map((test): Case => ({ ...test, element: ELEMENTS[test.status] }));
  const message = [problem?.message, problem?.lastWords].filter(Boolean).join("\n");
  const element = status === "timed-out"
    ? "error"
    : status === "remembered"
    ? undefined
    : ELEMENTS[status];
  if (element ? !cases.some((each) => each.element === element) : cases.length === 0) {
    cases.push({ name, seconds, message, element });
  }
  if (!isExpected || !hasFailed(result)) return cases;
  return cases.map((each) =>
    each.element === "failure" || each.element === "error"
      ? { ...each, element: "skipped", message: `Failed as expected\n${each.message}` }
      : each
  );
}

function buildFailure({ failure, transcript }: Verdict, directory: string): Case | undefined {
  if (!failure || isAllOfSuites(failure, transcript.suites)) return undefined;
  const errors = transcript.errors.map((error) => formatDiagnostic(error, directory));
  const message = [formatError(failure, directory), ...errors].join("\n\n");
  return { name: "build", element: "error", message };
}

function counts(cases: readonly Case[], seconds: number): object {
  const count = (element: Case["element"]) =>
    cases.filter((each) => each.element === element).length;
  return {
    "@_tests": cases.length,
    "@_failures": count("failure"),
    "@_errors": count("error"),
    "@_skipped": count("skipped"),
    "@_time": seconds.toFixed(3),
  };
}

function caseElement(suite: string, each: Case, directory: string): object {
  const { name, seconds = 0, place, element } = each;
  const message = legal(each.message);
  return {
    "@_classname": suite,
    "@_name": legal(name),
    "@_time": seconds.toFixed(3),
    ...place && { "@_file": legal(showPath(place.file, directory)), "@_line": place.line ?? 1 },
    ...element && { [element]: { "@_message": message.split("\n")[0], "#text": message } },
  };
}

/** A control character becomes its picture, such as `␀`. */
function legal(text: string): string {
  return stripStyles(text).toWellFormed().replace(
    FORBIDDEN,
    (character) =>
      character < " " ? String.fromCharCode(0x2400 + character.charCodeAt(0)) : "\ufffd",
  );
}
