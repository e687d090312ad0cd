import { tolerate } from "../../platform/error.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { join } from "../../platform/files/path.ts";
import type { RoundOptions } from "./options.ts";

/**
 * The executables in `stack-hooks/post-build/`, by name. What was plainly meant to be one (a script
 * without an execute bit, a broken link, a folder that cannot be read) is included, so that running
 * it says what is wrong.
 */
export function findPostBuildHooks(projectRoot: string, inputs: Inputs): string[] {
  const folder = join(projectRoot, "stack-hooks", "post-build");
  return tolerate(() =>
    inputs.list(folder, /[^/]$/).map((name) => join(folder, name))
      .filter((path) => inputs.presence(path) !== "file" || isScript(path, inputs))
  ) ?? [folder];
}

/** Whether anything may run after a build that is not watched. */
export function hasCommandsOrHooks(
  { commands }: RoundOptions,
  projectRoot: string,
  inputs: Inputs,
): boolean {
  return Object.values(commands).some((each) => each.length > 0) ||
    findPostBuildHooks(projectRoot, inputs).length > 0;
}

function isScript(path: string, inputs: Inputs): boolean {
  try {
    return inputs.readText(path)?.startsWith("#!") ?? false;
  } catch {
    return false;
  }
}
