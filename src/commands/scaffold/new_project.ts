/** Makes a project's files from a template. */

import { CairnError, type ErrorCode } from "../../platform/error.ts";
import { exists, stat, writeAtomically } from "../../platform/files/files.ts";
import { dirname, join } from "../../platform/files/path.ts";
import { showUrl } from "../../platform/network/http_client.ts";
import { capture } from "../../platform/process/tool.ts";
import { listNames } from "../../platform/text/wording.ts";
import { PACKAGE_NAME } from "../../project/config/shapes.ts";
import type { Context } from "../../project/context.ts";
import { wiredInPackages } from "../inspect/wired_in.ts";
import { defaultTemplate } from "./default_template.ts";
import type { NewFiles, Parameters } from "./hsfiles.ts";
import { downloadTemplate, localTemplate } from "./template_source.ts";

interface NewProject {
  readonly name: string;
  readonly template?: string;
  readonly parameters: Parameters;
  /** The current folder. */
  readonly directory: string;
  /** Put the files there, and not in a new folder. */
  readonly isBare: boolean;
  readonly overwrites: boolean;
}

/** Stack's name for its default template. */
const BUILT_IN = /^new-template(\.hsfiles)?$/;

/** Gives the project's folder. Nothing is written unless all of the template can be. */
export async function createProject(context: Context, project: NewProject): Promise<string> {
  const { name, directory, isBare, overwrites } = project;
  const refuse = (code: ErrorCode, cause: string, hint: string): never => {
    throw new CairnError(code, `Cannot create \`${name}\`: ${cause}`, { hint });
  };
  if (!PACKAGE_NAME.test(name)) {
    refuse(
      "C-4202",
      "that is not a package's name",
      "Join words of letters and digits with `-`, as in `my-app`. Each word needs a letter.",
    );
  }
  if (wiredInPackages().includes(name)) {
    refuse("S-5682", "GHC reserves that name", "Choose another.");
  }
  const folder = isBare ? directory : join(directory, name);
  if (!isBare && exists(folder)) {
    refuse(
      "S-2135",
      `\`${folder}\` exists already`,
      "To add files to a folder, use `--bare` inside it.",
    );
  }
  const files = await filesOf(context, project);
  const taken = [...files.keys()].filter((path) => exists(join(folder, path)));
  if (taken.length > 0 && !overwrites) {
    refuse("S-3113", `it would overwrite ${listNames(taken)}`, "Pass `--force` to allow that.");
  }
  for (const path of files.keys()) {
    let blocked = stat(join(folder, path))?.isDirectory && path;
    for (let above = dirname(path); above !== "."; above = dirname(above)) {
      if (stat(join(folder, above))?.isFile) blocked = above;
    }
    if (blocked) {
      refuse("C-1400", `\`${blocked}\` is in the way of \`${path}\``, "Move it elsewhere.");
    }
  }
  for (const [path, content] of files) writeAtomically(join(folder, path), content);
  context.emit({ kind: "message", level: "info", text: `Created \`${name}\` in \`${folder}\`` });
  if (context.configuration.get("templates.scm-init")) await startRepository(context, folder);
  return folder;
}

async function filesOf(context: Context, project: NewProject): Promise<NewFiles> {
  const { configuration, emit } = context;
  const { name } = project;
  const capitalised = ([first, ...rest]: string) =>
    first!.toUpperCase() + rest.join("").toLowerCase();
  const parameters = {
    "year": String(new Date().getFullYear()),
    ...configuration.get("templates.params"),
    name,
    "name-as-varid": name.replaceAll("-", "_"),
    "name-as-module": name.split("-").map(capitalised).join(""),
    ...project.parameters,
  };
  const template = project.template ?? configuration.get("default-template") ?? "new-template";
  const local = localTemplate(template, project.directory);
  if (local === undefined && BUILT_IN.test(template)) return defaultTemplate(parameters);
  const text = local ?? await downloadTemplate(context, template);
  const { expandTemplate } = await import("./hsfiles.ts");
  const { files, missing } = expandTemplate(showUrl(template), text, parameters);
  if (missing.length > 0) {
    emit({
      kind: "message",
      level: "warning",
      text: `The template has no value for ${listNames(missing)}`,
      hint: `Pass \`-p ${missing[0]}:VALUE\`, or set \`params\` under \`templates\` in ` +
        `\`${configuration.userConfigFile}\`.`,
    });
  }
  return files;
}

/** The project is of use without a repository, so a failure is only a warning. */
async function startRepository({ emit, signal }: Context, directory: string): Promise<void> {
  try {
    const invocation = { program: "git", arguments: ["init"], directory };
    await capture("start a repository", invocation, { signal });
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    emit({ kind: "message", level: "warning", text: error.message });
  }
}
