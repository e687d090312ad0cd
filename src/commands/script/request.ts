/** What a script is to be run with, and the configuration that follows from it. */

import { CairnError } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { dirname, isAbsolute, resolve } from "../../platform/files/path.ts";
import { quickHash } from "../../platform/hash.ts";
import type { YamlEntry } from "../../platform/text/yaml.ts";
import type { FlagSetting } from "../../project/config/layers.ts";
import type { ConfigurationOptions } from "../../project/config/load.ts";

export interface ScriptRequest {
  /** Absolute, and no link. */
  readonly file: string;
  /** The link that the user named, or else `file`. What lies beside it comes first, as in Stack. */
  readonly named: string;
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

/** Anything else is a plain scalar, for which the slow import of the parser is spared. */
const YAML_SYNTAX = /^\s*[{"']|:\s/;

/**
 * A script is a project without packages, whose work directory is in the Stack root. Paths start
 * from its folder, so that it means the same wherever it is run from.
 */
export async function scriptOptions(
  { directory, stackRoot, flags = [] }: ConfigurationOptions,
  { file, named, extraDependencies }: ScriptRequest,
): Promise<ConfigurationOptions> {
  const snapshot = flags.findLast(({ key }) => key === "snapshot")?.value;
  if (snapshot === undefined) {
    throw new CairnError("S-5027", "Cannot run the script: no snapshot is given", {
      place: { file },
      hint: "Pass one, as in `--snapshot lts-22.44`. A script never uses the project's.",
    });
  }
  // A script that is linked into a folder of programs has all that it names beside the original.
  const paths = [
    ...flags.map(({ value }) => value),
    ...extraDependencies.flatMap((value) => [value, ...value.match(/[^\s,{}"']+/g) ?? []]),
  ].filter((path) => path !== "" && !isAbsolute(path));
  const start = paths.some((path) => exists(resolve(dirname(named), path))) ? named : file;
  // Scripts whose names collide only take turns: all that is saved states what it is for.
  const name = quickHash(JSON.stringify([start, snapshot, extraDependencies])).toString(16);
  return {
    directory: dirname(start),
    stackRoot: stackRoot && resolve(directory, stackRoot),
    withoutProject: true,
    flags: [
      { key: "install-ghc", flag: "script", value: "true" },
      ...flags,
      { key: "work-dir", flag: "script", value: `cairn/scripts/${name}` },
      ...await Promise.all(
        extraDependencies.map((value) => extraDependency(value, dirname(start))),
      ),
    ],
  };
}

async function extraDependency(value: string, directory: string): Promise<FlagSetting> {
  const setting = { key: "extra-deps", flag: "--extra-dep", value } as const;
  if (!YAML_SYNTAX.test(value)) return setting;
  const item = await (await import("../../platform/text/yaml.ts")).parseYaml(value, setting.flag);
  if (item.kind !== "mapping") return { ...setting, item };
  const entries = item.entries.map((entry) => withRepositoryFrom(directory, entry));
  return { ...setting, item: { ...item, entries } };
}

/** A repository's path would start from the project's folder, which for a script is the Stack root. */
function withRepositoryFrom(directory: string, entry: YamlEntry): YamlEntry {
  const { key, value } = entry;
  if (!["git", "hg"].includes(key) || value.kind !== "scalar") return entry;
  const path = resolve(directory, value.text);
  const isLocal = !value.text.includes(":") && exists(path);
  return isLocal ? { ...entry, value: { ...value, text: path } } : entry;
}
