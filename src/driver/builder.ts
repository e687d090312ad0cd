/** A whole build: plan, compile, install, document, run test suites and benchmarks, then copy. */

import { Graph, type Rule, type View } from "../engine/graph.ts";
import { CairnError, tolerate } from "../platform/error.ts";
import { join } from "../platform/files/path.ts";
import { stateDirectory } from "../platform/files/state_folders.ts";
import { keepPrograms } from "../platform/process/kept_programs.ts";
import type { Context } from "../project/context.ts";
import { asksForManuals } from "../project/modes.ts";
import { componentName } from "../project/plan/names.ts";
import { isSuite, type PlannedComponent } from "../project/plan/plan.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import { defaultComponents } from "../project/plan/targets.ts";
import { type PlannedProject, planProject } from "../project/planning.ts";
import { rule, WouldRun } from "../rules/build.ts";
import type { Documentation } from "../rules/haddock/document.ts";
import { install } from "../rules/install.ts";
import { ComponentPaths } from "../rules/paths.ts";
import { isBuiltWhole } from "../rules/placement.ts";
import { ComponentSources } from "../rules/sources/sources.ts";
import { preloadCache } from "../store/cache/open.ts";
import { type BuildState, execute, type Execution, stateFor } from "./execute.ts";
import { lockProject, projectLockFile } from "./project_lock.ts";
import type { FinishedBuild } from "./result.ts";
import { narrow, prefetch, requireStored, selects } from "./scope.ts";
import { runAndJudge, suitesToRun } from "./suites/select.ts";

const plan: Rule<Context, BuildRequest, PlannedProject> = {
  async run(context, request) {
    const project = await narrow(context, await planProject(context, request), request);
    if (!context.rerun) return project;
    const { isForDevelopment } = await import("../rules/development.ts");
    return { ...project, isDevelopment: await isForDevelopment(context, project, request) };
  },
};

/** Builds one project, once or round after round. What has not changed is not looked at again. */
export class Builder {
  #kept?: { question: string; request: BuildRequest; planning: Graph; state?: BuildState };

  /** A watcher's `view` tells how things are now, so that they need not all be looked at. */
  constructor(private readonly view?: () => View) {}

  /** Makes the next build look at everything. */
  forget(): void {
    this.#kept = undefined;
  }

  /** Throws when the build fails. `executed` is called under the project's lock, even then. */
  async build(
    context: Context,
    request: BuildRequest,
    executed?: (execution: Execution) => void,
  ): Promise<FinishedBuild> {
    const { configuration } = context;
    const { execution, documentation, programs } = await this.#compile(context, request, executed);
    const { build, built, failures } = execution;
    if (request.watchAll) await observeOtherPackages(build, null);
    if (request.dryRun) {
      reportDryRun(context, [...failures, ...documentation?.failures ?? []]);
      return { executables: [], outputs: [], programs, isRepeatable: false };
    }

    const goesOn = !request.checking && (failures.size === 0 || keepsGoing(context, build.project));
    const suites = goesOn ? suitesToRun(execution) : [];
    const errors = [
      ...await runAndJudge(execution, suites),
      ...documentation?.failures.values() ?? [],
    ];
    if (errors.length > 0) throw combine([...new Set(errors)]);

    if (!request.checking) await copyOut(execution);
    const page = configuration.get("build.open-haddocks") && documentation?.page;
    if (page) (await import("./pages.ts")).openPage(context, page);

    const executables = [...built].flatMap(([{ package: owner, description }, { program }]) =>
      program && description.kind === "executable"
        ? [{ package: owner.description.name, name: description.name, path: program.path }]
        : []
    );
    const isWhole = failures.size === 0 && (documentation?.isWhole ?? true);
    // What Git says is no observation, so a memo would outlive a revision that moves.
    const isRepeatable = isWhole && !selects(request) && suites.length === 0 && !page &&
      !isForced(context) &&
      !build.cache?.hadTrouble;
    await execution.round.finish();
    const result = { executables, programs, isRepeatable };
    // Only a build without a watcher leaves a memo.
    return this.view
      ? { ...result, outputs: [], toolchain: build.project.toolchain }
      : { ...result, outputs: [...execution.round.outputs()] };
  }

  async #compile(
    context: Context,
    request: BuildRequest,
    executed?: (execution: Execution) => void,
  ): Promise<{ execution: Execution; documentation?: Documentation; programs: string[] }> {
    const { configuration, inputs: { digests } } = context;
    // A build that has waited for another one reads the project only now, as the user left it.
    using _lock = await lockProject(context);
    const digestFile = join(stateDirectory(configuration), "digests.json");
    if (!this.#kept) digests.load(digestFile);
    const current = this.view?.();
    const before = this.#kept?.state;
    if (!this.#kept) preloadCache(context);
    const state = await this.#plan(context, request, current);
    if (request.subset === "locals") await requireStored(context, state.project, request);
    if (configuration.get("build.prefetch")) await prefetch(context, state.project);

    const keepGoing = request.dryRun || keepsGoing(context, state.project);
    const execution = await execute(context, state, request, keepGoing, current).catch((error) => {
      // A plan downloads its packages through the signal of the round that made it.
      if (state !== before) this.forget();
      throw error;
    });
    executed?.(execution);
    const isUsable = !request.dryRun && !request.checking &&
      (keepGoing || execution.failures.size === 0);
    const installed = isUsable ? await install(execution) : [];
    const documentation = (isUsable || request.dryRun) && asksForManuals(configuration)
      ? await (await import("../rules/haddock/document.ts")).document(execution)
      : undefined;
    await execution.round.finish();
    if (state !== before) digests.save(digestFile);
    const own = [...execution.built].filter(([planned]) => !planned.package.storeKey);
    const programs = [...own.flatMap(([, { program }]) => program?.path ?? []), ...installed];
    keepPrograms(programs, projectLockFile(configuration));
    return { execution, documentation, programs };
  }

  async #plan(
    context: Context,
    request: BuildRequest,
    current?: View,
  ): Promise<BuildState> {
    const question = JSON.stringify([context.configuration, request]);
    const kept = this.#kept = this.#kept?.question === question && !isForced(context)
      ? this.#kept
      : { question, request, planning: new Graph() };
    const round = kept.planning.begin({
      ...context,
      current,
      contextOf: ({ inputs, emit }) => ({ ...context, inputs, emit }),
    });
    const project = await round.scope.need(plan, kept.request);
    if (project !== kept.state?.project) kept.state = stateFor(context, project);
    return kept.state;
  }
}

function isForced({ configuration }: Context): boolean {
  return configuration.get("build.force-dirty") || configuration.get("build.reconfigure");
}

async function copyOut(execution: Execution): Promise<void> {
  const { configuration } = execution.build.context;
  const keys = ["build.copy-bins", "build.copy-compiler-tool", "build.ddump-dir"] as const;
  if (!keys.some((key) => configuration.get(key))) return;
  const { copyDumps, copyExecutables } = await import("../rules/copying.ts");
  await copyExecutables(execution);
  copyDumps(execution);
}

/** As in Stack, a build that has suites to run goes on after a failure unless told otherwise. */
function keepsGoing({ configuration }: Context, { plan }: PlannedProject): boolean {
  return configuration.get("build.keep-going") ??
    plan.components.some(isSuite);
}

function reportDryRun({ emit }: Context, causes: readonly [PlannedComponent, unknown][]): void {
  const lines = causes.map(([{ name: subject }, cause]) => {
    if (!(cause instanceof WouldRun)) throw cause;
    const own = cause.step.subject === subject || subject.startsWith(`${cause.step.subject}:`);
    return own
      ? `${subject}: ${cause.step.action}, because ${cause.reason}\n`
      : `${subject}: whatever the change to \`${cause.step.subject}\` calls for\n`;
  });
  const text = lines.join("") || "Nothing to build.\n";
  emit({ kind: "output", subject: "", stream: "stdout", text });
}

/** For `--watch-all`. The build itself has read the components that it compiles. */
const observeOtherPackages = rule(({ project, disk, layout }, _: null) => {
  const compiled = new Set(
    project.plan.components.filter((each) => !isBuiltWhole(each.package)).map(({ name }) => name),
  );
  for (const { directory, description: owner } of project.packages) {
    const paths = new ComponentPaths(directory, join(layout.state, "unbuilt"));
    for (const component of defaultComponents(owner, { tests: true, benchmarks: true })) {
      if (compiled.has(componentName(owner, component))) continue;
      // What is wrong with a component that is no target is no failure of this build.
      tolerate(() => new ComponentSources({ owner, component, ghcOptions: [], paths, disk }));
    }
  }
});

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
