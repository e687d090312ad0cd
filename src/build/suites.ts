/** Runs test suites and benchmarks. */

import { CairnError } from "../platform/error.ts";
import { readText, remove, writeAtomically, writeIfChanged } from "../platform/files/files.ts";
import { delimiter, dirname, join } from "../platform/files/path.ts";
import { fingerprint } from "../platform/hash.ts";
import { type ForegroundOptions, runInForeground } from "../platform/process/foreground.ts";
import type { Invocation, Variables } from "../platform/process/process.ts";
import { environmentOf } from "../project/environment.ts";
import type { PlannedComponent } from "../project/plan/plan.ts";
import { type BuiltProgram, closureOf } from "./built.ts";
import { librariesOf, toolsOf } from "./direct/prepare.ts";
import { HeldOutput } from "./held_output.ts";
import { Budget } from "./steps/budget.ts";
import { all } from "./steps/recorded_step.ts";
import { rerunsAll, suiteState } from "./suite_state.ts";
import type { Workshop } from "./workshop.ts";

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
  workshop: Workshop,
  suites: readonly Suite[],
): Promise<Map<PlannedComponent, CairnError>> {
  const { configuration } = workshop.context;
  const ofKind = (kind: string) =>
    suites.filter(({ planned }) => planned.description.kind === kind);
  const tests = ofKind("test");
  const together = configuration.get("concurrent-tests") && tests.length > 1;
  const budget = new Budget(together ? configuration.get("jobs") : 1);
  const failures = new Map<PlannedComponent, CairnError>();
  const note = ({ planned }: Suite, error?: CairnError) => error && failures.set(planned, error);
  await all(tests.map(async (suite) => {
    using _slot = await budget.acquire(0);
    note(suite, await runTest(workshop, suite, together));
  }));
  for (const suite of ofKind("benchmark")) {
    const words = configuration.get("build.benchmark-opts.benchmark-arguments");
    note(suite, await runSuite(workshop, suite, words, false));
  }
  return failures;
}

async function runTest(
  workshop: Workshop,
  suite: Suite,
  together: boolean,
): Promise<CairnError | undefined> {
  const { context } = workshop;
  const { configuration, emit } = context;
  const { planned, program } = suite;
  const words = configuration.get("build.test-arguments.additional-args");
  const state = fingerprint([
    words,
    suite.runtimeOptions,
    await suiteState(workshop, planned, program, words),
  ]);
  const passed = `${program.path}.passed`;
  // Coverage is counted afresh in each build, so it needs a run.
  const mayRest = !rerunsAll(context) && !configuration.get("build.test-arguments.coverage");
  if (mayRest && readText(passed) === state) {
    emit({ kind: "message", level: "info", text: `${planned.name}: already passed` });
    return undefined;
  }
  remove(passed);
  const failure = await runSuite(workshop, suite, words, together);
  if (!failure) writeAtomically(passed, state);
  return failure;
}

/** The output of suites that run `together` is held back, so that each one's stays in one piece. */
async function runSuite(
  workshop: Workshop,
  suite: Suite,
  words: readonly string[],
  together: boolean,
): Promise<CairnError | undefined> {
  const { configuration, emit, interactive = true, isLogged } = workshop.context;
  const { name: subject, description } = suite.planned;
  const isTest = description.kind === "test";
  const step = { subject, action: isTest ? "test" : "benchmark" };
  const invocation = await invocationOf(workshop, suite, words);
  const show = (text: string, stream: "stdout" | "stderr") =>
    emit({ kind: "output", subject, stream, text });
  const folder = join(workshop.layout.state, "output", `${Deno.pid}-${fingerprint(subject)}`);
  using held = together ? new HeldOutput(folder, show) : undefined;
  // A suite that has the terminal to itself keeps its colours, but leaves nothing in the log.
  const isAlone = interactive && !together;
  const hasTerminal = isAlone && !isLogged && Deno.stdout.isTerminal();
  const readsInput = isAlone &&
    (!isTest || configuration.get("build.test-arguments.tests-allow-stdin"));
  const seconds = isTest ? configuration.get("build.test-arguments.test-suite-timeout") : 0;
  const grace = configuration.get("build.test-arguments.test-suite-timeout-grace");

  emit({ kind: "step-started", step, reason: "it is a target" });
  if (hasTerminal) emit({ kind: "terminal-lent" });
  let outcome: "success" | "failure" | "cancelled" = "cancelled";
  try {
    const code = await runWithin(seconds, invocation, {
      signal: workshop.context.signal,
      graceMs: seconds > 0 && grace > 0 ? grace * 1000 : undefined,
      stdin: readsInput ? "inherit" : "null",
      onOutput: hasTerminal ? undefined : held?.add ?? show,
    });
    outcome = code === 0 ? "success" : "failure";
    const title = `${isTest ? "Test suite" : "Benchmark"} \`${subject}\``;
    await held?.release(workshop.context.signal);
    if (code === undefined) {
      const place = configuration.place("build.test-arguments.test-suite-timeout");
      return new CairnError("S-1995", `${title} was stopped after its limit of ${seconds} s`, {
        place,
      });
    }
    if (code !== 0) return new CairnError("S-1995", `${title} failed with exit code ${code}`);
    emit({ kind: "message", level: "info", text: `${title} passed` });
    return undefined;
  } finally {
    emit({ kind: "step-finished", step, outcome });
  }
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
  workshop: Workshop,
  { planned, program, directory, runtimeOptions, variables: own }: Suite,
  given: readonly string[],
): Promise<Invocation> {
  const words = runtimeOptions.length > 0 ? ["+RTS", ...runtimeOptions, "-RTS", ...given] : given;
  const { context, project } = workshop;
  const { variables } = environmentOf(context, project.toolchain);
  const tools = (await toolsOf(workshop, planned)).map(({ path }) => dirname(path));
  const { buildDirectory = directory, command: [first, ...rest] = [program.path] } = program;
  const environmentFile = join(buildDirectory, "ghc-environment");
  writeIfChanged(environmentFile, await packageEnvironment(workshop, planned));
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
async function packageEnvironment(workshop: Workshop, planned: PlannedComponent): Promise<string> {
  const { components } = planned.package.partOf ?? planned.package;
  const siblings = [...components.filter((each) => each.description.kind === "library"), planned];
  const built = await Promise.allSettled(siblings.map(async (each) => [
    ...await librariesOf(workshop, each.libraries),
    ...[(await workshop.build(each)).library ?? []].flat(),
  ]));
  const libraries = built.flatMap((result) => result.status === "fulfilled" ? result.value : []);
  const databases = [
    ...workshop.context.configuration.get("extra-package-dbs"),
    ...closureOf(libraries).flatMap(({ database }) => database ?? []),
  ];
  // Doctest's interpreter needs Template Haskell's library, which the suite itself may not name.
  const splices = workshop.project.installed.filter((unit) => unit.package === "template-haskell");
  const ids = [...libraries.map(({ unit }) => unit), ...splices].map(({ id }) => id);
  return [
    "clear-package-db",
    "global-package-db",
    ...[...new Set(databases)].map((database) => `package-db ${database}`),
    ...[...new Set(ids)].map((id) => `package-id ${id}`),
    "",
  ].join("\n");
}
