/** What is printed, and how. */

import { didYouMean } from "../../../platform/text/suggest.ts";
import { styleNames } from "../../../report/styles.ts";
import { key } from "../key.ts";
import { boolean, choice, emptyRecord, parseBoolean, scalar } from "../shapes.ts";
import { noEffect, works } from "../support.ts";

const dumpLogs = scalar("`none`, `warning` or `all`", (text) => {
  const all = parseBoolean(text);
  if (all !== undefined) return all ? "all" : "none";
  return (["none", "warning", "all"] as const).find((name) => name === text);
});

const styles = scalar("styles such as `error=1;31:good=32`", (text, { warn }, place) => {
  const codes = emptyRecord<string>();
  for (const entry of text.split(":").filter((entry) => entry.trim() !== "")) {
    const [, name, code] = /^\s*([\w-]+)=([\d;]*)\s*$/.exec(entry) ?? [];
    if (name === undefined || code === undefined) return undefined;
    if (styleNames.includes(name)) codes[name] = code;
    else warn(`There is no style \`${name}\``, place, didYouMean(name, styleNames));
  }
  return codes;
});

export const outputKeys = {
  "color": key(
    choice("always", "never", "auto"),
    "auto",
    "When to use colour: `always`, `never` or `auto`.",
    works,
    { alias: "colour", flag: "--color, --colour WHEN" },
  ),
  "stack-colors": key(styles, emptyRecord, "Styles for parts of the output.", works, {
    merge: "highest-last",
    alias: "stack-colours",
    flag: "--stack-colors, --stack-colours STYLES",
  }),
  "dump-logs": key(
    dumpLogs,
    "warning",
    "Which packages' output to print, if it was not interleaved.",
    works,
    { flag: "--[no-]dump-logs" },
  ),
  "build.interleaved-output": key(
    boolean,
    true,
    "Show the output of all packages as it comes.",
    works,
    { flag: "--[no-]interleaved-output" },
  ),
  "build.progress-bar": key(
    choice("none", "count-only", "capped", "full"),
    "capped",
    "What the progress line shows.",
    works,
    { flag: "--progress-bar FORMAT" },
  ),
  "build-output-timestamps": key(
    boolean,
    false,
    "Put the time before each line of build output.",
    works,
  ),
  "hide-source-paths": key(boolean, true, "Leave a module's file out of its progress line.", works),
  "hide-th-loading": key(
    boolean,
    true,
    "Leave out what GHC says as it loads packages for splices.",
    noEffect("GHC 9 prints those lines only when it is asked to, with `-v`"),
  ),
  "modify-code-page": key(
    boolean,
    true,
    "On Windows, switch the console to UTF-8.",
    noEffect("Cairn never changes the code page"),
    { flag: "--[no-]modify-code-page" },
  ),
  "notify-if-no-run-tests": key(
    boolean,
    true,
    "Say when test suites are built but not run.",
    works,
  ),
  "notify-if-no-run-benchmarks": key(
    boolean,
    true,
    "Say when benchmarks are built but not run.",
    works,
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
