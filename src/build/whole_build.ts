/** A whole build: plan, compile, install, document, run test suites and benchmarks, then copy. */

import { CairnError } from "../platform/error.ts";
import { stampOf } from "../platform/files/digests.ts";
import { stat } from "../platform/files/files.ts";
import { dirname, join } from "../platform/files/path.ts";
import { stateDirectory } from "../platform/files/state_folders.ts";
import { keepPrograms } from "../platform/process/kept_programs.ts";
import type { Context } from "../project/context.ts";
import { asksForManuals } from "../project/modes.ts";
import type { Plan } from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import { defaultComponents } from "../project/plan/targets.ts";
import { planProject } from "../project/planning.ts";
import type { Documentation } from "./documentation/document.ts";
import { execute, type Execution } from "./execute.ts";
import { install } from "./install.ts";
import { lockProject, projectLockFile } from "./project_lock.ts";
import type { FinishedBuild } from "./result.ts";
import { runAndJudge, suitesToRun } from "./running.ts";
import { discardForced, forcedComponents, narrow, prefetch } from "./scope.ts";
import { Site } from "./site.ts";
import { WouldRun } from "./steps/runner.ts";
import { Survey } from "./survey/survey.ts";
import type { Workshop } from "./workshop.ts";

export async function buildWhole(
  context: Context,
  request: BuildRequest,
  executed?: (execution: Execution) => void,
): Promise<FinishedBuild> {
  const { configuration } = context;
  const { execution, documentation, outputs, programs } = await compileAndInstall(
    context,
    request,
    executed,
  );
  const { workshop, built, failures } = execution;
  const { plan } = workshop.project;
  if (request.watchAll) observeOtherPackages(workshop);
  if (request.dryRun) {
    reportDryRun(execution, documentation);
    return { executables: [], outputs, programs, isRepeatable: false };
  }

  const goesOn = !request.checking && (failures.size === 0 || keepsGoing(context, plan));
  const suites = goesOn ? suitesToRun(execution, request) : [];
  const errors = [
    ...await runAndJudge(execution, suites),
    ...documentation?.failures.values() ?? [],
  ];
  if (errors.length > 0) throw combine([...new Set(errors)]);

  const copies = request.checking ? [] : await copyOut(execution);
  const page = configuration.get("build.open-haddocks") && documentation?.page;
  if (page) (await import("./pages.ts")).openPage(context, page);

  const executables = [...built].flatMap(([{ package: owner, description }, { program }]) =>
    program && description.kind === "executable"
      ? [{ package: owner.description.name, name: description.name, path: program.path }]
      : []
  );
  const isForced = configuration.get("build.force-dirty") || configuration.get("build.reconfigure");
  const isWhole = failures.size === 0 && (documentation?.isWhole ?? true);
  const isRepeatable = isWhole && suites.length === 0 && !page && !isForced &&
    !workshop.cache?.hadTrouble;
  return { executables, outputs: [...outputs, ...stamped(copies)], programs, isRepeatable };
}

interface Compiled extends Pick<FinishedBuild, "outputs" | "programs"> {
  readonly execution: Execution;
  readonly documentation?: Documentation;
}

async function compileAndInstall(
  context: Context,
  request: BuildRequest,
  executed?: (execution: Execution) => void,
): Promise<Compiled> {
  const { configuration, inputs: { digests } } = context;
  // A build that has waited for another one reads the project only now, as the user left it.
  using _lock = await lockProject(context);
  const digestFile = join(stateDirectory(configuration), "digests.json");
  digests.load(digestFile);
  const project = await narrow(context, await planProject(context, request), request);
  if (configuration.get("build.prefetch")) await prefetch(context, project);
  if (!request.dryRun) discardForced({ context, project, checking: request.checking ?? false });
  const keepGoing = request.dryRun || keepsGoing(context, project.plan);
  const execution = await execute(context, project, request, keepGoing);
  executed?.(execution);
  const isUsable = !request.dryRun && !request.checking &&
    (keepGoing || execution.failures.size === 0);
  const installed = isUsable ? await install(execution.workshop, execution.built, request) : [];
  const documentation = isUsable || request.dryRun ? await documentIfAsked(execution) : undefined;
  digests.save(digestFile);
  const files = [...execution.built.values(), ...documentation ? [documentation] : []]
    .flatMap(({ outputs }) => outputs);
  const programs = [
    ...[...execution.built].flatMap(([planned, { program }]) =>
      program && !planned.package.storeKey ? [program.path] : []
    ),
    ...installed.filter((path) => dirname(path) === execution.workshop.layout.binDirectory),
  ];
  keepPrograms(programs, projectLockFile(configuration));
  return { execution, documentation, programs, outputs: stamped([...installed, ...files]) };
}

function stamped(files: readonly string[]): FinishedBuild["outputs"] {
  return files.map((path) => [path, stampOf(stat(path))]);
}

async function documentIfAsked(execution: Execution): Promise<Documentation | undefined> {
  if (!asksForManuals(execution.workshop.context.configuration)) return undefined;
  return await (await import("./documentation/document.ts")).document(execution);
}

async function copyOut(execution: Execution): Promise<string[]> {
  const { configuration } = execution.workshop.context;
  const keys = ["build.copy-bins", "build.copy-compiler-tool", "build.ddump-dir"] as const;
  if (!keys.some((key) => configuration.get(key))) return [];
  const { copyDumps, copyExecutables } = await import("./copying.ts");
  return [...await copyExecutables(execution), ...copyDumps(execution)];
}

/** As in Stack, a build that has suites to run goes on after a failure unless told otherwise. */
function keepsGoing({ configuration }: Context, plan: Plan): boolean {
  return configuration.get("build.keep-going") ??
    plan.components.some(({ description: { kind } }) => kind === "test" || kind === "benchmark");
}

function reportDryRun({ workshop, failures }: Execution, documentation?: Documentation): void {
  const { context, project } = workshop;
  const forced = forcedComponents(context, project).map((component) => {
    const step = { subject: component.name, action: "compile" };
    return [component, new WouldRun(step, "`--force-dirty` was given")] as const;
  });
  const causes = new Map([...documentation?.failures ?? [], ...forced, ...failures]);
  const lines = [...causes].map(([{ name: subject }, cause]) => {
    if (!(cause instanceof WouldRun)) throw cause;
    const own = cause.step.subject === subject || subject.startsWith(`${cause.step.subject}:`);
    return own
      ? `${subject}: ${cause.step.action}, because ${cause.reason}\n`
      : `${subject}: whatever the change to \`${cause.step.subject}\` calls for\n`;
  });
  context.emit({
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
  const { code, place, hint } = failures[0]!;
  const messages = new Set(
    failures.map((each) => each.code === code ? each.message : `${each.message} [${each.code}]`),
  );
  return new CairnError(code, [...messages].join("\n"), { place, hint });
}
