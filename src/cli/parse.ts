/** Stack's command-line syntax, read against a table of commands. */

import { CairnError } from "../platform/error.ts";
import { didYouMean } from "../platform/text/suggest.ts";
import { listNames } from "../platform/text/wording.ts";
import { refusal, type Support } from "../project/config/support.ts";
import { type Command, subcommandNamed } from "./command.ts";
import { CommandLine, type FlagUse } from "./command_line.ts";
import type { Flag } from "./flag.ts";
import { hintForSuites } from "./suite_arguments.ts";

export interface Parsed {
  /** From the root to the command that was named. */
  readonly commands: readonly Command[];
  readonly line: CommandLine;
}

export function parseArguments(root: Command, words: readonly string[]): Parsed {
  const commands = [root];
  const uses: FlagUse[] = [];
  const operands: string[] = [];
  const rest = [...words];
  let trailing: string[] | undefined;
  for (let word; (word = rest.shift()) !== undefined;) {
    if (!trailing && word === "--") trailing = [];
    else if (!trailing && /^-./.test(word)) uses.push(readFlag(word, rest, commands));
    else if (operands.length === 0 && takesAsCommand(commands.at(-1)!, word)) {
      const command = findSubcommand(word, commands);
      commands.push(command);
      refuseUnless(command.support, `run \`${nameOf(commands)}\``);
      // These come first, so that a flag which the user wrote overrides them.
      uses.unshift(...(command.implies ?? []).map((implied) => readFlag(implied, [], commands)));
    } else {
      operands.push(word);
      trailing?.push(word);
    }
  }
  const line = new CommandLine(uses, operands, trailing);
  if (!line.isOn("help")) checkOperands(commands, operands);
  return { commands, line };
}

export function nameOf(commands: readonly Command[]): string {
  return commands.map(({ name }) => name).join(" ");
}

function refuseUnless(support: Support, action: string): void {
  const reason = refusal(support);
  if (reason) throw new CairnError("C-1221", `Cannot ${action}: ${reason}`);
}

function misuse(commands: readonly Command[], cause: string, hint?: string): CairnError {
  const name = nameOf(commands);
  return new CairnError("C-1222", `Cannot run \`${name}\`: ${cause}`, {
    hint: hint ?? `See \`${name} --help\`.`,
  });
}

/** `ls dependencies` takes a subcommand or a target. */
function takesAsCommand(command: Command, word: string): boolean {
  return Boolean(command.subcommands && (!command.operands || subcommandNamed(command, word)));
}

function findSubcommand(word: string, commands: readonly Command[]): Command {
  const parent = commands.at(-1)!;
  const found = subcommandNamed(parent, word);
  if (found) return found;
  const names = parent.subcommands!.flatMap(({ name, aliases = [] }) => [name, ...aliases]);
  throw misuse(commands, `there is no command \`${word}\``, didYouMean(word, names));
}

/** Takes the flag's value from `rest`, or puts back what is left of a cluster such as `-vj4`. */
function readFlag(word: string, rest: string[], commands: readonly Command[]): FlagUse {
  const isLong = word.startsWith("--");
  const [, written = word, attached] =
    (isLong ? /^(--[^=]+)(?:=(.*))?$/s : /^(-.)(.+)?$/s).exec(word) ?? [];
  const { flag, text: spelling, isOn } = findFlag(written, commands);
  // A flag for a key is judged with the other layers, where its value is known.
  if (!flag.key) refuseUnless(flag.support, `use \`${spelling}\``);
  if (flag.takesValue) {
    const value = attached ?? rest.shift();
    if (value === undefined) throw misuse(commands, `\`${spelling}\` needs a value`);
    return { flag, spelling, value };
  }
  if (attached !== undefined) {
    if (isLong) throw misuse(commands, `\`${spelling}\` takes no value`);
    rest.unshift(`-${attached}`);
  }
  return { flag, spelling, value: String(isOn) };
}

type Spelling = Flag["spellings"][number] & { readonly flag: Flag };

function spellingsOf(commands: readonly Command[]): Spelling[] {
  return commands.flatMap(({ flags = [] }) => flags).flatMap((flag) =>
    flag.spellings.map((spelling) => ({ ...spelling, flag }))
  );
}

function findFlag(written: string, commands: readonly Command[]): Spelling {
  // A command's own spelling comes later, and so replaces a global one.
  const spellings = new Map(spellingsOf(commands).map((spelling) => [spelling.text, spelling]));
  const exact = spellings.get(written);
  if (exact) return exact;
  const matches = [...spellings.values()].filter(({ text }) => text.startsWith(written));
  const [first] = matches;
  if (!first) {
    throw misuse(
      commands,
      `there is no flag \`${written}\``,
      hintForFlag(written, commands, spellings.keys()),
    );
  }
  if (matches.every(({ flag, isOn }) => flag === first.flag && isOn === first.isOn)) return first;
  const names = listNames(matches.map(({ text }) => text));
  throw misuse(commands, `\`${written}\` is the start of several flags`, `Choose from ${names}.`);
}

function hintForFlag(
  written: string,
  commands: readonly Command[],
  known: Iterable<string>,
): string | undefined {
  const { subcommands = [], operands, implies = [] } = commands.at(-1)!;
  const owner = subcommands.find((command) =>
    spellingsOf([command]).some(({ text }) => text === written)
  );
  if (owner) return `Put it after a command that has it, such as \`${owner.name}\`.`;
  const hints = [
    written.startsWith("--") &&
    didYouMean(written.slice(2), Array.from(known, (text) => text.slice(2)))?.replace("`", "`--"),
    operands?.includes("--") && "Put `--` before arguments that are meant for the program.",
    hintForSuites(implies.includes("--test"), implies.includes("--bench")),
  ];
  return hints.filter(Boolean).join(" ") || undefined;
}

function checkOperands(commands: readonly Command[], given: readonly string[]): void {
  const { operands = "" } = commands.at(-1)!;
  const required = operands.replace(/\[.*\]/, "").match(/[A-Z]+/g) ?? [];
  const most = operands.includes("...") ? Infinity : operands.match(/[A-Z]+/g)?.length ?? 0;
  if (given.length < required.length) {
    throw misuse(commands, `${required[given.length]} is missing`);
  }
  if (given.length > most) {
    throw misuse(commands, `the argument \`${given[most]}\` is not expected`);
  }
}
