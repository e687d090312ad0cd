/** `ls` and `dot`. */

import { standIn, works } from "../../project/config/support.ts";
import { type Command, entry } from "../command.ts";
import { type Flag, flag } from "../flag.ts";
import { cabalFlag } from "./building.ts";

const graphs = () => import("../commands/dependencies.ts");
const lists = () => import("../commands/ls.ts");

const graphFlags: readonly Flag[] = [
  flag("--[no-]external", "Include packages from outside the project.", works),
  flag("--[no-]include-base", "Include `base`, as is the default.", works),
  flag("--depth DEPTH", "Follow dependencies only so far.", works),
  flag("--prune PACKAGES", "Leave out these, given with commas, and what only they need.", works),
  flag("--reach PACKAGES", "Keep only what leads to one of these.", works),
  flag("--[no-]test", "Include what test suites need.", works, "build.test"),
  flag("--[no-]bench", "Include what benchmarks need.", works, "build.bench"),
  flag("--global-hints", "Take GHC's own packages from Stackage's list, not from a GHC.", works),
  cabalFlag,
];

function form(
  name: "text" | "tree" | "json" | "cabal" | "cyclonedx",
  summary: string,
  [words, effect]: readonly [string, string],
): Command {
  const examples = [[`ls dependencies ${name} ${words}`.trim(), effect] as const];
  const load = entry(graphs, name);
  return { name, summary, support: works, operands: "[TARGET...]", examples, load };
}

const dependencies: Command = {
  name: "dependencies",
  summary: "List the packages that the project, or the targets given, are built from.",
  support: works,
  operands: "[TARGET...]",
  flags: [
    flag("--[no-]license", "In text and trees, print licences instead of versions.", works),
    flag("--separator TEXT", "In text and trees, what follows a name instead of a space.", works),
    flag("--query PACKAGE", "In text, print only this package, or `$locals`.", works),
    flag("--filter PACKAGE", "In text, leave out this package, or `$locals`.", works),
    ...graphFlags,
  ],
  subcommands: [
    form("text", "One a line, as is the default.", [
      "--separator -",
      "Print `name-version` lines.",
    ]),
    form("tree", "As a tree.", ["--depth 1", "Show what each package needs directly."]),
    form("json", "As JSON, with licences and locations.", ["--test", "Include the tests' needs."]),
    form("cabal", "As constraints for cabal-install.", ["", "Print a `cabal.project.freeze`."]),
    form("cyclonedx", "As a CycloneDX bill of materials.", ["app", "Print the bill for `app`."]),
  ],
  examples: [
    ["ls dependencies --license", "Print the licence of each."],
    ["ls dependencies tree --reach text", "Find out what brings in `text`."],
  ],
  load: entry(graphs, "text"),
};

const snapshots: Command = {
  name: "snapshots",
  summary: "List the snapshots that have been downloaded, or Stackage's newest.",
  support: works,
  flags: [
    flag("-l, --lts", "Only those of LTS Haskell.", works),
    flag("-n, --nightly", "Only nightly ones.", works),
  ],
  subcommands: [
    {
      name: "local",
      summary: "Those that have been downloaded, as is the default.",
      support: works,
      examples: [["ls snapshots local --nightly", "List the nightly snapshots on this machine."]],
      load: entry(lists, "local"),
    },
    {
      name: "remote",
      summary: "Those that Stackage has published lately.",
      support: standIn,
      examples: [["ls snapshots remote --lts", "Find a newer LTS."]],
      load: entry(lists, "remote"),
    },
  ],
  examples: [["ls snapshots", "List the snapshots on this machine."]],
  load: entry(lists, "local"),
};

export const listingCommands: readonly Command[] = [
  {
    name: "ls",
    summary: "List dependencies, snapshots, compilers, GHC's packages or styles.",
    support: works,
    examples: [["ls dependencies", "List what the project is built from."]],
    subcommands: [
      dependencies,
      snapshots,
      {
        name: "tools",
        summary: "List the compilers that Cairn or Stack has installed.",
        support: works,
        flags: [flag("--filter NAME", "Only those of this name, such as `ghc-tinfo6`.", works)],
        examples: [["ls tools", "List them, the newest first."]],
        load: entry(lists, "tools"),
      },
      {
        name: "globals",
        summary: "List the packages that come with the project's GHC.",
        support: works,
        flags: [flag("--[no-]global-hints", "Use Stackage's list, as is the default.", works)],
        examples: [["ls globals --no-global-hints", "Ask the compiler itself."]],
        load: entry(lists, "globals"),
      },
      {
        name: "stack-colors",
        aliases: ["stack-colours"],
        summary: "List the styles of the output.",
        support: works,
        flags: [
          flag("--[no-]basic", "Print one line, as `--stack-colors` takes it.", works),
          flag("--[no-]sgr", "Say what the codes mean, as is the default.", works),
          flag("--[no-]example", "Show each style, if output is coloured.", works),
        ],
        examples: [["ls stack-colors --basic", "Print a value to start your own from."]],
        load: entry(lists, "colors"),
      },
    ],
  },
  {
    name: "dot",
    summary: "Print the graph of the project's packages for Graphviz.",
    support: works,
    operands: "[TARGET...]",
    flags: graphFlags,
    examples: [["dot --external --depth 1", "Include what the packages need directly."]],
    load: entry(graphs, "dot"),
  },
];
