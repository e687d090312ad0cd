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
import type { Build } from "../../rules/build.ts";
import { type BuiltProgram, closureOf } from "../../rules/built.ts";
import { librariesOf, toolsOf } from "../../rules/component/prepare.ts";
import { HeldOutput } from "./held_output.ts";
import { SuiteMemory } from "./memory.ts";
import { rerunsAll } from "./state.ts";

export interface Suite {
  readonly planned: PlannedComponent;
  readonly program: BuiltProgram;
  /** Its package's folder. */
  readonly directory: string;
  /** Options for its Haskell runtime. */
  readonly runtimeOptions: readonly string[];
  readonly variables?: Variables;
}

/** Gives the error of each that failed. Benchmarks come last and alone, to have the machine. */
export async function runSuites(
  build: Build,
  suites: readonly Suite[],
): Promise<Map<PlannedComponent, CairnError>> {
  const { configuration } = build.context;
  const ofKind = (kind: string) =>
    suites.filter(({ planned }) => planned.description.kind === kind);
  const tests = ofKind("test");
  const together = configuration.get("concurrent-tests") && tests.length > 1;
  const scheduler = new Scheduler(together ? configuration.get("jobs") : 1);
  const failures = new Map<PlannedComponent, CairnError>();
  const run = (suite: Suite, isTogether: boolean) =>
    performSuite(build, scheduler, suite, isTogether).catch((error) => {
      if (!(error instanceof CairnError)) throw error;
      failures.set(suite.planned, error);
    });
  await all(tests.map((suite) => run(suite, together)));
  for (const suite of ofKind("benchmark")) await run(suite, false);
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
  const { configuration, emit } = context;
  const { planned, program } = suite;
  const isTest = planned.description.kind === "test";
  const words = configuration.get(
    isTest ? "build.test-arguments.additional-args" : "build.benchmark-opts.benchmark-arguments",
  );
  // Coverage is counted afresh in each build, so it needs a run.
  const mayRest = isTest && !rerunsAll(context) &&
    !configuration.get("build.test-arguments.coverage");
  const { variables: environment, ...invocation } = await invocationOf(build, suite, words);
  const memory = isTest
    ? await SuiteMemory.open(build, suite, { ...invocation, variables: environment })
    : undefined;
  const forced = mayRest ? await memory!.reasonToRun() : "it is a target";
  if (!forced) {
    return emit({ kind: "message", level: "info", text: `${planned.name}: already passed` });
  }
  const run = (more?: Variables) =>
    runSuite(build, suite, { ...invocation, variables: { ...environment, ...more } }, together);
  const executor: Executor = {
    run: () => memory?.observe(run) ?? run(),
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

/** The output of suites that run `together` is held back, so that each one's stays in one piece. */
async function runSuite(
  build: Build,
  suite: Suite,
  invocation: Invocation,
  together: boolean,
): Promise<void> {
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
  const code = await runWithin(seconds, invocation, {
    signal: build.context.signal,
    graceMs: seconds > 0 && grace > 0 ? grace * 1000 : undefined,
    stdin: readsInput ? "inherit" : "null",
    onOutput: hasTerminal ? undefined : held?.add ?? show,
  });
  const title = `${isTest ? "Test suite" : "Benchmark"} \`${subject}\``;
  await held?.release(build.context.signal);
  if (code === undefined) {
    const place = configuration.place("build.test-arguments.test-suite-timeout");
    throw new CairnError("S-1995", `${title} was stopped after its limit of ${seconds} s`, {
      place,
    });
  }
  if (code !== 0) throw new CairnError("S-1995", `${title} failed with exit code ${code}`);
  emit({ kind: "message", level: "info", text: `${title} passed` });
}

/** Timers cannot wait for longer. */
const LONGEST_MS = 2 ** 31 - 1;

/** Gives no exit code for a program that had to be stopped. With no `seconds` there is no limit. */
async function runWithin(
  seconds: number,
  invocation: Invocation,
  options: ForegroundOptions & { signal: AbortSignal },
): Promise<number | undefined> {
  if (seconds <= 0) return await runInForeground(invocation, options);
  const limit = AbortSignal.timeout(Math.min(seconds * 1000, LONGEST_MS));
  const signal = AbortSignal.any([options.signal, limit]);
  try {
    return await runInForeground(invocation, { ...options, signal });
  } catch (error) {
    options.signal.throwIfAborted();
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
