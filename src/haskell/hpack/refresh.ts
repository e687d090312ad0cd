/**
 * Brings a folder's Cabal file up to date with its `package.yaml`.
 *
 * The Cabal file is both read and written here. Its state from before the write never reaches the
 * caller's inputs, or a watcher would take the write for a save and start another round.
 */

import { CairnError } from "../../platform/error.ts";
import { writeAtomically } from "../../platform/files/files.ts";
import { hasChanged, Inputs, type Observation } from "../../platform/files/inputs.ts";
import { dirname, join, resolve } from "../../platform/files/path.ts";
import { run } from "../../platform/process/tool.ts";
import { Folder } from "./folder.ts";
import { generateCabalFile } from "./generate.ts";
import { Findings, type Warning } from "./reader.ts";
import { type HpackOptions, PACKAGE_YAML } from "./settings.ts";

/** `executable` is an outside Hpack to run instead. */
export async function refreshCabalFile(
  directory: string,
  options: HpackOptions,
  executable?: string,
): Promise<readonly Warning[]> {
  const isCabalFile = (seen: Observation) =>
    seen.kind === "content" && dirname(seen.path) === directory && seen.path.endsWith(".cabal");

  for (let isRepeat = false;; isRepeat = true) {
    const inputs = new Inputs(options.inputs.digests);
    const adopt = (seen: Observation) => options.inputs.add(seen);
    const { warnings, written } = await (
      executable === undefined
        ? runOwn(directory, { ...options, inputs })
        : runOutside(executable, directory, { ...options, inputs })
    ).catch((error) => {
      inputs.observations.forEach(adopt);
      throw error;
    });
    const sources = inputs.observations.filter((seen) => !written || !isCabalFile(seen));
    // A wildcard may match the very file that was just created.
    if (written && !isRepeat && sources.some((seen) => hasChanged(seen, inputs.digests))) continue;
    sources.forEach(adopt);
    for (const path of written ?? []) options.inputs.digest(path);
    return warnings;
  }
}

interface Outcome {
  readonly warnings: readonly Warning[];
  /** The Cabal files that may have been replaced, if there was any writing. */
  readonly written?: readonly string[];
}

async function runOwn(directory: string, options: HpackOptions): Promise<Outcome> {
  const { path, text, isInPlace, warnings } = await generateCabalFile(directory, options);
  if (isInPlace) return { warnings };
  writeAtomically(path, Deno.build.os === "windows" ? text.replaceAll("\n", "\r\n") : text);
  return { warnings, written: [path] };
}

async function runOutside(
  executable: string,
  directory: string,
  options: HpackOptions,
): Promise<Outcome> {
  const { inputs, force, signal } = options;
  const action = `Cannot run \`${executable}\` for \`${join(directory, PACKAGE_YAML)}\``;
  const program = /[/\\]/.test(executable) ? resolve(executable) : inputs.which(executable);
  if (program === undefined || !inputs.isFile(program)) {
    throw new CairnError("S-720", `${action}: there is no such program`, {
      hint: "Check `with-hpack`.",
    });
  }
  inputs.stamp(program);
  await observeSources(directory, options);
  const invocation = { program, arguments: force ? ["--force"] : [], directory };
  const { code, stdout, stderr } = await run(invocation, { signal });
  const written = new Inputs().list(directory, /\.cabal$/).map((name) => join(directory, name));
  if (code !== 0) {
    for (const path of written) inputs.digest(path);
    throw new CairnError(
      "S-720",
      `${action}: it exited with code ${code}\n${stderr}${stdout}`.trimEnd(),
    );
  }
  const lines = stderr.split(/\r?\n/).filter((line) => line !== "");
  return { warnings: lines.map((line) => ({ text: line.replace(/^WARNING: /, "") })), written };
}

/** An outside Hpack does not say what it reads, so Cairn reads the package as well. */
async function observeSources(directory: string, options: HpackOptions): Promise<void> {
  try {
    await generateCabalFile(directory, options);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    // That Hpack may understand more. Any file could then matter, and any YAML could be included.
    for (const path of new Folder(directory, options, new Findings()).matches("**/*")) {
      if (/\.ya?ml$/.test(path)) options.inputs.digest(join(directory, path));
    }
  }
}
