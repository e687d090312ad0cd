/** `new` and `init`. Neither reads the project file of a folder above. */

import { type InitOptions, initProject } from "../../commands/scaffold/init.ts";
import { createProject } from "../../commands/scaffold/new_project.ts";
import { CairnError } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { join } from "../../platform/files/path.ts";
import type { Context } from "../../project/context.ts";
import type { CommandSession } from "../command_session.ts";

export async function create(session: CommandSession): Promise<number> {
  const { line } = session;
  const [name, template, ...folders] = line.operands;
  const options = initOptions(session, folders);
  const context = await contextOf(session);
  const directory = await createProject(context, {
    name: name!,
    template,
    parameters: Object.fromEntries(line.values("param").map(parseParameter)),
    directory: session.options.directory,
    isBare: line.isOn("bare"),
    overwrites: options.overwrites,
  });
  if (line.isOn("init", true) && (options.overwrites || !exists(join(directory, "stack.yaml")))) {
    await initProject(context, directory, options);
  }
  return 0;
}

export async function init(session: CommandSession): Promise<number> {
  const options = initOptions(session, session.line.operands);
  await initProject(await contextOf(session), session.options.directory, options);
  return 0;
}

async function contextOf(session: CommandSession): Promise<Context> {
  const options = { ...session.options, withoutProject: true };
  return await session.context((await session.terminal(options)).emit, options);
}

function initOptions({ line }: CommandSession, folders: readonly string[]): InitOptions {
  return {
    folders,
    ignoresSubfolders: line.isOn("ignore-subdirs"),
    omitsPackages: line.isOn("omit-packages"),
    overwrites: line.isOn("force"),
    readsCabalProject: line.isOn("cabal-project", true),
  };
}

function parseParameter(text: string): [string, string] {
  const [, key, value] = /^([^:]+):(.+)$/s.exec(text) ?? [];
  if (key) return [key, value!];
  throw new CairnError(
    "C-1211",
    `Cannot read \`--param\`: \`${text}\` is not of the form \`KEY:VALUE\``,
  );
}
