/** A whole build: plan, compile, install, then run test suites and benchmarks. */

import type { Plan } from "../plan/plan.ts";
import type { BuildRequest } from "../plan/request.ts";
import { defaultComponents } from "../plan/targets.ts";
import type { Context } from "../project/context.ts";
import { stateDirectory } from "../project/layout.ts";
import { planProject } from "../project/planning.ts";
import { stampOf } from "../system/digests.ts";
import { CairnError } from "../system/error.ts";
import { stat } from "../system/files.ts";
import { join } from "../system/path.ts";
import { execute, type Execution } from "./execute.ts";
import { install } from "./install.ts";
import { lockProject } from "./project_lock.ts";
import type { FinishedBuild } from "./result.ts";
import { Site } from "./site.ts";
import { WouldRun } from "./steps/runner.ts";
import type { Suite } from "./suites.ts";
import { Survey } from "./survey/survey.ts";
import type { Workshop } from "./workshop.ts";

export async function buildWhole(
  context: Context,
  request: BuildRequest,
  executed?: (execution: Execution) => void,
): Promise<FinishedBuild> {
  const { execution, outputs } = await compileAndInstall(context, request, executed);
  const { workshop, built, failures } = execution;
  const { plan } = workshop.project;
  if (request.watchAll) observeOtherPackages(workshop);
  if (request.dryRun) {
    reportDryRun(execution);
    return { executables: [], outputs, isRepeatable: false };
  }

  const errors = [...new Set(failures.values())];
  const suites = errors.length === 0 || keepsGoing(context, plan) ? suitesToRun(execution) : [];
  if (suites.length > 0) {
    const { runSuites } = await import("./suites.ts");
    errors.push(...await runSuites(workshop, suites));
  }
  if (errors.length > 0) throw combine(errors);

  const executables = [...built].flatMap(([{ package: owner, description }, { program }]) =>
    program && description.kind === "executable"
      ? [{ package: owner.description.name, name: description.name, path: program.path }]
      : []
  );
  return { executables, outputs, isRepeatable: suites.length === 0 };
}

async function compileAndInstall(
  context: Context,
  request: BuildRequest,
  executed?: (execution: Execution) => void,
): Promise<{ execution: Execution; outputs: FinishedBuild["outputs"] }> {
  const { configuration, inputs: { digests } } = context;
  // A build that has waited for another one reads the project only now, as the user left it.
  using _lock = await lockProject(context);
  const digestFile = join(stateDirectory(configuration), "digests.json");
  digests.load(digestFile);
  const project = await planProject(context, request);
  const keepGoing = request.dryRun || keepsGoing(context, project.plan);
  const execution = await execute(context, project, request, keepGoing);
  executed?.(execution);
  const isUsable = !request.dryRun && !request.checking &&
    (keepGoing || execution.failures.size === 0);
  const installed = isUsable ? await install(execution.workshop, execution.built, request) : [];
  digests.save(digestFile);
  const files = [...installed, ...[...execution.built.values()].flatMap(({ outputs }) => outputs)];
  return { execution, outputs: files.map((path) => [path, stampOf(stat(path))]) };
}

/** As in Stack, a build that has suites to run goes on after a failure unless told otherwise. */
function keepsGoing({ configuration }: Context, plan: Plan): boolean {
  return configuration.get("build.keep-going") ??
    plan.components.some(({ description: { kind } }) => kind === "test" || kind === "benchmark");
}

function suitesToRun(
  { workshop: { context: { configuration }, checking }, built }: Execution,
): Suite[] {
  if (checking) return [];
  const runs: Partial<Record<string, boolean>> = {
    test: !configuration.get("build.test-arguments.no-run-tests"),
    benchmark: !configuration.get("build.benchmark-opts.no-run-benchmarks"),
  };
  return [...built].flatMap(([planned, { program }]) => {
    const { source } = planned.package;
    return program && planned.isTarget && runs[planned.description.kind] &&
        source.kind === "directory"
      ? [{ planned, program, directory: source.directory }]
      : [];
  });
}

function reportDryRun({ workshop: { context: { emit } }, failures }: Execution): void {
  const lines = [...failures].map(([{ name: subject }, cause]) => {
    if (!(cause instanceof WouldRun)) throw cause;
    const own = cause.step.subject === subject || subject.startsWith(`${cause.step.subject}:`);
    return own
      ? `${subject}: ${cause.step.action}, because ${cause.reason}\n`
      : `${subject}: whatever the change to \`${cause.step.subject}\` calls for\n`;
  });
  emit({
    kind: "output",
    subject: "",
    stream: "stdout",
    text: lines.join("") || "Nothing to build.\n",
  });
}

function observeOtherPackages({ project, tracker, layout }: Workshop): void {
  for (const { directory, description: owner } of project.packages) {
    const site = new Site(directory, join(layout.state, "unbuilt"));
    for (const component of defaultComponents(owner, { tests: true, benchmarks: true })) {
      try {
        new Survey({ owner, component, ghcOptions: [], site, tracker });
      } catch (error) {
        // What is wrong with a component that is no target is no failure of this build.
        if (!(error instanceof CairnError)) throw error;
      }
    }
  }
}

function combine(errors: readonly unknown[]): unknown {
  const bug = errors.find((error) => !(error instanceof CairnError));
  if (bug !== undefined || errors.length === 1) return bug ?? errors[0];
  const failures = errors as CairnError[];
  const messages = new Set(failures.map(({ message }) => message));
  const { place, hint } = failures[0]!;
  return new CairnError([...messages].join("\n"), { place, hint });
}
