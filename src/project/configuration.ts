import { CairnError } from "../platform/error.ts";
import type { Inputs } from "../platform/files/inputs.ts";
import type { Emit } from "../report/events.ts";
import type { Configuration } from "./config/configuration.ts";
import { type ConfigurationOptions, loadConfiguration } from "./config/load.ts";
import { STACK_VERSION } from "./config/support.ts";

/** Loads the configuration, and holds it to `require-stack-version`, which is a Cabal range. */
export async function openConfiguration(
  options: ConfigurationOptions,
  inputs: Inputs,
  emit: Emit,
): Promise<Configuration> {
  const configuration = await loadConfiguration(options, inputs, emit);
  for (const { value, origin } of configuration.settings("require-stack-version")) {
    const { parseRange, parseVersion, withinRange } = await import("../haskell/cabal/version.ts");
    const place = "file" in origin ? origin : undefined;
    for (const range of value as readonly string[]) {
      if (withinRange(parseVersion(STACK_VERSION)!, parseRange(range, place))) continue;
      const cause = `it requires Stack \`${range}\`, and Cairn matches Stack ${STACK_VERSION}`;
      throw new CairnError("S-1641", `Cannot use this configuration: ${cause}`, {
        place,
        hint: "Widen `require-stack-version`, if the project works with that version.",
      });
    }
  }
  return configuration;
}

/** For commands that work on a project's own packages: they should not first install a GHC. */
export function requirePackages(configuration: Configuration): void {
  if (!configuration.isGlobalProject || configuration.get("packages").length > 0) return;
  throw new CairnError(
    "S-2206",
    "Cannot find a project: there is no `stack.yaml` in this folder or above it",
    {
      hint: "Go to a project's folder, or name its file with `--stack-yaml`.",
    },
  );
}
