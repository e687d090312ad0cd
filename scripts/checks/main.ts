import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { CairnError, describeCause } from "../../src/platform/error.ts";
import { signalChild, spawn } from "../../src/platform/process/process.ts";
import { capture } from "../../src/platform/process/tool.ts";
import { buildExecutable } from "../packing/executable.ts";
import { ScriptError } from "../support/error.ts";
import {
  deno,
  parseOptions,
  repository,
  runScript,
  temporaryDirectory,
} from "../support/script.ts";
import { checkErrorCodes } from "./error_codes.ts";
import { checkImports } from "./imports.ts";
import { showTally, type Tally, tallyReport } from "./tally.ts";

const USAGE =
  `Usage: scripts/test [--cairn FILE] [--filter TEXT] [--long] [--seed N] [FILE or FOLDER...]

Checks format, lint, types, imports and error codes, builds the executable, and runs every test
against it. With a selection, only those tests run. A static check that fails counts as one failure.

  --cairn FILE   Test this executable instead of building one
  --filter TEXT  Run the tests whose names contain TEXT, or match /PATTERN/
  --long         Give the random tests of faults many more rounds: 200 for the test of edits
  --seed N       Choose other edits, kills and saves for the tests of faults and of watching
  --static       Run the static checks and no tests

The files that \`deno task docs\` writes must be up to date, unless CAIRN_SKIP_DOCS_CHECK is set.`;

const STATIC_CHECKS: Record<string, () => Promise<unknown>> = {
  format: () => deno("accept the format", ["fmt", "--check"]),
  lint: () => deno("accept the code", ["lint"]),
  types: () =>
    deno("accept the types", ["check", "--frozen-lockfile", "main.ts", "src", "scripts"]),
  imports: async () => {
    const faults = await checkImports(repository);
    if (faults.length > 0) throw new ScriptError(faults.join("\n"));
  },
  "error codes": () => {
    const faults = checkErrorCodes(repository);
    return faults.length > 0
      ? Promise.reject(new ScriptError(faults.join("\n")))
      : Promise.resolve();
  },
  ...Deno.env.get("CAIRN_SKIP_DOCS_CHECK")
    ? {}
    : { docs: () => deno("accept the generated docs", ["task", "--quiet", "docs", "--check"]) },
};

/** Runs all the static checks, whichever fail, and gives the names of those that did. */
async function runStaticChecks(signal: AbortSignal): Promise<string[]> {
  const failures = [];
  for (const [name, check] of Object.entries(STATIC_CHECKS)) {
    try {
      await check();
      console.log(`${name} ... ok`);
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof CairnError)) throw error;
      console.log(`${name} ... FAILED\n${error.message}`);
      failures.push(name);
    }
  }
  return failures;
}

/** The tests get a copy, which has the name that users give it and which no build can replace. */
function copyExecutable(given: string, copy: string): void {
  try {
    Deno.copyFileSync(given, copy);
  } catch (cause) {
    throw new ScriptError(`Cannot test \`${given}\`: ${describeCause(cause)}`);
  }
}

async function runTests(
  selection: string[],
  given: string | undefined,
  signal: AbortSignal,
): Promise<Tally> {
  using scratch = temporaryDirectory("suite");
  const executable = join(scratch.path, Deno.build.os === "windows" ? "cairn.exe" : "cairn");
  const report = join(scratch.path, "report.xml");
  if (given === undefined) await buildExecutable(executable);
  else copyExecutable(given, executable);
  // Sandboxes hand the second variable on, so this run is the only one that unpacks.
  const variables = {
    CAIRN_TEST_EXECUTABLE: executable,
    CAIRN_UNPACK_DIR: join(scratch.path, "unpacked"),
  };
  const version = { program: executable, arguments: ["--version"], variables };
  await capture("start the executable", version, { signal });

  const options = ["--allow-all", "--no-check", "--parallel", `--junit-path=${report}`];
  const child = spawn({
    program: Deno.execPath(),
    arguments: ["test", "--frozen-lockfile", ...options, ...selection],
    directory: repository,
    variables,
  }, { stdin: "null" });
  signal.addEventListener("abort", () => signalChild(child, "SIGINT"));
  const { success } = await child.status;
  signal.throwIfAborted();
  const tally = tallyReport(existsSync(report) ? Deno.readTextFileSync(report) : "");
  if (success && tally.passed === 0) throw new ScriptError("No test matches the selection");
  // A test file that cannot be loaded fails the run without appearing in the report.
  return success ? tally : { ...tally, failed: Math.max(tally.failed, 1) };
}

await runScript(async (signal) => {
  const { values, positionals } = parseOptions(USAGE, {
    cairn: { type: "string" },
    filter: { type: "string" },
    long: { type: "boolean" },
    seed: { type: "string" },
    static: { type: "boolean" },
  }, true);
  if (values.static) return (await runStaticChecks(signal)).length > 0 ? 1 : 0;

  if (values.seed !== undefined && !/^\d+$/.test(values.seed)) {
    throw new ScriptError(`Cannot use \`${values.seed}\` as a seed: it is not a whole number`);
  }
  if (values.seed) Deno.env.set("CAIRN_TEST_SEED", values.seed);
  if (values.long) Deno.env.set("CAIRN_TEST_LONG", "1");

  const paths = positionals.map((path) => resolve(path));
  const filter = values.filter === undefined ? [] : [`--filter=${values.filter}`];
  const failures = paths.length + filter.length > 0 ? [] : await runStaticChecks(signal);
  const selection = [...filter, ...(paths.length > 0 ? paths : ["tests"])];
  const tally = await runTests(selection, values.cairn, signal);
  if (failures.length > 0) console.log(`Static checks that failed: ${failures.join(", ")}`);
  const failed = tally.failed + failures.length;
  console.log(showTally({ ...tally, failed }));
  return failed > 0 ? 1 : 0;
});
