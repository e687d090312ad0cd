/** Gives failed tests their places and the commands that rerun them, and sums them up. */

import type { Finding } from "../../haskell/test_output/findings.ts";
import type { Reading } from "../../haskell/test_output/reading.ts";
import { type Place, tolerate } from "../../platform/error.ts";
import { ABSENT } from "../../platform/files/digests.ts";
import { exists, readText } from "../../platform/files/files.ts";
import { isInside, resolve } from "../../platform/files/path.ts";
import { quoteForShell } from "../../platform/process/process.ts";
import { countOf } from "../../platform/text/wording.ts";
import type { Emit } from "../../report/events.ts";
import {
  describeTest,
  failuresOf,
  flakesOf,
  type SuiteResult,
  type TestFailure,
  type TestResult,
} from "../../report/tests.ts";
import type { Build } from "../../rules/build.ts";
import type { Suite } from "./suite.ts";

const MOST_SHOWN = { tests: 50, lines: 6 };

export function failedTests(build: Build, suite: Suite, reading: Reading): TestResult[] {
  const places = new Places(build, suite);
  return reading.findings.filter(({ status }) => status === "failed").map((finding) => ({
    name: finding.name,
    status: finding.status,
    message: finding.message,
    seconds: finding.seconds,
    place: places.of(finding),
    rerun: rerunCommand(build, suite, selecting(build, suite, reading, finding)),
  }));
}

export function rerunCommand({ context }: Build, suite: Suite, words: string[] = []): string {
  const flags = context.testing?.rerunFlags ?? [];
  return ["cairn", "test", suite.planned.name, ...flags, ...words].map(quoteForShell).join(" ");
}

function selecting(build: Build, { choice }: Suite, reading: Reading, finding: Finding): string[] {
  const { framework, isExact } = reading;
  const { name, filter, replay } = finding;
  if (!framework || choice?.framework !== framework || !filter) return [];
  const pattern = framework === "hspec" ? filter : isExact ? `/${name}/` : undefined;
  const own = [...pattern ? [] : [`--pattern=${filter}`], ...replay ? [replay] : []];
  // `--ta` takes the place of the suite's arguments, which it must not lose.
  const hasOwn = build.context.configuration.get("build.test-arguments.additional-args").length > 0;
  const quoted = own.map((word) => /[\s"'\\]/.test(word) ? JSON.stringify(word) : word);
  return [
    ...pattern ? ["--match", pattern] : [],
    ...own.length > 0 && !hasOwn ? [`--ta=${quoted.join(" ")}`] : [],
  ];
}

class Places {
  #sources?: { file: string; text: string }[];

  constructor(private readonly build: Build, private readonly suite: Suite) {}

  /** What the framework says, else the call that threw, else where the name is written. */
  of({ place, message, name }: Finding): Place | undefined {
    const calls = [...message.matchAll(/, called at (.+?):(\d+):(\d+) in /g)]
      .map(([, file, line, column]) => ({ file: file!, line: +line!, column: +column! }));
    // GHC names a file from the folder of its package, which for a helper is not the suite's.
    const folders = [this.suite, ...this.build.project.packages].map(({ directory }) => directory);
    for (const each of [...place ? [place] : [], ...calls]) {
      const file = folders.map((folder) => resolve(folder, each.file))
        .find((path) => tolerate(() => exists(path)));
      if (file) return { ...each, file };
    }
    return this.#search(name);
  }

  /** The name may have slashes of its own, so each of its ends is tried, the longest first. */
  #search(name: string): Place | undefined {
    const parts = name.split("/");
    for (const [index] of parts.entries()) {
      const literal = JSON.stringify(parts.slice(index).join("/"));
      const group = JSON.stringify(parts[index - 1] ?? "");
      const found = (this.#sources ??= this.#readSources()).filter(({ text }) =>
        text.includes(literal)
      );
      const source = found.find(({ text }) => text.includes(group)) ?? found[0];
      if (!source) continue;
      const { file, text } = source;
      const inGroup = text.indexOf(literal, text.indexOf(group));
      const before = text.slice(0, inGroup >= 0 ? inGroup : text.indexOf(literal)).split("\n");
      return { file, line: before.length, column: before.at(-1)!.length + 1 };
    }
    return undefined;
  }

  #readSources(): { file: string; text: string }[] {
    const { planned, directory } = this.suite;
    const folders = planned.description.sourceDirectories.map((each) => resolve(directory, each));
    return this.build.context.inputs.observations
      .flatMap((seen) => seen.kind === "content" && seen.value !== ABSENT ? seen.path : [])
      .filter((path) => /\.l?hs$/.test(path) && folders.some((each) => isInside(each, path))).sort()
      .map((file) => ({ file, text: tolerate(() => readText(file)) ?? "" }));
  }
}

export function summarise(emit: Emit, results: readonly SuiteResult[]): void {
  list(emit, "flaky test", results.flatMap(flakesOf));
  list(emit, "failed test", results.flatMap(failuresOf));
}

function list(emit: Emit, noun: string, failures: readonly TestFailure[]): void {
  if (failures.length === 0) return;
  const say = (text: string, place?: Place) =>
    emit({ kind: "message", level: "info", text, place });
  say(`${countOf(failures.length, noun)}:`);
  for (const failure of failures.slice(0, MOST_SHOWN.tests)) {
    // What a whole suite last said is just above, and why it failed comes next.
    const shown = failure.name === undefined ? { ...failure, message: "" } : failure;
    say(`${describeTest(shown, MOST_SHOWN.lines)}\n  rerun: ${failure.rerun}`, failure.place);
  }
  const rest = failures.length - MOST_SHOWN.tests;
  if (rest > 0) say(`And ${rest} more. \`--failed\` reruns those that failed.`);
}
