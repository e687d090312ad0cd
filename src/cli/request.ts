/** What the flags of the building commands ask for. */

import type { RoundOptions } from "../loop/round/options.ts";
import type { WatchOptions } from "../loop/watch/state.ts";
import { CairnError } from "../platform/error.ts";
import { resolve } from "../platform/files/path.ts";
import { splitWords } from "../platform/text/words.ts";
import type { BuildRequest } from "../project/plan/request.ts";
import type { Terminal } from "../report/terminal.ts";
import type { CommandLine } from "./command_line.ts";
import type { CommandSession } from "./command_session.ts";
import { testingOf } from "./testing.ts";

const WATCHING_ONLY = ["exec-restart", "stop-timeout", "watch-path", "clear"];
const STOP_TIMEOUT = "10";

export function roundOptions(session: CommandSession, targets: readonly string[]): RoundOptions {
  const { line, options } = session;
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
    changedSince: revisionOf(line),
    shard: shardOf(line),
    dryRun: line.isOn("dry-run"),
    watchAll: line.isOn("watch-all"),
  };
  const commands = {
    onSuccess: commandsOf(line, "exec"),
    restarted: commandsOf(line, "exec-restart"),
    onFailure: commandsOf(line, "on-fail"),
    always: commandsOf(line, "exec-always"),
  };
  const [errorsFile] = pathsOf(line, "errors-file").slice(-1);
  const [junitFile] = pathsOf(line, "junit").slice(-1);
  return {
    configuration: options,
    checkIsolation: (configuration, inputs) => session.checkIsolation(configuration, inputs),
    request,
    commands,
    stopTimeoutMs: parseStopTimeout(line.value("stop-timeout") ?? STOP_TIMEOUT),
    errorsFile: errorsFile && resolve(options.directory, errorsFile),
    junitFile: junitFile && resolve(options.directory, junitFile),
    testing: testingOf(line),
    json: line.isOn("json"),
    timings: line.isOn("timings"),
  };
}

/** The session's terminal, which with `--json` also streams its events. */
export async function roundTerminal(session: CommandSession): Promise<Terminal> {
  const terminal = await session.terminal();
  if (!session.line.isOn("json")) return terminal;
  return (await import("../report/json.ts")).withJson(terminal);
}

/** Nothing, unless the line asks for watching. */
export function watchOptions(line: CommandLine, round: RoundOptions): WatchOptions | undefined {
  const poll = line.isOn("file-watch-poll");
  if (poll || line.isOn("file-watch")) {
    const [clears, setsTitle] = [line.isOn("clear"), line.isOn("title", true)];
    return { ...round, poll, clears, setsTitle, extraPaths: pathsOf(line, "watch-path") };
  }
  const idle = WATCHING_ONLY.find((name) => line.value(name) !== undefined);
  if (idle === undefined) return undefined;
  throw new CairnError("C-1223", `Cannot use \`--${idle}\`: it only has a meaning while watching`, {
    hint: "Add `--file-watch`.",
  });
}

function pathsOf(line: CommandLine, name: string): string[] {
  const paths = line.values(name);
  if (!paths.includes("")) return paths;
  throw new CairnError("C-1224", `Cannot read \`--${name}\`: the path is empty`);
}

function parseStopTimeout(text: string): number {
  const [, number, unit] = /^(\d+(?:\.\d+)?)(m?s)?$/.exec(text) ?? [];
  if (number) return Number(number) * (unit === "ms" ? 1 : 1000);
  throw new CairnError(
    "C-1225",
    `Cannot read \`--stop-timeout\`: \`${text}\` is not a length of time`,
    { hint: "Write a number of seconds, such as `10` or `0.5`." },
  );
}

function revisionOf(line: CommandLine): string | undefined {
  const revision = line.value("changed-since");
  if (revision === "") {
    throw new CairnError("C-1251", "Cannot read `--changed-since`: the revision is empty");
  }
  if (revision === undefined || !(line.isOn("file-watch") || line.isOn("file-watch-poll"))) {
    return revision;
  }
  throw new CairnError("C-1252", "Cannot use `--changed-since` while watching", {
    hint: "Leave it out: each round builds and tests only what the save can reach.",
  });
}

function shardOf(line: CommandLine): BuildRequest["shard"] {
  const text = line.value("shard");
  if (text === undefined) return undefined;
  const [, index = 0, count = 0] = /^(\d{1,9})\/(\d{1,9})$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new CairnError("C-1253", `Cannot read \`--shard\`: \`${text}\` is not a shard`, {
    hint: "Write `I/N` with I from 1 to N, such as `2/4`.",
  });
}

function subsetOf(line: CommandLine): BuildRequest["subset"] {
  const [subset, other] = (["dependencies", "snapshot", "locals"] as const)
    .filter((name) => line.isOn(`only-${name}`));
  if (!other) return subset;
  throw new CairnError(
    "C-1226",
    `Cannot use \`--only-${subset}\` together with \`--only-${other}\``,
  );
}

export function parseCabalFlag(text: string): BuildRequest["flags"][number] {
  const match = /^(\*|[\p{L}\d-]+):(-?)([\p{L}\d_][\p{L}\d_-]*)$/u.exec(text);
  if (match) return { package: match[1]!, flag: match[3]!.toLowerCase(), value: match[2] === "" };
  throw new CairnError(
    "C-1227",
    `Cannot read \`--flag\`: \`${text}\` does not name a package and a flag`,
    { hint: "Write `PACKAGE:FLAG` to turn a flag on, and `PACKAGE:-FLAG` to turn it off." },
  );
}

function commandsOf(line: CommandLine, name: string): string[][] {
  const commands = line.values(name).map(splitWords);
  if (commands.every(([program]) => program)) return commands;
  throw new CairnError("C-1228", `Cannot read \`--${name}\`: the command is empty`);
}
