import { CairnError } from "../platform/error.ts";
import { readDirectory } from "../platform/files/files.ts";
import type { Inputs } from "../platform/files/inputs.ts";
import { dirname } from "../platform/files/path.ts";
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
export function requirePackages(
  configuration: Configuration,
  targets: readonly string[] = [],
): void {
  if (!configuration.isGlobalProject || configuration.get("packages").length > 0) return;
  // Only a package's name can be a target outside a project, never a folder or a component.
  if (targets.length > 0 && !targets.some((word) => /^\.|[/\\:]/.test(word))) return;
  const cause = "there is no `stack.yaml` in this folder or above it";
  throw new CairnError("S-8506", `Cannot find a project: ${cause}`, {
    hint: hintForInit() ??
      "Go to a project's folder, name its file with `--stack-yaml`, or write one with `cairn init`.",
  });
}

/** A `cabal.project` is the better sign of a project's top, so it counts before a nearer package. */
export function hintForInit(): string | undefined {
  const start = Deno.cwd();
  const folders = [start];
  for (let folder = start; folder !== dirname(folder);) folders.push(folder = dirname(folder));
  for (const pattern of [/^cabal\.project$/, /^(package\.yaml|[^.].*\.cabal)$/]) {
    for (const folder of folders) {
      const name = namesIn(folder).find((name) => pattern.test(name));
      if (name === undefined) continue;
      const where = folder === start ? "here" : `in \`${folder}\``;
      return `There is a \`${name}\` ${where}. Run \`cairn init\` ${where} to write a \`stack.yaml\`.`;
    }
  }
  return undefined;
}

/** A folder above the user's own may well be closed to them. */
function namesIn(folder: string): string[] {
  try {
    return readDirectory(folder).map(({ name }) => name);
  } catch {
    return [];
  }
}
