/** Where hooks are and what they run in. They matter most when things are broken, so this guesses. */

import type { Place } from "../../platform/error.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { stateDirectory } from "../../platform/files/state_folders.ts";
import type { Variables } from "../../platform/process/process.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import { type ConfigurationOptions, hostOf, loadConfiguration } from "../../project/config/load.ts";
import { locateProjectFile } from "../../project/config/locations.ts";
import type { Context } from "../../project/context.ts";
import { environmentOf, loadEnvironment } from "../../project/environment.ts";
import type { Attempt } from "./attempt.ts";

export interface HookSettings {
  readonly projectRoot: string;
  /** It may not exist. */
  readonly projectFile: string;
  readonly stateDirectory: string;
  readonly watchHook?: { readonly path: string; readonly place?: Place };
}

/** Whatever goes wrong in this file has gone wrong in the build too, and was reported there. */
const ignore = (): undefined => undefined;

export function hookSettingsOf(configuration: Configuration): HookSettings {
  return {
    projectRoot: configuration.projectRoot,
    projectFile: configuration.projectFile,
    stateDirectory: stateDirectory(configuration),
    watchHook: watchHookOf(configuration),
  };
}

/** For a configuration that has never loaded. The user's own file may still name a hook. */
export async function guessHookSettings(options: ConfigurationOptions): Promise<HookSettings> {
  const inputs = new Inputs();
  const isFile = (path: string) => inputs.isFile(path);
  const projectFile = locateProjectFile(hostOf(options, inputs), options.projectFile, isFile);
  const directory = projectFile && isFile(projectFile) ? dirname(projectFile) : options.directory;
  const partial = await loadConfiguration(
    { ...options, directory, withoutProject: true },
    inputs,
    ignore,
  ).catch(ignore);
  const workDirectory = join(directory, partial?.get("work-dir") ?? ".stack-work");
  return {
    projectRoot: directory,
    projectFile: projectFile ?? join(directory, "stack.yaml"),
    stateDirectory: stateDirectory({ workDirectory }),
    watchHook: partial && watchHookOf(partial),
  };
}

/** The variables of `exec`, unless the configuration or the compiler is what failed. */
export async function findVariables(
  attempt: Attempt,
  signal: AbortSignal,
): Promise<Variables | undefined> {
  const context = quietContext(attempt, signal);
  const toolchain = attempt.build?.toolchain;
  if (context && toolchain) return environmentOf(context, toolchain).variables;
  return context && (await loadEnvironment(context).catch(ignore))?.variables;
}

/** For asking again what the build has asked, and has reported on. */
export function quietContext(
  { configuration, inputs }: Attempt,
  signal: AbortSignal,
): Context | undefined {
  return configuration &&
    { configuration, inputs: new Inputs(inputs.digests), emit: ignore, signal };
}

function watchHookOf(configuration: Configuration): HookSettings["watchHook"] {
  const path = configuration.get("file-watch-hook");
  return path ? { path, place: configuration.place("file-watch-hook") } : undefined;
}
