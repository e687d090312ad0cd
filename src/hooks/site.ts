/** Where hooks are and what they run in. They matter most when things are broken, so this guesses. */

import type { Configuration } from "../config/configuration.ts";
import { type ConfigurationOptions, hostOf, loadConfiguration } from "../config/load.ts";
import { locateProjectFile } from "../config/locations.ts";
import { loadEnvironment } from "../project/environment.ts";
import { stateDirectory } from "../project/layout.ts";
import type { Place } from "../system/error.ts";
import { Inputs } from "../system/inputs.ts";
import { dirname, join } from "../system/path.ts";
import type { Variables } from "../system/process.ts";
import type { Attempt } from "./attempt.ts";

export interface Site {
  readonly projectRoot: string;
  readonly stateDirectory: string;
  readonly watchHook?: { readonly path: string; readonly place?: Place };
}

/** Whatever goes wrong in this file has gone wrong in the build too, and was reported there. */
const ignore = (): undefined => undefined;

export function siteOf(configuration: Configuration): Site {
  return {
    projectRoot: configuration.projectRoot,
    stateDirectory: stateDirectory(configuration),
    watchHook: watchHookOf(configuration),
  };
}

/** For a configuration that has never loaded. The user's own file may still name a hook. */
export async function guessSite(options: ConfigurationOptions): Promise<Site> {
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
    stateDirectory: stateDirectory({ workDirectory }),
    watchHook: partial && watchHookOf(partial),
  };
}

/** The variables of `exec`, unless the configuration or the compiler is what failed. */
export async function findVariables(
  { configuration, inputs }: Attempt,
  signal: AbortSignal,
): Promise<Variables | undefined> {
  if (!configuration) return undefined;
  const context = { configuration, inputs: new Inputs(inputs.digests), emit: ignore, signal };
  return (await loadEnvironment(context).catch(ignore))?.variables;
}

function watchHookOf(configuration: Configuration): Site["watchHook"] {
  const path = configuration.get("file-watch-hook");
  return path ? { path, place: configuration.place("file-watch-hook") } : undefined;
}
