import type { ConfigurationOptions } from "../config/load.ts";
import type { BuildRequest } from "../plan/request.ts";

/** All that the command line says about a round. */
export interface RoundOptions {
  readonly configuration: ConfigurationOptions;
  readonly request: BuildRequest;
  /** `--exec`, `--on-fail` and `--exec-always`, each command split into words. */
  readonly commands: {
    readonly onSuccess: readonly (readonly string[])[];
    readonly onFailure: readonly (readonly string[])[];
    readonly always: readonly (readonly string[])[];
  };
}
