/** What may come next on a command line, worked out from the table of commands. */

import { targetNames } from "../../commands/inspect/targets.ts";
import type { CabalFile } from "../../haskell/cabal/cabal_file.ts";
import { readDirectory, stat } from "../../platform/files/files.ts";
import { type Command, subcommandNamed } from "../command.ts";
import { CommandLine, type FlagUse } from "../command_line.ts";
import type { Flag } from "../flag.ts";
import { isOffered } from "../help.ts";

interface Candidate {
  readonly word: string;
  readonly summary?: string;
}

/** Gives the packages of the project that these flags choose. */
export type Packages = (line: CommandLine) => Promise<readonly CabalFile[]>;

const CHOICES: Readonly<Record<string, readonly string[]>> = {
  "verbosity": ["silent", "error", "warn", "info", "debug"],
  "color": ["always", "auto", "never"],
  "pvp-bounds": ["none", "lower", "upper", "both"].flatMap((it) => [it, `${it}-revision`]),
};

/** `before` are the finished words after the program's name. They need not be valid. */
export async function candidatesFor(
  root: Command,
  before: readonly string[],
  typed: string,
  packages: Packages,
): Promise<Candidate[]> {
  const { commands, line, pending, flagsHaveEnded } = follow(root, before);
  const { subcommands = [], operands = "" } = commands.at(-1)!;
  const [, written, value] = /^(--[^=]+)=(.*)$/s.exec(typed) ?? [];
  const attached = !pending && written ? findFlag(commands, written) : undefined;
  const flag = pending ?? attached;
  const files = () => packages(line);
  let found: Candidate[];
  if (flag) {
    const prefix = attached ? `${written}=` : "";
    const kind = flag.name === "flag" ? "CABAL-FLAG" : flag.synopsis.split(" ").at(-1)!;
    const words = CHOICES[flag.name] ?? await valuesOf(kind, attached ? value! : typed, files);
    found = words.map((word) => ({ word: prefix + word }));
  } else if (typed.startsWith("-") && !flagsHaveEnded) {
    found = flagsOf(commands).filter(isOffered).flatMap(({ spellings, summary }) =>
      spellings.map(({ text }) => ({ word: text, summary }))
    );
  } else {
    const kinds = operands.match(/[A-Z]+/g) ?? [];
    const kind = kinds[line.operands.length] ??
      (operands.includes("...") ? kinds.at(-1) : undefined);
    found = [
      ...(line.operands.length > 0 ? [] : subcommands).filter(isOffered)
        .map(({ name, summary }) => ({ word: name, summary })),
      ...(kind ? await valuesOf(kind, typed, files) : []).map((word) => ({ word })),
    ];
  }
  const matching = found.filter(({ word }) => word.startsWith(typed));
  return [...new Map(matching.map((candidate) => [candidate.word, candidate])).values()];
}

function follow(
  root: Command,
  words: readonly string[],
): { commands: Command[]; line: CommandLine; pending?: Flag; flagsHaveEnded: boolean } {
  const commands = [root];
  const uses: FlagUse[] = [];
  const operands: string[] = [];
  let pending: Flag | undefined;
  let flagsHaveEnded = false;
  for (const word of words) {
    if (pending) {
      uses.push({ flag: pending, spelling: `--${pending.name}`, value: word });
      pending = undefined;
    } else if (!flagsHaveEnded && word.startsWith("-")) {
      flagsHaveEnded = word === "--";
      const [, spelling = "", value] = /^([^=]*)(?:=(.*))?$/s.exec(word)!;
      const flag = findFlag(commands, spelling);
      if (flag?.takesValue && value === undefined) pending = flag;
      else if (flag?.takesValue) uses.push({ flag, spelling, value: value! });
    } else {
      const command = operands.length === 0 && subcommandNamed(commands.at(-1)!, word);
      if (command) commands.push(command);
      else operands.push(word);
    }
  }
  return { commands, line: new CommandLine(uses, operands), pending, flagsHaveEnded };
}

function flagsOf(commands: readonly Command[]): Flag[] {
  return commands.flatMap(({ flags = [] }) => flags);
}

function findFlag(commands: readonly Command[], written: string): Flag | undefined {
  return flagsOf(commands).findLast(({ spellings }) => spellings.some((it) => it.text === written));
}

/** `kind` is the word that help has for the value. */
async function valuesOf(
  kind: string,
  typed: string,
  packages: () => Promise<readonly CabalFile[]>,
): Promise<string[]> {
  const names = async () => (await packages()).map(({ name }) => name);
  const components = async (kind?: string) =>
    (await packages()).flatMap(({ components }) => components)
      .filter((each) => kind ? each.kind === kind : each.kind !== "library").map(({ name }) =>
        name
      );
  switch (kind) {
    case "TARGET":
      if (/^\.|\//.test(typed)) return paths(typed, true);
      if (typed.startsWith(":")) return (await components()).map((name) => `:${name}`);
      return [...await names(), ...targetNames(await packages())];
    case "PACKAGE":
    case "PACKAGES":
      return await names();
    case "COMPONENT":
      return await components();
    case "EXECUTABLE":
    case "PROGRAM":
      return typed.includes("/") ? paths(typed, false) : await components("executable");
    case "CABAL-FLAG":
      return (await packages()).flatMap(({ name, flags }) =>
        flags.flatMap((flag) => [`${name}:${flag.name}`, `${name}:-${flag.name}`])
      );
    default:
      return /^(DIR|FILE|PATH|ITEM|TEMPLATE|ARGUMENT)/.test(kind)
        ? paths(typed, kind === "DIR")
        : [];
  }
}

function paths(typed: string, onlyFolders: boolean): string[] {
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  const real = folder.replace(/^~(?=\/)/, () => Deno.env.get("HOME") ?? "~") || "./";
  return readDirectory(real)
    .filter(({ name }) => !name.startsWith(".") || typed.startsWith(`${folder}.`))
    .filter(({ name }) => !onlyFolders || stat(real + name)?.isDirectory)
    .map(({ name }) => folder + name);
}
