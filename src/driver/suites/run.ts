/** Runs test suites and benchmarks. */

import { perform } from "../../engine/engine.ts";
import type { Executor } from "../../engine/executor.ts";
import { Scheduler } from "../../engine/scheduler.ts";
import { all } from "../../platform/async/all.ts";
import { CairnError } from "../../platform/error.ts";
import { writeIfChanged } from "../../platform/files/files.ts";
import { delimiter, dirname, join } from "../../platform/files/path.ts";
import { fingerprint } from "../../platform/hash.ts";
import { type ForegroundOptions, runInForeground } from "../../platform/process/foreground.ts";
import type { Invocation, Variables } from "../../platform/process/process.ts";
import { environmentOf } from "../../project/environment.ts";
import type { PlannedComponent } from "../../project/plan/plan.ts";
import type { Emit } from "../../report/events.ts";
import type { SuiteResult } from "../../report/tests.ts";
import type { Build } from "../../rules/build.ts";
import { closureOf } from "../../rules/built.ts";
import { librariesOf, toolsOf } from "../../rules/component/prepare.ts";
import { attemptSuite, type Ending } from "./attempts.ts";
import { argumentsFor, choose, noteOutcome } from "./choice.ts";
import { HeldOutput } from "./held_output.ts";
import { SuiteMemory } from "./memory.ts";
import { rerunsAll } from "./state.ts";
import type { Suite } from "./suite.ts";

/** Gives the error of each that failed. Benchmarks come last and alone, to have the machine. */
export async function runSuites(
  given: Build,
  suites: readonly Suite[],
): Promise<Map<PlannedComponent, CairnError>> {
  const results: SuiteResult[] = [];
  const emit: Emit = (event) => {
    if (event.kind === "suite-finished") results.push(event.result);
    given.context.emit(event);
  };
  const build = { ...given, context: { ...given.context, emit } };
  const { configuration } = build.context;
  const ofKind = (kind: string) =>
    suites.filter(({ planned }) => planned.description.kind === kind);
  const tests = choose(build.context, ofKind("test"));
  const together = configuration.get("concurrent-tests") && tests.length > 1;
  const scheduler = new Scheduler(together ? configuration.get("jobs") : 1);
  const failures = new Map<PlannedComponent, CairnError>();
  const run = (suite: Suite, isTogether: boolean) =>
    performSuite(build, scheduler, suite, isTogether).catch((error) => {
      if (!(error instanceof CairnError)) throw error;
      failures.set(suite.planned, error);
    });
  // The others would overtake a suite that has failed, if they were quicker to get ready.
  const begun = tests.filter(({ choice }) => choice.failed).map((suite) => {
    const { promise, resolve } = Promise.withResolvers<void>();
    return {
      hasStarted: promise,
      ran: run({ ...suite, onStart: resolve }, together).finally(resolve),
    };
  });
  const ready = Promise.all(begun.map(({ hasStarted }) => hasStarted));
  await all([
    ...begun.map(({ ran }) => ran),
    ...tests.filter(({ choice }) => !choice.failed)
      .map((suite) => ready.then(() => run(suite, together))),
  ]);
  for (const suite of ofKind("benchmark")) await run(suite, false);
  if (results.some(({ problem }) => problem)) {
    (await import("./failures.ts")).summarise(emit, results);
  }
  return failures;
}

/** A suite is an action without outputs. Whether it must run is for its memory to say. */
async function performSuite(
  build: Build,
  scheduler: Scheduler,
  suite: Suite,
  together: boolean,
): Promise<void> {
  const { context, engine } = build;
  const { configuration } = context;
  const { planned, program } = suite;
  const isTest = planned.description.kind === "test";
  const given = configuration.get(
    isTest ? "build.test-arguments.additional-args" : "build.benchmark-opts.benchmark-arguments",
  );
  // The filter is among the arguments, so a pass of some tests is never taken for one of all.
  const words = argumentsFor(suite.choice ?? {}, given);
  // Coverage is counted afresh in each build, so it needs a run.
  const mayRest = isTest && !rerunsAll(context) &&
    !configuration.get("build.test-arguments.coverage");
  const { variables: environment, ...invocation } = await invocationOf(build, suite, words);
  const memory = isTest
    ? await SuiteMemory.open(build, suite, { ...invocation, variables: environment })
    : undefined;
  const forced = mayRest ? await memory!.reasonToRun() : "it is a target";
  if (!forced) return reportRemembered(build, suite);
  const chosen = { ...invocation, variables: environment };
  const run = (more?: Variables) =>
    attemptSuite(build, suite, async (listen, isWhole) => {
      const isWider = isWhole && suite.choice?.filters;
      const own = isWider ? await invocationOf(build, suite, given) : chosen;
      const variables = { ...own.variables, ...more };
      suite.onStart?.();
      return await runSuite(build, suite, { ...own, variables }, together, listen);
    });
  const executor: Executor = {
    run: () => memory?.observe(run) ?? runBenchmark(build, suite, chosen),
    read: (trace) => engine.executor.read(trace),
  };
  await perform({ ...engine, scheduler, executor, forced }, {
    id: program.path,
    step: { subject: planned.name, action: isTest ? "test" : "benchmark" },
    environment,
    inputs: [],
    outputs: [],
    operations: [{ kind: "run", ...invocation }],
  });
}

function reportRemembered({ context }: Build, { planned: { name }, choice = {} }: Suite): void {
  noteOutcome(context, name, choice);
  const result = { suite: name, status: "remembered", attempts: 0, seconds: 0, tests: [] } as const;
  context.emit({ kind: "suite-finished", result });
  context.emit({ kind: "message", level: "info", text: `${name}: already passed` });
}

async function runBenchmark(build: Build, suite: Suite, invocation: Invocation): Promise<void> {
  const ending = await runSuite(build, suite, invocation, false);
  if (ending) throw ending.error;
  const text = `Benchmark \`${suite.planned.name}\` passed`;
  build.context.emit({ kind: "message", level: "info", text });
}

/** The output of suites that run `together` is held back, so that each one's stays in one piece. */
async function runSuite(
  build: Build,
  suite: Suite,
  invocation: Invocation,
  together: boolean,
  listen?: ForegroundOptions["onOutput"],
): Promise<Ending | undefined> {
  const { configuration, emit, interactive = true, isLogged } = build.context;
  const { name: subject, description } = suite.planned;
  const isTest = description.kind === "test";
  const show = (text: string, stream: "stdout" | "stderr") =>
    emit({ kind: "output", subject, stream, text });
  const folder = join(build.layout.state, "output", `${Deno.pid}-${fingerprint(subject)}`);
  using held = together ? new HeldOutput(folder, show) : undefined;
  // A suite that has the terminal to itself keeps its colours, but leaves nothing in the log.
  const isAlone = interactive && !together;
  const hasTerminal = isAlone && !isLogged && Deno.stdout.isTerminal();
  const readsInput = isAlone &&
    (!isTest || configuration.get("build.test-arguments.tests-allow-stdin"));
  const seconds = isTest ? configuration.get("build.test-arguments.test-suite-timeout") : 0;
  const grace = configuration.get("build.test-arguments.test-suite-timeout-grace");

  if (hasTerminal) emit({ kind: "terminal-lent" });
  const options: ForegroundOptions = {
    graceMs: seconds > 0 && grace > 0 ? grace * 1000 : undefined,
    stdin: readsInput ? "inherit" : "null",
  };
  const code = await runWithin(seconds, build.context.signal, async (signal) => {
    if (!hasTerminal) {
      const onOutput: typeof show = (
        ...piece
      ) => (listen?.(...piece), (held?.add ?? show)(...piece));
      return await runInForeground(invocation, { ...options, signal, onOutput });
    }
    const seen = listen && await (await import("../../platform/process/pseudo_terminal.ts"))
      .runOnTerminal(invocation, { ...options, signal, onOutput: listen });
    return seen ?? await runInForeground(invocation, { ...options, signal });
  });
  const title = `${isTest ? "Test suite" : "Benchmark"} \`${subject}\``;
  await held?.release(build.context.signal);
  if (code === undefined) {
    const place = configuration.place("build.test-arguments.test-suite-timeout");
    const message = `${title} was stopped after its limit of ${seconds} s`;
    return { error: new CairnError("S-1995", message, { place }), isLate: true };
  }
  if (code === 0) return undefined;
  const error = new CairnError("S-1995", `${title} failed with exit code ${code}`);
  return { error, isLate: false };
}

/** Timers cannot wait for longer. */
const LONGEST_MS = 2 ** 31 - 1;

/** Gives no exit code for a program that had to be stopped. With no `seconds` there is no limit. */
async function runWithin(
  seconds: number,
  signal: AbortSignal,
  run: (signal: AbortSignal) => Promise<number>,
): Promise<number | undefined> {
  if (seconds <= 0) return await run(signal);
  const limit = AbortSignal.timeout(Math.min(seconds * 1000, LONGEST_MS));
  try {
    return await run(AbortSignal.any([signal, limit]));
  } catch (error) {
    signal.throwIfAborted();
    if (error === limit.reason) return undefined;
    throw error;
  }
}

async function invocationOf(
  build: Build,
  { planned, program, directory, runtimeOptions, variables: own }: Suite,
  given: readonly string[],
): Promise<Invocation & { directory: string }> {
  const words = runtimeOptions.length > 0 ? ["+RTS", ...runtimeOptions, "-RTS", ...given] : given;
  const { context, project } = build;
  const { variables } = environmentOf(context, project.toolchain);
  const tools = (await toolsOf(build, planned)).map(({ path }) => dirname(path));
  const { buildDirectory = directory, command: [first, ...rest] = [program.path] } = program;
  const environmentFile = join(buildDirectory, "ghc-environment");
  writeIfChanged(environmentFile, await packageEnvironment(build, planned));
  return {
    program: first!,
    arguments: program.command ? [...rest, ...words.map((word) => `--test-option=${word}`)] : words,
    directory,
    variables: {
      ...variables,
      ...own,
      PATH: [...tools, variables.PATH].join(delimiter),
      // Cabal refuses to run with it.
      ...program.command && { GHC_PACKAGE_PATH: undefined },
      GHC_ENVIRONMENT: environmentFile,
      HASKELL_DIST_DIR: buildDirectory,
    },
  };
}

/** Gives a suite that runs GHC, as doctest does, the libraries of its package and no others. */
async function packageEnvironment(build: Build, planned: PlannedComponent): Promise<string> {
  const { components } = planned.package.partOf ?? planned.package;
  const siblings = [...components.filter((each) => each.description.kind === "library"), planned];
  const built = await Promise.allSettled(siblings.map(async (each) => [
    ...await librariesOf(build, each.libraries),
    ...[(await build.component(build, each)).library ?? []].flat(),
  ]));
  const libraries = built.flatMap((result) => result.status === "fulfilled" ? result.value : []);
  const databases = [
    ...build.context.configuration.get("extra-package-dbs"),
    ...closureOf(libraries).flatMap(({ database }) => database ?? []),
  ];
  // Doctest's interpreter needs Template Haskell's library, which the suite itself may not name.
  const splices = build.project.installed.filter((unit) => unit.package === "template-haskell");
  const ids = [...libraries.map(({ unit }) => unit), ...splices].map(({ id }) => id);
  return [
    "clear-package-db",
    "global-package-db",
    ...[...new Set(databases)].map((database) => `package-db ${database}`),
    ...[...new Set(ids)].map((id) => `package-id ${id}`),
    "",
  ].join("\n");
}
