/** A build without watching, with the commands and hooks that follow it. */

import type { BuildResult } from "../../driver/result.ts";
import { CairnError } from "../../platform/error.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import type { Terminal } from "../../report/terminal.ts";
import { attemptBuild } from "./attempt.ts";
import type { RoundOptions } from "./options.ts";
import { hasCommandsOrHooks } from "./post_build.ts";

interface RoundResult {
  readonly exitCode: number;
  /** Present on success. */
  readonly build?: BuildResult;
}

/** Prints any failure. Throws only when aborted, once nothing that it started is left. */
export async function runRound(
  options: RoundOptions,
  inputs: Inputs,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<RoundResult> {
  const { json, errorsFile, junitFile } = options;
  if (json) {
    (await import("../../report/json.ts")).writeJson({ event: "round-started", changed: [] });
  }
  const attempt = await attemptBuild(options, inputs, terminal.emit, signal, {
    interactive: !json,
  });
  terminal.settle();
  const { configuration, build } = attempt;
  const hasMoreToDo = !configuration || json || errorsFile !== undefined ||
    junitFile !== undefined ||
    hasCommandsOrHooks(options, configuration.projectRoot, inputs);
  if (!hasMoreToDo) {
    if (attempt.failure) terminal.error(attempt.failure);
    return { exitCode: exitCodeOf(attempt.failure), build };
  }

  const { Hooks } = await import("./hooks.ts");
  const hooks = new Hooks(options, terminal, signal, { watching: false });
  try {
    const { failure } = (await hooks.run(attempt)).verdict;
    return { exitCode: exitCodeOf(failure), build: failure ? undefined : build };
  } finally {
    if (signal.aborted) await hooks.endBackground();
  }
}

function exitCodeOf(failure: Error | undefined): number {
  return failure instanceof CairnError ? failure.exitCode : failure ? 1 : 0;
}
