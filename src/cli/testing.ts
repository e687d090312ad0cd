/** What the flags of the building commands ask of test suites. */

import { CairnError } from "../platform/error.ts";
import type { Testing } from "../project/context.ts";
import type { CommandLine } from "./command_line.ts";

/** They choose what runs, or what follows it, and so have no place in the rerun of one test. */
const NOT_FOR_RERUNS = new Set([
  ...["file-watch", "file-watch-poll", "watch-all", "watch-path", "clear", "title", "stop-timeout"],
  ...["errors-file", "json"],
  ...["exec", "exec-restart", "on-fail", "exec-always", "watch-hook", "file-watch-hook"],
  ...["test", "bench", "skip", "match", "failed", "retries", "shard", "changed-since"],
  ...["junit", "timings", "copy-bins", "haddock", "open", "force-dirty", "reconfigure"],
]);

export function testingOf(line: CommandLine): Testing {
  const match = line.value("match");
  if (match === "") throw new CairnError("C-1271", "Cannot read `--match`: the pattern is empty");
  const retries = line.value("retries") ?? "0";
  if (!/^\d+$/.test(retries)) {
    throw new CairnError("C-1272", `Cannot read \`--retries\`: \`${retries}\` is not a count`, {
      hint: "Write how many more times a failed suite may run, such as `2`.",
    });
  }
  return {
    match,
    onlyFailed: line.isOn("failed"),
    retries: Number(retries),
    listsPasses: line.value("junit") !== undefined || line.isOn("json"),
    rerunFlags: line.uses.filter(({ flag }) => !NOT_FOR_RERUNS.has(flag.name))
      .flatMap(({ flag, spelling, value }) => flag.takesValue ? [spelling, value] : [spelling]),
  };
}
