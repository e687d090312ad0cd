/** Commands that run a program in the project's environment. */

import { notYet, works } from "../../config/support.ts";
import type { Command } from "../command.ts";
import { type Flag, flag } from "../flag.ts";
import { compilingFlags } from "./building.ts";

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
  flag("--package PACKAGES", "Build these packages first.", notYet),
];

export const runningCommands: readonly Command[] = [
  {
    name: "run",
    summary: "Build one of the project's executables and run it.",
    support: works,
    operands: "[EXECUTABLE] [-- ARGUMENT...]",
    flags: [...compilingFlags, ...programFlags],
    examples: [
      ["run", "Run the project's first executable."],
      ["run server --fast -- --port 8080", "Run `server`, unoptimised, with two arguments."],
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
  { name: "ghci", aliases: ["repl"], summary: "Load the project into GHCi.", support: notYet },
  { name: "ghc", summary: "Run GHC.", support: notYet },
  {
    name: "runghc",
    aliases: ["runhaskell"],
    summary: "Interpret a Haskell file.",
    support: notYet,
  },
  { name: "eval", summary: "Evaluate a Haskell expression.", support: notYet },
  { name: "script", summary: "Run a Haskell file that names its own snapshot.", support: notYet },
  { name: "hoogle", summary: "Search the project's documentation.", support: notYet },
];
