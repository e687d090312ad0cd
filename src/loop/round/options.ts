import type { BuildResult } from "../../driver/result.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import type { Invocation } from "../../platform/process/process.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import type { ConfigurationOptions } from "../../project/config/load.ts";
import type { Context, Testing } from "../../project/context.ts";
import type { BuildRequest } from "../../project/plan/request.ts";

/** All that the command line says about a round. */
export interface RoundOptions {
  readonly configuration: ConfigurationOptions;
  /** Aborts and throws if the configuration now asks for another container or Nix shell. */
  readonly checkIsolation?: (configuration: Configuration, inputs: Inputs) => void;
  readonly request: BuildRequest;
  /** What to say if a target does not exist. */
  readonly targetHint?: string;
  /** `--exec`, `--exec-restart`, `--on-fail` and `--exec-always`, each split into words. */
  readonly commands: {
    readonly onSuccess: readonly (readonly string[])[];
    readonly restarted: readonly (readonly string[])[];
    readonly onFailure: readonly (readonly string[])[];
    readonly always: readonly (readonly string[])[];
  };
  readonly program?: Program;
  /** How long a server has between TERM and KILL. */
  readonly stopTimeoutMs: number;
  /** Absolute. */
  readonly errorsFile?: string;
  /** Absolute. */
  readonly junitFile?: string;
  readonly testing?: Testing;
  /** Whether stdout is kept for events. */
  readonly json: boolean;
  readonly timings?: boolean;
}

/** The executable of `run`. Only the project can say which that is, so it is asked in the round. */
export interface Program {
  /** Takes the place of the request's targets. */
  target(context: Context): Promise<string>;
  invocation(context: Context, build: BuildResult): Promise<Invocation>;
}
