import type { Command } from "../../src/cli/command.ts";
import { type Flag, flag } from "../../src/cli/flag.ts";
import { cairn } from "../../src/cli/table.ts";
import { STACK_VERSION, type Support } from "../../src/project/config/support.ts";
import { type KeyName, keyNames, keys } from "../../src/project/config/table.ts";
import { commandPattern, type Evidence, wordPattern } from "./evidence.ts";
import { code, page, table } from "./markdown.ts";

const INTRODUCTION = `# Compatibility with Stack

To learn whether a key, a command or a flag of Stack ${STACK_VERSION} works in Cairn, look it up below.
Cairn's own are listed among them. To try a whole project without compiling it, run this there:

\`\`\`sh
cairn build --test --dry-run
\`\`\`

[Configuration](configuration.md) says what each key means. The tables on this page use these words:`;

const LEGEND = table(["Word", "Meaning"], [
  ["works", "It does what it does in Stack."],
  ["no effect", "It is accepted and changes nothing, for the reason given."],
  ["refused", "Using it is an error, for the reason given. A key may be set to its default."],
  ["real", "A test runs the executable with it."],
  ["stand-in", "The same, but a script or a loopback server plays the other side."],
  ["unit", "Only tests of a part of Cairn use it."],
  ["untested", "No test names it."],
]);

const METHOD =
  `The tables in the source state how each row is tested. The generator lowers that to \
"unit" when no test that runs the executable names the row, and to "untested" when no test does. \
All tests run on Linux.`;

export function compatibilityPage(evidence: Evidence): string {
  const cells = (support: Support, mention: RegExp) => [
    statusOf(support),
    support.status === "works" ? evidence.judge(support.tested, mention) ?? "untested" : "",
  ];
  const flagRow = ({ synopsis, support, spellings }: Flag) => [
    code(synopsis),
    ...cells(support, wordPattern(spellings.map(({ text }) => text))),
  ];
  const commands = (cairn.subcommands ?? []).flatMap((command) => descend([command]));
  // Commands such as `build` and `test` share one list of flags.
  const owners = Map.groupBy(commands, (path) => path.at(-1)!.flags);
  return page(
    INTRODUCTION,
    LEGEND,
    METHOD,
    Deno.readTextFileSync(new URL("user_guide.md", import.meta.url)).trimEnd(),
    "## Keys",
    "A key's flag has the status of the key, and may be given to any command.",
    table(
      ["Key", "Flag", "Status", "Tested"],
      keyNames.toSorted().map((name) => {
        const { flag, support } = keys[name];
        return [code(name), code(flag), ...cells(support, keyPattern(name))];
      }),
    ),
    "## Commands",
    table(
      ["Command", "Status", "Tested"],
      commands.map((path) => {
        const names = path.map(({ name, aliases = [] }) => [name, ...aliases]);
        const title = names.map((each) => each.join("/")).join(" ");
        return [code(title), ...cells(path.at(-1)!.support, commandPattern(names))];
      }),
    ),
    "## Flags",
    ...[[cairn.flags, undefined] as const, ...owners].flatMap(([flags = [], paths]) => {
      const own = flags.filter(({ key }) => !key);
      const title = paths?.map((path) => code(path.map(({ name }) => name).join(" "))).join(", ");
      if (own.length === 0) return [];
      return [`### ${title ?? "Global"}`, table(["Flag", "Status", "Tested"], own.map(flagRow))];
    }),
  );
}

function descend(path: readonly Command[]): (readonly Command[])[] {
  return [path, ...(path.at(-1)!.subcommands ?? []).flatMap((next) => descend([...path, next]))];
}

/** A key counts as named where it is set in a file, or where its flag or its variable is used. */
function keyPattern(name: KeyName): RegExp {
  const { flag: synopsis, alias, variable, support } = keys[name];
  const inFile = [name, alias].flatMap((each) => each ? `${each.split(".").at(-1)}:` : []);
  const flags = synopsis ? flag(synopsis, "", support).spellings.map(({ text }) => text) : [];
  return wordPattern([...inFile, ...flags, ...variable ? [variable] : []]);
}

export function statusOf(support: Support): string {
  switch (support.status) {
    case "works":
      return "works";
    case "no-effect":
      return `no effect: ${support.reason}`;
    case "refused":
      return `refused: ${support.reason}`;
  }
}
