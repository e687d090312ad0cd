/** Commands that print facts about a project and change nothing. */

import { notYet, works } from "../../config/support.ts";
import type { Command } from "../command.ts";
import { flag } from "../flag.ts";
import { pathSummaries } from "../path_names.ts";

export const inspectingCommands: readonly Command[] = [
  {
    name: "path",
    summary: "Print where things are: one bare path for one flag, or else `name: path` lines.",
    support: works,
    flags: Object.entries(pathSummaries).map(([name, summary]) =>
      flag(`--${name}`, summary, works)
    ),
    examples: [["path --local-install-root", "Print the folder whose `bin` has the executables."]],
    load: () => import("../commands/path.ts"),
  },
  {
    name: "ls",
    summary: "List things.",
    support: notYet,
    subcommands: [
      { name: "dependencies", summary: "List the project's dependencies.", support: notYet },
      { name: "snapshots", summary: "List snapshots.", support: notYet },
      { name: "tools", summary: "List installed compilers and tools.", support: notYet },
      { name: "globals", summary: "List the packages that come with GHC.", support: notYet },
      {
        name: "stack-colors",
        aliases: ["stack-colours"],
        summary: "List the output styles.",
        support: notYet,
      },
    ],
  },
  {
    name: "ide",
    summary: "Print facts for editors.",
    support: notYet,
    subcommands: [
      { name: "packages", summary: "List the project's packages.", support: notYet },
      { name: "targets", summary: "List the project's targets.", support: notYet },
    ],
  },
  { name: "dot", summary: "Print the dependency graph for Graphviz.", support: notYet },
  { name: "query", summary: "Print facts about the build as YAML.", support: notYet },
];
