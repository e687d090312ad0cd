/** Help, written from the table of commands. It offers only what has an effect. */

import type { Support } from "../project/config/support.ts";
import type { Command } from "./command.ts";
import { nameOf } from "./parse.ts";

const WIDTH = 100;
/** A longer term has its description on the next line. */
const TERM_WIDTH = 32;

type Row = readonly [term: string, description: string];

export function helpFor(commands: readonly Command[]): string {
  const { summary, operands, subcommands, examples = [], load } = commands.at(-1)!;
  const name = nameOf(commands);
  const program = commands[0]!.name;
  const isRoot = commands.length === 1;
  const flags = commands.slice(isRoot ? 0 : 1).flatMap((command) => command.flags ?? []);
  // A global flag that only matters to some commands is listed with those, and Docker and Nix
  // have help of their own.
  const ownFlags = flags.filter((flag) => !subcommands?.some((each) => each.flags?.includes(flag)))
    .filter(({ key = "" }) => !/^(docker|nix)\.(?!enable)/.test(key));
  const choice = subcommands && (load ? "[COMMAND]" : "COMMAND");
  const usage = [name, choice, "[FLAGS]", operands].filter(Boolean).join(" ");
  return [
    summary,
    `Usage: ${usage}`,
    section(
      "Commands",
      (subcommands ?? []).filter(isOffered).map((command) => [command.name, command.summary]),
    ),
    section(
      isRoot ? "Global flags, before or after the command" : "Flags",
      ownFlags.filter(isOffered).map((flag) => [flag.synopsis, flag.summary]),
    ),
    section("Examples", examples.map(([words, effect]) => [`${program} ${words}`, effect])),
    isRoot ? "" : `For the global flags, see \`${program} --help\`.`,
  ].filter(Boolean).join("\n\n") + "\n";
}

/** The flags that stand for the keys of one section, such as `docker`. */
export function helpForKeys({ flags = [] }: Command, name: string): string {
  const own = flags.filter(({ key }) => key?.startsWith(`${name}.`));
  const rows = own.map(({ synopsis, summary }): Row => [synopsis, summary]);
  return `${section(`Flags for the keys under \`${name}\`, for any command`, rows)}\n`;
}

export function isOffered({ support }: { support: Support }): boolean {
  return support.status === "works";
}

function section(title: string, rows: readonly Row[]): string {
  if (rows.length === 0) return "";
  const column = Math.min(TERM_WIDTH, Math.max(...rows.map(([term]) => term.length))) + 4;
  const margin = `\n${" ".repeat(column)}`;
  const lines = rows.map(([term, description]) => {
    const start = term.length > TERM_WIDTH ? `  ${term}${margin}` : `  ${term}`.padEnd(column);
    return start +
      description.match(new RegExp(`\\S.{0,${WIDTH - column - 1}}(?= |$)|\\S+`, "g"))!.join(margin);
  });
  return [`${title}:`, ...lines].join("\n");
}
