/** Runs the test suites and benchmarks of a build, and judges how all its components fared. */

import { unexpectedErrors } from "../../project/curator.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { Execution } from "../execute.ts";
import type { Suite } from "./suite.ts";

const KINDS = [{
  kind: "test",
  title: "Test suites",
  withheld: "build.test-arguments.no-run-tests",
  notify: "notify-if-no-run-tests",
}, {
  kind: "benchmark",
  title: "Benchmarks",
  withheld: "build.benchmark-opts.no-run-benchmarks",
  notify: "notify-if-no-run-benchmarks",
}] as const;

export function suitesToRun({ build, built }: Execution): Suite[] {
  const { configuration, emit } = build.context;
  const { runtimeOptions = [] } = build.request;
  const programs = [...built].flatMap(([planned, { program }]) => {
    const { source } = planned.package;
    return program && planned.isTarget && source.kind === "directory"
      ? [{ planned, program, directory: source.directory, runtimeOptions }]
      : [];
  });
  const kindsToRun = KINDS.filter(({ kind, title, withheld, notify }) => {
    if (!configuration.get(withheld)) return true;
    if (configuration.get(notify) && programs.some((suite) => kindOf(suite) === kind)) {
      const text = `${title} are built but not run. \`${notify}: false\` mutes this.`;
      emit({ kind: "message", level: "info", text });
    }
    return false;
  });
  return programs.filter((suite) => kindsToRun.some(({ kind }) => kind === kindOf(suite)));
}

function kindOf({ planned }: Suite): string {
  return planned.description.kind;
}

/** Gives the errors of building and of running, but for those that are expected. */
export async function runAndJudge(
  execution: Execution,
  suites: readonly Suite[],
): Promise<unknown[]> {
  const { build: { context }, built } = execution;
  const failures = new Map([...execution.failures, ...await run(execution, suites)]);
  const outcomes = [...new Set([...failures.keys(), ...built.keys()])]
    .map((component) => [component, failures.get(component)] as const);
  const { test = [], benchmark = [], other = [] } = Object.groupBy(
    outcomes,
    ([{ description: { kind } }]) => kind === "test" || kind === "benchmark" ? kind : "other",
  );
  return [
    ...other.flatMap(([component, error]) => failures.has(component) ? [error] : []),
    ...unexpectedErrors(context, "test", test),
    ...unexpectedErrors(context, "benchmark", benchmark),
  ];
}

async function run(
  execution: Execution,
  suites: readonly Suite[],
): Promise<ReadonlyMap<PlannedComponent, unknown>> {
  if (suites.length === 0) return new Map();
  const { build } = execution;
  const { runSuites } = await import("./run.ts");
  if (!build.context.configuration.get("build.test-arguments.coverage")) {
    return await runSuites(build, suites);
  }
  const { Measurement } = await import("../coverage/measure.ts");
  const measurement = new Measurement(execution);
  const measured = suites.map((suite) => ({
    ...suite,
    variables: measurement.begin(suite.planned),
  }));
  const failures = await runSuites(build, measured);
  await measurement.report();
  return failures;
}
