/** A build without watching, with the commands and hooks that follow it. */

import type { BuildResult } from "../build/build.ts";
import type { Terminal } from "../report/terminal.ts";
import { CairnError } from "../system/error.ts";
import type { Inputs } from "../system/inputs.ts";
import { attemptBuild } from "./attempt.ts";
import { hasFollowers } from "./post_build.ts";
import type { RoundOptions } from "./options.ts";

export type { RoundOptions };

export interface RoundResult {
  readonly exitCode: number;
  /** Present on success. */
  readonly build?: BuildResult;
  /** Whether a command or a hook was due. If so, the same round again would have work to do. */
  readonly ranPrograms: boolean;
}

/** Prints any failure. Throws only when aborted, once nothing that it started is left. */
export async function runRound(
  options: RoundOptions,
  inputs: Inputs,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<RoundResult> {
  const attempt = await attemptBuild(options, inputs, terminal, signal, { interactive: true });
  const { configuration, build } = attempt;
  const mayHaveHooks = !configuration || hasFollowers(options, configuration.projectRoot, inputs);
  if (!mayHaveHooks) {
    if (attempt.failure) terminal.error(attempt.failure);
    return { exitCode: exitCodeOf(attempt.failure), build, ranPrograms: false };
  }

  const { Hooks } = await import("./hooks.ts");
  const hooks = new Hooks(options, terminal, signal, { watching: false });
  try {
    const { failure, ranPrograms } = await hooks.run(attempt);
    return { exitCode: exitCodeOf(failure), build: failure ? undefined : build, ranPrograms };
  } finally {
    if (signal.aborted) await hooks.endBackground();
  }
}

function exitCodeOf(failure: Error | undefined): number {
  return failure instanceof CairnError ? failure.exitCode : failure ? 1 : 0;
}
