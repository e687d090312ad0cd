/** Finding, reading and layering the configuration: flags, project, user, system, variables. */

import { CairnError } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import type { Inputs } from "../../platform/files/inputs.ts";
import { memoize } from "../../platform/files/memo.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { sharedDirectory } from "../../platform/files/state_folders.ts";
import { quickHash } from "../../platform/hash.ts";
import { hostPlatform } from "../../platform/platform.ts";
import type { YamlNode } from "../../platform/text/yaml.ts";
import type { Emit } from "../../report/events.ts";
import { checkConfiguration, warnOfGuessedText } from "./checks.ts";
import { Configuration } from "./configuration.ts";
import { createUserConfig } from "./first_files.ts";
import { NIXOS_MARK, withImplications } from "./implications.ts";
import {
  type FlagSetting,
  type LayerReading,
  settingsInFile,
  settingsInFlags,
  settingsInVariables,
} from "./layers.ts";
import { globalProjectFile, type Host, locateProjectFile, locateRoots } from "./locations.ts";
import { foreignFolder } from "./ownership.ts";
import { type KeyName, keys } from "./table.ts";

/** What the command line says about the configuration, as plain JSON. */
export interface ConfigurationOptions {
  /** The current folder. */
  readonly directory: string;
  readonly stackRoot?: string;
  readonly projectFile?: string;
  /** For scripts: no project file is read, and the Stack root stands in for the project's folder. */
  readonly withoutProject?: boolean;
  readonly flags?: readonly FlagSetting[];
}

export async function loadConfiguration(
  options: ConfigurationOptions,
  inputs: Inputs,
  emit: Emit,
): Promise<Configuration> {
  const configuration = await readConfiguration(options, inputs, emit);
  checkConfiguration(configuration, emit);
  return configuration;
}

/** Layers the settings, without asking whether Cairn can work with them. */
export async function readConfiguration(
  options: ConfigurationOptions,
  inputs: Inputs,
  emit: Emit,
): Promise<Configuration> {
  const { directory, withoutProject = false } = options;
  const host = hostOf(options, inputs);
  const { stackRoot, userConfigFile, systemConfigFile } = locateRoots(host, options.stackRoot);
  const ownFile = withoutProject
    ? undefined
    : locateProjectFile(host, options.projectFile, (path) => inputs.isFile(path));
  const projectFile = ownFile ?? globalProjectFile(host, stackRoot);
  const projectRoot = withoutProject ? stackRoot : dirname(projectFile);
  const isGlobalProject = !ownFile && !withoutProject;

  // Whether another user's root may be written to is only known once its files have been read.
  const memos = foreignFolder(stackRoot) ? undefined : join(sharedDirectory({ stackRoot }), "yaml");
  if (memos && !host.variable("STACK_CONFIG")) createUserConfig(userConfigFile);

  const layerAt = (base: string): LayerReading => ({
    directory: base,
    projectDirectory: ownFile ? projectRoot : directory,
    warn: (text, place, hint) => emit({ kind: "message", level: "warning", text, place, hint }),
  });
  const settings = settingsInFlags(options.flags ?? [], {
    ...layerAt(directory),
    projectDirectory: directory,
  });

  const read = async (file: string) => {
    const root = await readRemembered(file, memos, inputs);
    if (root) warnOfGuessedText(file, emit);
    return root;
  };
  const project = withoutProject ? undefined : await read(projectFile);
  if (ownFile && !project) {
    throw new CairnError("S-6602", `Cannot read the project file: \`${ownFile}\` does not exist`, {
      hint: `It is named by \`${options.projectFile ? "--stack-yaml" : "STACK_YAML"}\`.`,
    });
  }
  if (project) {
    const misplaced = (key: KeyName) =>
      keys[key].scope === "user"
        ? `No project may set it. It belongs in \`${userConfigFile}\`.`
        : isGlobalProject && keys[key].scope !== "project"
        ? `The global project only says what to build. This key belongs in \`${userConfigFile}\`.`
        : undefined;
    settings.push(...settingsInFile(project, layerAt(projectRoot), misplaced));
  }
  for (const file of new Set([userConfigFile, systemConfigFile ?? userConfigFile])) {
    const root = await read(file);
    const misplaced = (key: KeyName) =>
      keys[key].scope === "project" ? "It belongs in a project's `stack.yaml`." : undefined;
    if (root) settings.push(...settingsInFile(root, layerAt(dirname(file)), misplaced));
  }
  settings.push(...settingsInVariables(host, layerAt(directory)));

  return new Configuration(
    { projectFile, projectRoot, isGlobalProject, userConfigFile },
    { ...host, stackRoot, projectFile: project && projectFile },
    withImplications(settings, ownFile ? project : undefined, {
      os: host.os,
      isNixOs: exists(NIXOS_MARK),
    }),
  );
}

export function hostOf({ directory }: ConfigurationOptions, inputs: Inputs): Host {
  return { os: hostPlatform.os, directory, variable: (name) => inputs.variable(name) };
}

/** Parsing is quick, but importing the parser takes as long as all the rest of a start. */
export async function readRemembered(
  file: string,
  memos: string | undefined,
  inputs: Inputs,
): Promise<YamlNode | undefined> {
  const presence = inputs.presence(file);
  if (presence === "absent") return undefined;
  if (presence === "directory") {
    throw new CairnError("S-6602", `Cannot read \`${file}\`: it is a folder`);
  }
  const read = async (own: Inputs) =>
    (await import("../../platform/text/yaml.ts")).readYaml(file, own);
  if (!memos) return await read(inputs);
  const memo = join(memos, `${quickHash(file).toString(16)}.json`);
  // Docker's password, or a variable that is set for a container.
  return await memoize(
    memo,
    file,
    inputs,
    read,
    /registry-password|(password|token|secret|key)\w*=/i,
  );
}
