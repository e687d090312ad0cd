/** Commands that build, and that remove what was built. */

import { refused, standIn, works } from "../../project/config/support.ts";
import { type Command, entry } from "../command.ts";
import { type Flag, flag } from "../flag.ts";
import { buildKeyFlags } from "./global.ts";

export const cabalFlag: Flag = flag(
  "--flag PACKAGE:[-]FLAG",
  "Turn a Cabal flag on or off; `*` is every package that has it.",
  works,
);

/** What any command that compiles the project can be told. */
export const compilingFlags: readonly Flag[] = [
  flag("--fast", "Compile without optimisation (`-O0`).", works),
  flag("--pedantic", "Make all common warnings errors (`-Wall -Werror`).", works),
  flag("--ghc-options OPTIONS", "More options for GHC. May be repeated.", works),
  cabalFlag,
];

/** For the commands that can watch, and that tools can follow. */
export const watchingFlags: readonly Flag[] = [
  flag("--file-watch", "Build again whenever a file changes.", works),
  flag("--file-watch-poll", "The same, for file systems that send no events.", works),
  flag("--watch-all", "Also watch the packages that no target needs.", works),
  flag("--watch-path PATH", "Also watch a file, a folder or a glob. May be repeated.", works),
  flag("--clear", "Start each round's report on an empty screen.", works),
  flag("--[no-]title", "Show the verdict in the terminal's title, as is the default.", works),
  flag("--stop-timeout SECONDS", "How long a server has between TERM and KILL (10).", works),
  flag("--errors-file PATH", "Keep the errors and warnings in a file, in ghcid's format.", works),
  flag("--json", "Print events on stdout, one JSON object a line, and nothing else.", works),
];

const PROGRAMS =
  "alex ar c2hs cpphs gcc ghc greencard happy hsc2hs hscolour ld pkg-config strip tar";
/** The tests check what these are given, without running the real programs. */
const STOOD_IN_FOR = "alex c2hs cpphs greencard hscolour pkg-config tar".split(" ");
const noConfigureStep = refused("packages are built without a separate configure step");

const flags: readonly Flag[] = [
  ...compilingFlags,
  flag("--dry-run", "Say what would be built, and build nothing.", works),
  flag(
    "--changed-since REF",
    "Keep only the targets that the differences from a Git revision can reach.",
    works,
  ),
  flag("--shard I/N", "Keep only the I-th of N shares of the suites.", works),
  flag("--timings", "Write an HTML timeline of the build, with its critical path.", works),
  flag("--match PATTERN", "Run only the hspec and tasty tests whose names have this text.", works),
  flag("--failed", "Run only the tests that failed when they last ran.", works),
  flag("--retries N", "Run a failed suite up to N more times, and report flaky tests.", works),
  flag("--junit FILE", "Write one JUnit report for all test suites.", works),
  ...watchingFlags,
  flag("--exec COMMAND", "Run a command after a good build. May be repeated.", works),
  flag(
    "--exec-restart COMMAND",
    "Keep a server running, and replace it after each good build. May be repeated.",
    works,
  ),
  flag("--on-fail COMMAND", "Run a command after a failed build. May be repeated.", works),
  flag("--exec-always COMMAND", "Run a command after every build. May be repeated.", works),
  flag(
    "--only-dependencies, --dependencies-only",
    "Build only what the targets depend on.",
    works,
  ),
  flag("--only-snapshot", "Build only packages of the snapshot.", works),
  flag("--only-locals", "Fail if a package outside the project needs building.", works),
  flag("--only-configure", "Stop after the configure step.", noConfigureStep),
  flag(
    "--initial-build-steps",
    "Stop once generated sources exist.",
    refused("it serves Stack's `ghci`; Cairn's generates what it needs by itself"),
  ),
  ...PROGRAMS.split(" ").map((name) =>
    flag(
      `--${name}-option ARG`,
      `An argument for \`${name}\`.`,
      STOOD_IN_FOR.includes(name) ? standIn : works,
    )
  ),
  ...buildKeyFlags,
];

const building = { operands: "[TARGET...]", flags, load: () => import("../commands/build.ts") };

export const buildingCommands: readonly Command[] = [
  {
    ...building,
    name: "build",
    summary: "Build the project's packages, or the targets given.",
    support: works,
    examples: [
      ["build", "Build every package of the project."],
      ["build app:exe:server", "Build one component and what it needs."],
      ["build . --pedantic", "Build the packages in this folder, with warnings as errors."],
      [
        "build --fast --file-watch --on-fail ./notify",
        "Build on every save, and run `./notify` on failure.",
      ],
    ],
  },
  {
    ...building,
    name: "check",
    summary: "Check types without generating code, and leave what was built alone.",
    support: works,
    examples: [
      ["check", "Check every library and executable of the project."],
      ["check --test --file-watch", "Check the test suites too, after every save."],
    ],
    load: () => import("../commands/check.ts"),
  },
  {
    ...building,
    name: "test",
    summary: "Build, then run test suites.",
    support: works,
    implies: ["--test"],
    examples: [
      ["test --file-watch", "Run all test suites after every save."],
      ["test app:spec --ta '-m \"a name\"'", "Run one suite with two arguments."],
    ],
  },
  {
    ...building,
    name: "bench",
    summary: "Build, then run benchmarks.",
    support: works,
    implies: ["--bench"],
    examples: [["bench --ba '--csv times.csv'", "Run all benchmarks with two arguments."]],
  },
  {
    ...building,
    name: "install",
    summary: "Build, then copy executables to `local-bin-path`.",
    support: works,
    implies: ["--copy-bins"],
    examples: [["install --local-bin-path dist", "Put the project's executables in `dist`."]],
  },
  {
    ...building,
    name: "haddock",
    summary: "Build, with documentation.",
    support: works,
    implies: ["--haddock"],
    examples: [["haddock --no-haddock-deps --open", "Document the project alone, and show it."]],
  },
  {
    name: "status",
    summary: "Ask the running watch loop for its verdict on the files as they are now.",
    support: works,
    flags: [
      flag("--wait", "If the loop has no verdict on them yet, wait for it.", works),
      flag("--json", "Print JSON.", works),
    ],
    examples: [["status --wait", "Exit with 0 once the last save has built, or 1 if it has not."]],
    load: () => import("../commands/status.ts"),
  },
  {
    name: "clean",
    summary: "Remove what was built for the project, or for the packages given.",
    support: works,
    operands: "[PACKAGE...]",
    flags: [
      flag("--full", "Remove all of Cairn's files from the work folder.", works),
      flag("--[no-]omit-this", "Keep the outputs of a `build` without options.", works),
    ],
    examples: [["clean app", "Have the next build compile `app` afresh."]],
    load: () => import("../commands/clean.ts"),
  },
  {
    name: "purge",
    summary: "Remove all of Cairn's files from the work folder, as `clean --full` does.",
    support: works,
    examples: [["purge", "Have the next build start from nothing."]],
    load: entry(() => import("../commands/clean.ts"), "purge"),
  },
  {
    name: "gc",
    summary: "Show what takes space, and remove what no project has used for a while.",
    support: works,
    flags: [
      flag("--dry-run", "List what would go, and remove nothing.", works),
      flag("--older-than DURATION", "Remove what was unused so long. The default is `30d`.", works),
      flag("--max-size SIZE", "Remove what was used longest ago, until the rest fits.", works),
    ],
    examples: [
      ["gc --dry-run", "See what takes the space."],
      ["gc --older-than 2w --max-size 10G", "Keep the last two weeks, and at most 10 GiB."],
    ],
    load: () => import("../commands/gc.ts"),
  },
  {
    name: "hpc",
    summary: "Work with coverage data.",
    support: works,
    examples: [["hpc report app", "Report on all test suites of `app` together."]],
    subcommands: [{
      name: "report",
      summary: "Write one coverage report from the results of test suites and from `.tix` files.",
      support: works,
      operands: "[TARGET_OR_TIX...]",
      flags: [
        flag("--all", "Take the results of every test suite.", works),
        flag("--destdir DIR", "The folder to write the report to.", works),
        flag("--open", "Open the report in a browser.", standIn),
      ],
      examples: [["hpc report --all server.tix", "Add a program's own run to the test suites'."]],
      load: () => import("../commands/hpc_report.ts"),
    }],
  },
];
