/** Commands that run a program in the project's environment. */

import { standIn, works } from "../../project/config/support.ts";
import type { Command } from "../command.ts";
import { type Flag, flag } from "../flag.ts";
import { compilingFlags, watchingFlags } from "./building.ts";

const programFlags: readonly Flag[] = [
  flag("--cwd DIR", "Start the program in this folder.", works),
  flag(
    "--rts-options OPTIONS",
    "Options for the program's Haskell runtime. May be repeated.",
    works,
  ),
  flag(
    "--[no-]ghc-package-path",
    "Set `GHC_PACKAGE_PATH` for the program, as is the default.",
    works,
  ),
  flag("--[no-]stack-exe", "Set `STACK_EXE` for the program, as is the default.", works),
  flag("--package PACKAGES", "Build these packages first. May be repeated.", works),
];

const ghciFlags: readonly Flag[] = [
  ...compilingFlags,
  flag("--ghci-options OPTIONS", "Options for GHCi alone. May be repeated.", works),
  flag("--with-ghc GHC", "Start this program in place of GHC.", works),
  flag("--[no-]load", "Load the targets' modules, as is the default.", works),
  flag("--only-main", "Load only the main module and what it imports.", works),
  flag("--main-is TARGET", "The component whose main module is loaded.", works),
  flag("--[no-]multi-repl", "Load each component as a unit of its own, or never do.", works),
  flag("--load-local-deps", "Also load the local libraries that the targets need.", works),
  flag("--package PACKAGES", "More packages to build and have in scope. May be repeated.", works),
  flag("--[no-]package-hiding", "Hide the packages that no target depends on.", works),
  flag("--no-build", "Build no library: load local ones from source if need be.", works),
];

const scriptFlags: readonly Flag[] = [
  flag("--package PACKAGES", "The packages to use, in place of those deduced from imports.", works),
  flag(
    "--extra-dep PACKAGE",
    "A version, an archive or a repository to add to the snapshot.",
    works,
  ),
  flag("--ghc-options OPTIONS", "More options for GHC. May be repeated.", works),
  flag("--compile", "Compile the script, and run the executable.", works),
  flag("--optimize", "The same, with optimisation (`-O2`).", works),
  flag("--[no-]use-root", "Put the executable in the Stack root, not beside the script.", works),
  flag("--no-run", "Only compile.", works),
  flag("--file-watch", "Run the script again whenever it changes.", works),
  flag("--file-watch-poll", "The same, for file systems that send no events.", works),
];

export const runningCommands: readonly Command[] = [
  {
    name: "run",
    summary: "Build one of the project's executables and run it.",
    support: works,
    operands: "[EXECUTABLE] [-- ARGUMENT...]",
    flags: [...compilingFlags, ...programFlags, ...watchingFlags],
    examples: [
      ["run", "Run the project's first executable."],
      ["run server --fast -- --port 8080", "Run `server`, unoptimised, with two arguments."],
      ["run server --file-watch", "Keep `server` running, and replace it after each good build."],
    ],
    load: () => import("../commands/run.ts"),
  },
  {
    name: "exec",
    summary: "Run a program in the project's environment, without building.",
    support: works,
    operands: "PROGRAM [-- ARGUMENT...]",
    flags: programFlags,
    examples: [["exec -- ghc-pkg list", "List the packages that GHC sees."]],
    load: () => import("../commands/exec.ts"),
  },
  {
    name: "ghci",
    aliases: ["repl"],
    summary: "Load the project, some targets or some files into GHCi.",
    support: works,
    operands: "[TARGET...]",
    flags: ghciFlags,
    examples: [
      ["ghci", "Load all libraries and executables of the project."],
      ["ghci app:lib app:test:spec", "Load a test suite and the library that it tests."],
      ["ghci src/Parser.hs", "Load one file, with the options of its component."],
    ],
    load: () => import("../commands/ghci.ts"),
  },
  {
    name: "ghc",
    summary: "Run GHC in the project's environment.",
    support: works,
    operands: "[-- ARGUMENT...]",
    flags: programFlags,
    examples: [["ghc --package split -- -O Tool.hs", "Compile a file that uses `split`."]],
    load: () => import("../commands/ghc.ts"),
  },
  {
    name: "runghc",
    aliases: ["runhaskell"],
    summary: "Interpret a Haskell file in the project's environment.",
    support: works,
    operands: "[-- ARGUMENT...]",
    flags: programFlags,
    examples: [["runghc -- Tool.hs --all", "Run `Tool.hs` with one argument."]],
    load: () => import("../commands/runghc.ts"),
  },
  {
    name: "eval",
    summary: "Evaluate a Haskell expression in the project's environment.",
    support: works,
    operands: "CODE",
    flags: programFlags,
    examples: [["eval 'Data.List.sort [2, 1]'", "Print `[1,2]`."]],
    load: () => import("../commands/eval.ts"),
  },
  {
    name: "script",
    summary: "Run a Haskell file with a snapshot of its own, outside any project.",
    support: works,
    operands: "FILE [-- ARGUMENT...]",
    flags: scriptFlags,
    examples: [
      ["script --snapshot lts-22.44 Tool.hs -- --all", "Run `Tool.hs` with one argument."],
      ["script --file-watch Tool.hs", "Run it after every save, as its `-- stack` comment says."],
    ],
    load: () => import("../commands/script.ts"),
  },
  {
    name: "hoogle",
    summary: "Search the documentation of the project and its dependencies.",
    support: standIn,
    operands: "[-- ARGUMENT...]",
    flags: [
      flag(
        "--[no-]setup",
        "Build Hoogle and its database if need be, as is the default.",
        standIn,
      ),
      flag("--rebuild", "Make the database anew.", standIn),
      flag("--server", "Serve searches on port 8080 of this machine.", standIn),
    ],
    examples: [["hoogle -- 'a -> [a]'", "Search by type."]],
    load: () => import("../commands/hoogle.ts"),
  },
];
