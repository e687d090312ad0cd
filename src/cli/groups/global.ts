/** Flags that every command takes. Most come from the table of keys. */

import { noEffect, refused, works } from "../../project/config/support.ts";
import { keyNames, keys } from "../../project/config/table.ts";
import { type Flag, flag } from "../flag.ts";

const keyFlags = keyNames.flatMap((name) => {
  const { flag: synopsis, summary, support } = keys[name];
  return synopsis ? [flag(synopsis, summary, support, name)] : [];
});

/** Stack takes these anywhere too, but help lists them with the commands that build. */
export const buildKeyFlags: readonly Flag[] = keyFlags.filter(({ key }) =>
  key!.startsWith("build.")
);

const stackLog = noEffect("it shapes Stack's own debug log");

const profiling: Flag["implies"] = [["build.library-profiling", true], [
  "build.executable-profiling",
  true,
]];

export const globalFlags: readonly Flag[] = [
  flag("-h, --help", "Show help for the command.", works),
  flag("--version", "Show Cairn's version, and that of the Stack which it matches.", works),
  flag("--numeric-version", "Show the version of that Stack alone.", works),
  flag("--hpack-numeric-version", "Show the version of Hpack that Cairn matches.", works),
  flag("--docker-help", "Show the flags for Docker.", works),
  flag("--nix-help", "Show the flags for Nix.", works),
  flag("-v, --verbose", "Show each command that is run, and stack traces.", works),
  flag("--silent", "Show none of Cairn's own messages.", works),
  flag("--verbosity LEVEL", "One of `silent`, `error`, `warn`, `info` and `debug`.", works),
  flag("--[no-]time-in-log", "Put times in the debug log.", stackLog),
  flag("--[no-]rsl-in-log", "Put the raw snapshot in the debug log.", stackLog),
  flag("--[no-]plan-in-log", "Put the making of the plan in the debug log.", stackLog),
  flag("--[no-]terminal", "Override whether output is taken to go to a terminal.", works),
  flag(
    "--terminal-width COLUMNS",
    "The width to wrap messages at.",
    noEffect("messages are not wrapped"),
  ),
  flag("--stack-root DIR", "The Stack root. Overrides `STACK_ROOT`.", works),
  flag("-w, --stack-yaml FILE", "The project file. Overrides `STACK_YAML`.", works),
  flag(
    "--internal-re-exec-version VERSION",
    "Marks a run inside Docker or Nix.",
    refused("it is Stack's way of starting itself again"),
  ),
  {
    ...flag("--profile", "Build for profiling; test suites and benchmarks write a profile.", works),
    implies: profiling,
  },
  {
    ...flag("--trace", "Build for profiling; test suites and benchmarks trace exceptions.", works),
    implies: profiling,
  },
  {
    ...flag("--no-strip", "Keep debugging symbols in libraries and executables.", works),
    implies: [["build.library-stripping", false], ["build.executable-stripping", false]],
  },
  ...keyFlags,
];
