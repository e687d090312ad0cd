/** Commands that print facts about a project and change nothing. */

import { works } from "../../project/config/support.ts";
import { type Command, entry } from "../command.ts";
import { flag } from "../flag.ts";
import { pathSummaries } from "../path_names.ts";

const toStdout = flag("--stdout", "Print to stdout.", works);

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
    name: "ide",
    summary: "Print facts for editors, to stderr as Stack does.",
    support: works,
    examples: [["ide targets --stdout", "List all that `build` can be given."]],
    subcommands: [
      {
        name: "packages",
        summary: "List the project's packages.",
        support: works,
        flags: [toStdout, flag("--cabal-files", "Print the paths of their Cabal files.", works)],
        examples: [["ide packages --stdout", "Print one name a line."]],
        load: entry(() => import("../commands/ide.ts"), "packages"),
      },
      {
        name: "targets",
        summary: "List the project's targets.",
        support: works,
        flags: [
          toStdout,
          flag("--exes", "List executables, and no other kind that is not asked for.", works),
          flag("--tests", "The same for test suites.", works),
          flag("--benchmarks", "The same for benchmarks.", works),
        ],
        examples: [["ide targets --tests --stdout", "List the test suites."]],
        load: entry(() => import("../commands/ide.ts"), "targets"),
      },
    ],
  },
  {
    name: "query",
    summary: "Print the compiler's version and the project's packages as YAML, or a part of that.",
    support: works,
    operands: "[SELECTOR...]",
    examples: [["query locals app version", "Print the version of the package `app`."]],
    load: () => import("../commands/query.ts"),
  },
];
