import { Baseline } from "../../loop/watch/baseline.ts";
import { changedPaths } from "../../loop/watch/changes.ts";
import {
  locateStatusFiles,
  readLoopStatus,
  type RoundOutcome,
} from "../../loop/watch/status_file.ts";
import { sleep } from "../../platform/async/sleep.ts";
import { CairnError } from "../../platform/error.ts";
import { Digests } from "../../platform/files/digests.ts";
import { describeProcess } from "../../platform/process/process_tree.ts";
import { formatError, showPath } from "../../report/format.ts";
import { type JsonVerdict, writeJson } from "../../report/json.ts";
import { formatHeadline } from "../../report/verdict.ts";
import { write } from "../../report/write.ts";
import type { CommandSession } from "../command_session.ts";

const EXIT_CODES = { success: 0, failure: 1, building: 2, stopped: 3 };
const POLL_MS = 20;

export async function run({ line, options, signals: { signal } }: CommandSession): Promise<number> {
  const location = locateStatusFiles(options);
  const json = line.isOn("json");
  const digests = new Digests();
  for (;; await sleep(POLL_MS)) {
    signal.throwIfAborted();
    const status = readLoopStatus(location);
    if (!status) {
      if (json) writeJson({ status: "stopped" });
      throw new CairnError(
        "C-1215",
        `Cannot get a verdict: no loop is watching \`${location.projectFile}\``,
        { hint: "Start one with `cairn build --file-watch`.", exitCode: EXIT_CODES.stopped },
      );
    }
    const { pid, outcome } = status;
    const changed = changedPaths(new Baseline(outcome?.observations ?? [], digests).compare());
    if (outcome && changed.length === 0) {
      if (json) writeJson({ ...outcome.verdict, pid });
      else write("stdout", describe(outcome, options.directory));
      return EXIT_CODES[outcome.verdict.status];
    }
    if (line.isOn("wait") && !isPartOfRound(pid)) continue;
    if (json) writeJson({ status: "building", changed, pid });
    else write("stdout", "Building\n");
    return EXIT_CODES.building;
  }
}

function describe({ verdict, finishedAt }: RoundOutcome, directory: string): string {
  const diagnostics = verdict.diagnostics.map(({ file, rendered }) =>
    `${file ? showPath(file, directory) + rendered.slice(file.length) : rendered}\n`
  );
  return [
    formatHeadline(verdict, new Date(finishedAt)),
    ...diagnostics,
    ...verdict.failure ? [describeFailure(verdict.failure, directory)] : [],
  ].map((text) => `${text}\n`).join("");
}

function describeFailure(failure: NonNullable<JsonVerdict["failure"]>, directory: string): string {
  const { code, message, hint, file, line, column } = failure;
  const place = file ? { file, line: line ?? undefined, column: column ?? undefined } : undefined;
  return formatError(new CairnError(code, message, { place, hint: hint ?? undefined }), directory);
}

/** A hook or a test that waited for the end of its own round would wait for ever. */
function isPartOfRound(loop: number): boolean {
  const self = describeProcess(Deno.pid);
  // A server has a session of its own, and the round does not wait for it.
  for (let entry = self; entry && entry.session === self?.session;) {
    if (entry.id === loop) return true;
    entry = describeProcess(entry.parent);
  }
  return false;
}
