/** What a script is to be run with, and the configuration that follows from it. */

import type { ConfigurationOptions } from "../config/load.ts";
import { CairnError } from "../system/error.ts";
import { quickHash } from "../system/hash.ts";
import { dirname, resolve } from "../system/path.ts";

export interface ScriptRequest {
  /** Absolute. */
  readonly file: string;
  readonly arguments: readonly string[];
  /** With none, they are deduced from the imports. */
  readonly packages: readonly string[];
  readonly extraDependencies: readonly string[];
  readonly ghcOptions: readonly string[];
  readonly mode: "interpret" | "compile" | "optimize";
  /** Whether the executable goes into the Stack root, and not beside the script. */
  readonly usesRoot: boolean;
  readonly runs: boolean;
}

/**
 * A script is a project without packages, whose work directory is in the Stack root. Paths start
 * from its folder, so that it means the same wherever it is run from.
 */
export function scriptOptions(
  { directory, stackRoot, flags = [] }: ConfigurationOptions,
  { file, extraDependencies }: ScriptRequest,
): ConfigurationOptions {
  const snapshot = flags.findLast(({ key }) => key === "snapshot")?.value;
  if (snapshot === undefined) {
    throw new CairnError("Cannot run the script: no snapshot is given", {
      place: { file },
      hint: "Pass one, as in `--snapshot lts-22.44`. A script never uses the project's.",
    });
  }
  // Scripts whose names collide only take turns: all that is saved states what it is for.
  const name = quickHash(JSON.stringify([file, snapshot, extraDependencies])).toString(16);
  return {
    directory: dirname(file),
    stackRoot: stackRoot && resolve(directory, stackRoot),
    withoutProject: true,
    flags: [
      { key: "install-ghc", flag: "script", value: "true" },
      ...flags,
      { key: "work-dir", flag: "script", value: `cairn/scripts/${name}` },
      ...extraDependencies.map((value) =>
        ({ key: "extra-deps", flag: "--extra-dep", value }) as const
      ),
    ],
  };
}
