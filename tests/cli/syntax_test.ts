import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseArguments } from "../../src/cli/parse.ts";
import { cairn } from "../../src/cli/table.ts";
import { splitWords } from "../../src/platform/text/words.ts";

const parse = (text) => parseArguments(cairn, text.split(" ")).line;

function* commandPaths(command = cairn, path = []) {
  yield [command, path];
  for (const child of command.subcommands ?? []) yield* commandPaths(child, [...path, child.name]);
}

Deno.test("a value may be attached, separate or clustered, before or after the command", () => {
  for (
    const text of [
      "-j4 build",
      "build -j 4",
      "--jobs=4 build",
      "build --jo 4",
      "build -vj4",
      "-j1 build -j4",
    ]
  ) {
    assert.equal(parse(text).value("jobs"), "4", text);
  }
  assert.deepEqual(parse("build --ghc-options -O2 --ghc-options=-DA=1").values("ghc-options"), [
    "-O2",
    "-DA=1",
  ]);
});

Deno.test("the last switch wins, also over what the command implies", () => {
  assert.equal(parse("test").isOn("test"), true);
  assert.equal(parse("--no-test test").isOn("test"), false);
  assert.equal(parse("build --no-keep-going --keep-going").isOn("keep-going"), true);
});

Deno.test("a whole flag beats a longer one, and a prefix must be unambiguous", () => {
  assert.equal(parse("build --file-watch").isOn("file-watch-poll"), false);
  assert.equal(parse("build --ped").isOn("pedantic"), true);
  assert.equal(parse("build --colo never").value("color"), "never");
  assert.throws(() => parse("build --file"), /start of several flags/);
});

Deno.test("everything after `--` is an operand", () => {
  const line = parse("exec ghc --cwd x -- --help -- -v");
  assert.deepEqual(line.operands, ["ghc", "--help", "--", "-v"]);
  assert.equal(line.isOn("help"), false);
});

Deno.test("a command's own flag hides the global one only after the command", () => {
  const line = parse("--stack-root /r path --stack-root");
  assert.equal(line.configurationOptions("/").stackRoot, "/r");
});

Deno.test("subcommands nest, with their aliases and their parents' flags", () => {
  const { support } = cairn;
  const inner = { name: "list", aliases: ["ls"], support, operands: "KEY [VALUE]" };
  const root = { ...cairn, subcommands: [{ name: "outer", support, subcommands: [inner] }] };
  const { commands, line } = parseArguments(root, ["outer", "-j2", "ls", "key"]);
  assert.equal(commands.at(-1), inner);
  assert.deepEqual([line.value("jobs"), line.operands], ["2", ["key"]]);
  assert.throws(() => parseArguments(root, ["outer", "ls", "a", "b", "c"]), /`c` is not expected/);
});

Deno.test("a mistake is named, with what was probably meant", () => {
  const cases = [
    ["biuld", /no command `biuld`/, /`build`/],
    ["build --pedantik", /no flag `--pedantik`/, /`--pedantic`/],
    ["--fast build", /no flag `--fast`/, /after a command/],
    ["exec ls -l", /no flag `-l`/, /Put `--` before/],
    ["exec", /PROGRAM is missing/, /cairn exec --help/],
    ["build --exec", /needs a value/, /--help/],
    ["build --fast=yes", /takes no value/, /--help/],
  ];
  for (const [text, message, hint] of cases) assert.throws(() => parse(text), { message, hint });
  assert.throws(() => parse("build --only-configure"), /without a separate configure step/);
});

Deno.test("no command has a spelling twice, and every example is a use of its command", () => {
  for (const [command, path] of commandPaths()) {
    const spellings = (command.flags ?? []).flatMap(({ spellings }) =>
      spellings.map(({ text }) => text)
    );
    assert.deepEqual(spellings, [...new Set(spellings)]);
    if (command.support.status === "works") assert.ok(command.examples?.length, command.name);
    for (const [example] of command.examples ?? []) {
      const words = example.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", ""));
      assert.ok(parseArguments(cairn, words).commands.includes(command), `${path}: ${example}`);
    }
  }
});

Deno.test("double quotes group words as they do for Stack", async () => {
  assert.deepEqual(splitWords(` a  "b c"d 'e f' g\\h "" `), [
    "a",
    "b c",
    "d",
    "e f",
    "g\\h",
    "",
  ]);
  assert.throws(() => splitWords('a "b\\"'), /never closed/);
  const quote = (word) => `"${word.replace(/["\\]/g, "\\$&")}"`;
  await fc.assert(
    fc.property(
      fc.array(fc.string()),
      (words) => assert.deepEqual(splitWords(words.map(quote).join(" ")), [...words]),
    ),
    { seed: 1 },
  );
});
