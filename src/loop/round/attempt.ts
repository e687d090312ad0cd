/** The first half of a round: load the configuration and build, keeping whatever went wrong. */

import { build } from "../../driver/build.ts";
import type { BuildResult } from "../../driver/result.ts";
import { missingModuleIn } from "../../haskell/ghc/missing_module.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { releasePrograms } from "../../platform/process/kept_programs.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import { hintForInit, openConfiguration, requirePackages } from "../../project/configuration.ts";
import type { Emit } from "../../report/events.ts";
import { Transcript } from "../../report/transcript.ts";
import type { Verdict } from "../../report/verdict.ts";
import type { RoundOptions } from "./options.ts";
import { hasCommandsOrHooks } from "./post_build.ts";

export interface Attempt extends Verdict {
  /** Absent if it could not be loaded. */
  readonly configuration?: Configuration;
  /** Present unless there is a failure. */
  readonly build?: BuildResult;
  readonly inputs: Inputs;
}

interface AttemptOptions {
  readonly interactive: boolean;
  readonly builder?: typeof build;
  readonly changed?: readonly string[];
}

/** Throws only when aborted. Neither the failure nor the errors that a terminal holds are shown. */
export async function attemptBuild(
  options: RoundOptions,
  inputs: Inputs,
  show: Emit,
  signal: AbortSignal,
  { interactive, builder = build, changed = [] }: AttemptOptions,
): Promise<Attempt> {
  releasePrograms();
  const { testing } = options;
  const began = performance.now();
  const transcript = new Transcript(options.request.directory);
  const timings = options.timings ? new (await import("./timings.ts")).Timings() : undefined;
  const errors: { subject: string; text: string }[] = [];
  const emit: Emit = (event) => {
    if (event.kind === "diagnostic" && event.diagnostic.severity === "error") {
      errors.push({ subject: event.subject, text: event.diagnostic.text });
    }
    timings?.emit(event);
    transcript.emit(event);
    show(event);
  };
  let configuration: Configuration | undefined;
  let outcome: Pick<Attempt, "build" | "failure">;
  try {
    configuration = await openConfiguration(options.configuration, inputs, emit);
    options.checkIsolation?.(configuration, inputs);
    requirePackages(configuration, options.request.targets);
    const isLogged = !interactive || hasCommandsOrHooks(options, configuration.projectRoot, inputs);
    const context = { configuration, inputs, emit, signal, interactive, isLogged, testing };
    const target = await options.program?.target(context);
    const request = target ? { ...options.request, targets: [target] } : options.request;
    outcome = { build: await builder(context, request) };
  } catch (error) {
    const { explainFailure } = await import("../../project/failure.ts");
    const hint = options.targetHint ?? (configuration?.isGlobalProject ? hintForInit() : undefined);
    const failure = error instanceof Error ? error : new Error(String(error));
    const advice = configuration && await adviceOn(errors, configuration, signal);
    outcome = { failure: await explainFailure(failure, hint, advice) };
  }
  signal.throwIfAborted();
  const milliseconds = performance.now() - began;
  if (configuration) timings?.write(configuration, show);
  return { ...outcome, configuration, inputs, transcript, milliseconds, changed };
}

async function adviceOn(
  errors: readonly { subject: string; text: string }[],
  configuration: Configuration,
  signal: AbortSignal,
): Promise<string | undefined> {
  const imports = errors.flatMap(({ subject, text }) => {
    const missing = missingModuleIn(text);
    return missing ? { ...missing, subject } : [];
  });
  if (imports.length === 0 || signal.aborted) return undefined;
  const { adviseOnImports } = await import("../../project/import_advice.ts");
  return adviseOnImports({ configuration, signal }, imports);
}
