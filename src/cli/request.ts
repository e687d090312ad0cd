/** What the flags of the building commands ask for. */

import type { RoundOptions } from "../hooks/round.ts";
import type { BuildRequest } from "../plan/request.ts";
import { CairnError } from "../system/error.ts";
import { splitWords } from "../system/words.ts";
import type { CommandLine } from "./command_line.ts";
import type { Session } from "./session.ts";

export function roundOptions({ line, options }: Session, targets: readonly string[]): RoundOptions {
  const request: BuildRequest = {
    targets,
    directory: options.directory,
    flags: line.values("flag").map(parseCabalFlag),
    ghcOptions: [
      ...(line.isOn("pedantic") ? ["-Wall", "-Werror"] : []),
      ...(line.isOn("fast") ? ["-O0"] : []),
      ...line.values("ghc-options").flatMap(splitWords),
    ],
    programOptions: line.uses.filter(({ flag }) => flag.name.endsWith("-option"))
      .map(({ flag, value }) => `--${flag.name}=${value}`),
    runtimeOptions: [...line.isOn("trace") ? ["-xc"] : [], ...line.isOn("profile") ? ["-p"] : []],
    subset: subsetOf(line),
    dryRun: line.isOn("dry-run"),
    watchAll: line.isOn("watch-all"),
  };
  const commands = {
    onSuccess: commandsOf(line, "exec"),
    onFailure: commandsOf(line, "on-fail"),
    always: commandsOf(line, "exec-always"),
  };
  return { configuration: options, request, commands };
}

function subsetOf(line: CommandLine): BuildRequest["subset"] {
  const [subset, other] = (["dependencies", "snapshot", "locals"] as const)
    .filter((name) => line.isOn(`only-${name}`));
  if (!other) return subset;
  throw new CairnError(`Cannot use \`--only-${subset}\` together with \`--only-${other}\``);
}

export function parseCabalFlag(text: string): BuildRequest["flags"][number] {
  const match = /^(\*|[\p{L}\d-]+):(-?)([\p{L}\d_][\p{L}\d_-]*)$/u.exec(text);
  if (match) return { package: match[1]!, flag: match[3]!.toLowerCase(), value: match[2] === "" };
  throw new CairnError(`Cannot read \`--flag\`: \`${text}\` does not name a package and a flag`, {
    hint: "Write `PACKAGE:FLAG` to turn a flag on, and `PACKAGE:-FLAG` to turn it off.",
  });
}

function commandsOf(line: CommandLine, name: string): string[][] {
  const commands = line.values(name).map(splitWords);
  if (commands.every(([program]) => program)) return commands;
  throw new CairnError(`Cannot read \`--${name}\`: the command is empty`);
}
