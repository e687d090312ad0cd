/** What is printed, and how. */

import { key, optionalKey } from "../key.ts";
import { boolean, choice, parseBoolean, scalar, text } from "../shapes.ts";
import { dormant, noEffect, works } from "../support.ts";

const dumpLogs = scalar("`none`, `warning` or `all`", (text) => {
  const all = parseBoolean(text);
  if (all !== undefined) return all ? "all" : "none";
  return (["none", "warning", "all"] as const).find((name) => name === text);
});

const ownProgress = noEffect("GHC's progress lines are replaced by Cairn's own");

export const outputKeys = {
  "color": key(
    choice("always", "never", "auto"),
    "auto",
    "When to use colour: `always`, `never` or `auto`.",
    works,
    { alias: "colour", flag: "--color, --colour WHEN" },
  ),
  "stack-colors": optionalKey(text, "Styles for parts of the output.", dormant, {
    alias: "stack-colours",
    flag: "--stack-colors, --stack-colours STYLES",
  }),
  "dump-logs": key(dumpLogs, "warning", "Print the logs of packages after a build.", dormant, {
    flag: "--[no-]dump-logs",
  }),
  "build.interleaved-output": key(
    boolean,
    true,
    "Show the output of all packages as it comes.",
    dormant,
    { flag: "--[no-]interleaved-output" },
  ),
  "build.progress-bar": key(
    choice("none", "count-only", "capped", "full"),
    "capped",
    "What the progress line shows.",
    dormant,
    { flag: "--progress-bar FORMAT" },
  ),
  "build-output-timestamps": key(
    boolean,
    false,
    "Put the time before each line of build output.",
    dormant,
  ),
  "hide-source-paths": key(boolean, true, "Leave paths out of GHC's progress lines.", ownProgress),
  "hide-th-loading": key(
    boolean,
    true,
    "Leave out what GHC says as it loads packages for splices.",
    ownProgress,
  ),
  "modify-code-page": key(boolean, true, "On Windows, switch the console to UTF-8.", dormant, {
    flag: "--[no-]modify-code-page",
  }),
  "notify-if-no-run-tests": key(
    boolean,
    true,
    "Say when test suites are built but not run.",
    dormant,
  ),
  "notify-if-no-run-benchmarks": key(
    boolean,
    true,
    "Say when benchmarks are built but not run.",
    dormant,
  ),
  "recommend-stack-upgrade": key(
    boolean,
    true,
    "Say when there is a newer Stack.",
    noEffect("Cairn never looks for new versions"),
  ),
  "stack-developer-mode": key(
    boolean,
    false,
    "Show messages meant for Stack's developers.",
    noEffect("those messages are about Stack's own workings"),
  ),
};
