import { CairnError } from "../../platform/error.ts";
import { exists } from "../../platform/files/files.ts";
import { Inputs } from "../../platform/files/inputs.ts";
import { dirname } from "../../platform/files/path.ts";
import type { YamlNode } from "../../platform/text/yaml.ts";
import type { Configuration } from "../../project/config/configuration.ts";
import { keysNamed } from "../../project/config/describe.ts";
import { isSetInFile, setInFile } from "../../project/config/edit.ts";
import { createGlobalProject } from "../../project/config/first_files.ts";
import { HACKAGE } from "../../project/config/keys/sources.ts";
import { settingsInFile } from "../../project/config/layers.ts";
import { hostOf, readConfiguration } from "../../project/config/load.ts";
import {
  globalProjectFile,
  locateProjectFile,
  locateRoots,
} from "../../project/config/locations.ts";
import { foreignFolder, requireOwnership } from "../../project/config/ownership.ts";
import { snapshotLocation } from "../../project/config/source_shapes.ts";
import { type KeyName, keyNames, keys } from "../../project/config/table.ts";
import { pinSnapshot, writtenSnapshot } from "../../project/global_project.ts";
import { resolveSnapshot } from "../../project/sources/snapshot_names.ts";
import { Sources } from "../../project/sources/sources.ts";
import { showPath } from "../../report/format.ts";
import type { CommandSession } from "../command_session.ts";

/** The configuration need not be valid, so that a wrong value can be mended with this command. */
export async function run(session: CommandSession): Promise<number> {
  const { line, options: { directory } } = session;
  const { path, value: given } = readOperands(line.operands);
  const key = keyAt(path);
  checkValue(path, given, directory);
  const { file, isGlobalProject } = fileFor(key, session);
  if (foreignFolder(file) && !await allowsDifferentUser(session)) requireOwnership(file);
  const isSnapshot = key === "snapshot" && path.length === 1;
  const value = isSnapshot ? await checkedSnapshot(session, given, file) : given;

  const isNew = isGlobalProject && !exists(file);
  if (isNew) createGlobalProject(file, isSnapshot ? value : await firstSnapshot(session));
  const { alias, exclusive } = keys[key];
  const replacesSynonym = exclusive || (path.length === 1 && !key.includes("."));
  const synonym = replacesSynonym ? [key, alias].find((name) => name !== path[0]) : undefined;
  // A key in a section cannot be renamed where it stands, and it would override its other spelling.
  const own = key.split(".");
  const keepsOwn = own.length > 1 && path[0] === alias && await isSetInFile(file, own);
  const written = keepsOwn ? own : path;
  const changed = await setInFile(file, { path: written, value, synonym }) || isNew;
  const outcome = `\`${written.join(".")}\` is ${changed ? "now" : "already"} \`${value}\``;
  const terminal = await session.terminal();
  terminal.print(`${showPath(file, directory)}: ${outcome}.`);
  if (isGlobalProject && keys[key].scope !== "project") {
    const text = `\`${key}\` has no effect in the global project's file`;
    const hint = "Pass `--global` to set it for all projects.";
    terminal.emit({ kind: "message", level: "warning", text, hint });
  }
  return 0;
}

function readOperands(operands: readonly string[]): { path: string[]; value: string } {
  // In Stack, this one key may be given without a value.
  const resets = operands.join(" ") === "package-index download-prefix";
  const words = resets ? [...operands, HACKAGE.downloadPrefix] : operands;
  return { path: words.slice(0, -1).flatMap((word) => word.split(".")), value: words.at(-1)! };
}

/** The key that holds the value at `path`, which may lead into it: `flags.app.fast`. */
function keyAt(path: readonly string[]): KeyName {
  const dotted = path.join(".");
  const holds = (name?: string) => name && `${dotted}.`.startsWith(`${name}.`);
  const key = keyNames.find((name) => holds(name) || holds(keys[name].alias));
  if (key) return key;
  throw new CairnError("C-1203", `Cannot set \`${dotted}\`: it is a section`, {
    hint: `Name one of its keys, such as \`${keysNamed(dotted)[0]}\`.`,
  });
}

/** Reads a file that holds only this value. What a file is warned of is an error here. */
function checkValue(path: readonly string[], text: string, directory: string): void {
  const place = { file: "" };
  const root = path.reduceRight<YamlNode>(
    (value, key) => ({ kind: "mapping", place, entries: [{ key, place, value }] }),
    { kind: "scalar", place, text, plain: true },
  );
  const warn = (text: string, _: unknown, hint?: string) => {
    throw new CairnError("C-1204", text, { hint });
  };
  try {
    settingsInFile(root, { directory, projectDirectory: directory, warn }, () => undefined);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    const isList = error.message.includes("expected a list");
    throw new CairnError(error.code, error.message.replace(/^Cannot read/, "Cannot set"), {
      hint: isList
        ? "`config set` sets single values. Edit the file to change a list."
        : error.hint,
    });
  }
}

/** Without the project file if that is broken, since it may be what is about to be mended. */
function readableConfiguration(
  { options }: CommandSession,
  inputs: Inputs,
): Promise<Configuration> {
  return readConfiguration(options, inputs, () => {})
    .catch(() => readConfiguration({ ...options, withoutProject: true }, inputs, () => {}));
}

async function allowsDifferentUser(session: CommandSession): Promise<boolean> {
  return session.line.isOn("allow-different-user") ||
    (await readableConfiguration(session, new Inputs())).get("allow-different-user");
}

/** As in Stack, `lts` becomes the newest LTS, and a snapshot that cannot be loaded is not set. */
async function checkedSnapshot(
  session: CommandSession,
  text: string,
  file: string,
): Promise<string> {
  const { signal } = session.signals;
  const [inputs, directory] = [new Inputs(), dirname(file)];
  const configuration = await readableConfiguration(session, inputs);
  const location = snapshotLocation.read(
    { kind: "scalar", text, plain: true, place: { file } },
    { name: "snapshot", directory, projectDirectory: directory, warn: () => {} },
  );
  const { emit } = await session.terminal();
  const pinned = await pinSnapshot({ configuration, inputs, emit, signal }, location);
  return location.kind === "file" ? text : writtenSnapshot(pinned);
}

/** For a new global project: that of the command line, or else the newest LTS. */
async function firstSnapshot(session: CommandSession): Promise<string> {
  const inputs = new Inputs();
  const configuration = await readableConfiguration(session, inputs);
  const { emit } = await session.terminal();
  const sources = new Sources({ configuration, inputs, emit, signal: session.signals.signal });
  try {
    return writtenSnapshot(await resolveSnapshot(sources, configuration.get("snapshot")));
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    throw new CairnError(error.code, error.message, {
      hint: "Outside a project the key goes to the global project, which needs a `--snapshot`. " +
        "Pass `--global` to set it for all projects instead.",
    });
  }
}

function fileFor(
  key: KeyName,
  { line, options }: CommandSession,
): { file: string; isGlobalProject?: boolean } {
  const inputs = new Inputs();
  const host = hostOf(options, inputs);
  const { stackRoot, userConfigFile } = locateRoots(host, options.stackRoot);
  const isProjectKey = keys[key].scope === "project";
  const refuse = (cause: string, hint: string) =>
    new CairnError("C-1205", `Cannot set \`${key}\`: ${cause}`, { hint });
  if (line.isOn("global") && line.isOn("project")) {
    throw refuse("`--global` and `--project` name different files", "Pass one of them.");
  }
  const isUserKey = keys[key].scope === "user";
  if (isUserKey && line.isOn("project")) {
    throw refuse("no project may set it", "Leave out `--project`.");
  }
  if (
    line.isOn("global") || isUserKey || (key === "recommend-stack-upgrade" && !line.isOn("project"))
  ) {
    if (isProjectKey) throw refuse("it belongs in a project's file", "Leave out `--global`.");
    return { file: userConfigFile };
  }
  const file = locateProjectFile(host, options.projectFile, (path) => inputs.isFile(path));
  if (file && !exists(file)) throw refuse(`\`${file}\` does not exist`, "Check its name.");
  if (file) return { file };
  return { file: globalProjectFile(host, stackRoot), isGlobalProject: true };
}
