/** The first half of a round: load the configuration and build, keeping whatever went wrong. */

import { build, type BuildResult } from "../build/build.ts";
import type { Configuration } from "../config/configuration.ts";
import { openConfiguration, requirePackages } from "../project/configuration.ts";
import type { Emit } from "../report/events.ts";
import type { Terminal } from "../report/terminal.ts";
import { Transcript } from "../report/transcript.ts";
import type { Inputs } from "../system/inputs.ts";
import type { RoundOptions } from "./options.ts";
import { hasFollowers } from "./post_build.ts";

export interface Attempt {
  /** Absent if it could not be loaded. */
  readonly configuration?: Configuration;
  /** One of these two is present. */
  readonly build?: BuildResult;
  readonly failure?: Error;
  readonly inputs: Inputs;
  readonly transcript: Transcript;
  readonly milliseconds: number;
}

/** Throws only when aborted. The failure has not been printed, but the diagnostics have. */
export async function attemptBuild(
  options: RoundOptions,
  inputs: Inputs,
  terminal: Terminal,
  signal: AbortSignal,
  { interactive, builder = build }: { interactive: boolean; builder?: typeof build },
): Promise<Attempt> {
  const began = performance.now();
  const transcript = new Transcript(options.request.directory);
  const emit: Emit = (event) => {
    transcript.emit(event);
    terminal.emit(event);
  };
  let configuration: Configuration | undefined;
  let outcome: Pick<Attempt, "build" | "failure">;
  try {
    configuration = await openConfiguration(options.configuration, inputs, emit);
    if (options.request.targets.length === 0) requirePackages(configuration);
    const isLogged = !interactive || hasFollowers(options, configuration.projectRoot, inputs);
    const context = { configuration, inputs, emit, signal, interactive, isLogged };
    outcome = { build: await builder(context, options.request) };
  } catch (error) {
    outcome = { failure: error instanceof Error ? error : new Error(String(error)) };
  }
  terminal.settle();
  signal.throwIfAborted();
  return { ...outcome, configuration, inputs, transcript, milliseconds: performance.now() - began };
}
