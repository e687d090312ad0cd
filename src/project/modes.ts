/** What the modes of a build, such as profiling and coverage, mean for its plan. */

import type { Configuration } from "./config/configuration.ts";
import { NO_REMOTE } from "./config/keys/remote.ts";
import type { TargetOptions } from "./plan/targets.ts";

/** A profiled executable can link only with profiled libraries. */
export function profilesLibraries(configuration: Configuration): boolean {
  return configuration.get("build.library-profiling") ||
    configuration.get("build.executable-profiling");
}

/** The server that compilations are sent to, if there is one. */
export function remoteAddress(configuration: Configuration): string | undefined {
  const url = configuration.get("cairn.remote.url");
  return url === NO_REMOTE ? undefined : url;
}

/** As in Stack, one of the two switches alone does not ask for debugging information. */
export function keepsDebugging(configuration: Configuration): boolean {
  return !configuration.get("build.library-stripping") &&
    !configuration.get("build.executable-stripping");
}

/** Whether the bounds in a package's Cabal file are to be ignored. */
export function allowsNewerIn(configuration: Configuration): (name: string) => boolean {
  return (name) =>
    configuration.get("allow-newer") &&
    (configuration.get("allow-newer-deps")?.includes(name) ?? true);
}

/** `--skip` holds for any program, but the `curator` section yields to a target that names one. */
export function skippedComponents(configuration: Configuration): TargetOptions["skips"] {
  const curated: Partial<Record<string, readonly string[]>> = {
    test: configuration.get("curator.skip-test"),
    benchmark: configuration.get("curator.skip-bench"),
  };
  return (owner, { kind, name }, isNamed) =>
    (kind !== "library" && configuration.get("build.skip-components").includes(name)) ||
    (!isNamed && (curated[kind]?.includes(owner.name) ?? false));
}

/** `ghc-options`, after those of the modes in force, which the user's can thus overrule. */
export function configuredGhcOptions(
  configuration: Configuration,
): Record<string, readonly string[]> {
  const configured = configuration.get("ghc-options");
  return {
    ...configured,
    $everything: [
      ...profilesLibraries(configuration) ? ["-fprof-auto", "-fprof-cafs"] : [],
      ...keepsDebugging(configuration) ? ["-g"] : [],
      ...configured.$everything ?? [],
    ],
    $locals: [
      ...configuration.get("build.test-arguments.coverage") ? ["-fhpc"] : [],
      ...configured.$locals ?? [],
    ],
  };
}

export function asksForManuals(configuration: Configuration): boolean {
  return configuration.get("build.haddock") || (configuration.get("build.haddock-deps") ?? false);
}
