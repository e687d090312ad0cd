/** `cairn File.hs`, as a `#!` line has it: the rest of the command line is in the file. */

import { CairnError } from "../platform/error.ts";
import { readBytes, stat } from "../platform/files/files.ts";
import { resolve } from "../platform/files/path.ts";
import { keys } from "../project/config/table.ts";
import type { BuildEvent } from "../report/events.ts";
import { type Command, subcommandNamed } from "./command.ts";
import { CommandLine } from "./command_line.ts";
import { parseArguments, type Parsed } from "./parse.ts";

export interface Reading extends Parsed {
  /** Set when a file is run without a word on how. */
  readonly warning?: BuildEvent;
}

/** Like `parseArguments`, but a file may stand where the command would. */
export async function readCommandLine(root: Command, words: readonly string[]): Promise<Reading> {
  let parsed: Parsed;
  try {
    parsed = parseArguments(root, words);
  } catch (error) {
    // A project may well have a shell script called `test`.
    const index = words.findIndex((word, index) =>
      !subcommandNamed(root, word) && isFile(word) && onlyFlags(root, words.slice(0, index))
    );
    if (index < 0) throw error;
    return await interpret(root, words.slice(0, index), words[index]!, words.slice(index + 1));
  }
  const { commands, line } = parsed;
  const [file = ""] = line.operands;
  if (commands.at(-1)!.name !== "script" || line.value("snapshot") || !isFile(file)) return parsed;

  // Without a snapshot `script` could only fail, so the comment has its say, below the user's.
  const own = await interpret(root, [], file, []);
  if (own.commands.at(-1) !== commands.at(-1)) return parsed;
  const uses = [...own.line.uses.slice(1), ...line.uses];
  return { commands, line: new CommandLine(uses, line.operands) };
}

async function interpret(
  root: Command,
  flags: readonly string[],
  file: string,
  fileArguments: readonly string[],
): Promise<Reading> {
  const { readOptionsComment } = await import("../commands/script/comment.ts");
  const { decodeText } = await import("../platform/text/text.ts");
  const path = resolve(file);
  const comment = readOptionsComment(decodeText(readBytes(path) ?? new Uint8Array()), path);
  const place = { file: path, line: comment?.line };
  if (!comment?.words.length) {
    const text = "The file has no options, so `runghc` runs it";
    const hint = "Start the file with a line such as `-- stack script --snapshot lts-22.44`.";
    return {
      ...parseArguments(root, [...flags, "runghc", "--", file, ...fileArguments]),
      warning: { kind: "message", level: "warning", text, place, hint },
    };
  }

  const { words } = comment;
  const end = words.includes("--") ? words.indexOf("--") : words.length;
  const forbidden = root.flags!.filter(({ key }) => key && keys[key].scope === "user")
    .flatMap(({ spellings }) => spellings)
    .find(({ text }) => words.slice(0, end).some((word) => word.split("=")[0] === text));
  if (forbidden) {
    const cause = `no file may set \`${forbidden.text}\``;
    const hint = "Pass it on the command line, before the file's name.";
    throw new CairnError("C-1217", `Cannot read the script's options: ${cause}`, { place, hint });
  }
  try {
    return parseArguments(root, [
      // A script's stderr is its own, unless something goes wrong.
      "--verbosity=error",
      ...flags,
      ...words.slice(0, end),
      ...["--", file, ...fileArguments],
      ...words.slice(end + 1),
    ]);
  } catch (error) {
    if (!(error instanceof CairnError)) throw error;
    if (!onlyFlags(root, words.slice(0, end))) {
      throw new CairnError(error.code, error.message, { place, hint: error.hint });
    }
    throw new CairnError("C-1218", "Cannot read the script's options: they name no command", {
      place,
      hint: "Add `script`, or `runghc` to use the project around the file.",
    });
  }
}

function onlyFlags(root: Command, words: readonly string[]): boolean {
  try {
    return parseArguments(root, words).commands.length === 1;
  } catch {
    return false;
  }
}

/** Any argument is tried, and most are not paths at all. */
function isFile(word: string): boolean {
  try {
    return stat(word)?.isFile ?? false;
  } catch {
    return false;
  }
}
