import assert from "node:assert/strict";
import * as fc from "fast-check";
import { splitWords } from "../../src/platform/text/words.ts";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const echo = (name) =>
  `import System.Environment\nmain = getArgs >>= \\a -> putStrLn ("${name} " ++ show a)\n`;

Deno.test("single quotes group a word or an option's value, and any other apostrophe is text", () => {
  const readings = {
    "--match 'empty list' -v": ["--match", "empty list", "-v"],
    "--match='empty list' --seed='1'": ["--match=empty list", "--seed=1"],
    "-with-rtsopts='-N -T'": ["-with-rtsopts=-N -T"],
    [`-p '$0=="a \\ b"' ''`]: ["-p", '$0=="a \\ b"', ""],
    "-m 'it'\\''s here' 'it's there'": ["-m", "it's here", "it's there"],
    "don't foldl' scanl'": ["don't", "foldl'", "scanl'"],
    "'tis fine": ["'tis", "fine"],
    "-DA='a' -DSPACE=' '": ["-DA='a'", "-DSPACE='", "'"],
    [`"it's" "'a'"`]: ["it's", "'a'"],
    [`'tis "the dogs' bone"`]: ["'tis", "the dogs' bone"],
  };
  for (const [text, words] of Object.entries(readings)) assert.deepEqual(splitWords(text), words);

  const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;
  fc.assert(
    fc.property(
      fc.array(fc.string({ unit: fc.constantFrom(..."ab '\"=-") })),
      (words) => assert.deepEqual(splitWords(words.map(quote).join(" ")), [...words]),
    ),
    { seed: 1 },
  );
});

Deno.test("a suite gets quoted arguments from flags and keys, and those after -- get a hint", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["."], `build: {test-arguments: {additional-args: "-m 'a b'"}}`),
    "p.cabal": cabalFile("p", {
      "test-suite spec": { "type": "exitcode-stdio-1.0", "main-is": "Spec.hs" },
    }),
    "Spec.hs": echo("got"),
  });
  assert.match((await box.succeeds("test --fast")).stdout, /got \["-m","a b"\]/);
  const flags = ["--ta", "-p 'c d' it's", "--exec", "sh -c 'echo ran $0' it"];
  const { stdout } = await box.succeeds(["test", "--fast", ...flags]);
  assert.match(stdout, /got \["-p","c d","it's","-m","a b"\]\nran it\n/);

  const hints = [
    [["test", "--", "--match", "a b"], `\`--ta '--match "a b"'\``],
    [["build", "--test", "p", "--", "/a/"], "`--ta '/a/'`"],
    [["bench", "--", "--csv", "out"], "`--ba '--csv out'`"],
    [["test", "--seed", "x"], "`--ta ARGS`"],
  ];
  for (const [words, hint] of hints) {
    const { stderr } = await box.fails(words);
    assert.ok(stderr.includes(hint), stderr);
  }
  await box.succeeds("test --fast -- p:spec");
});

Deno.test("run takes any name of an executable, and never hands a target to another", async () => {
  const program = (name) => ({ "main-is": `${name}.hs` });
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    "a/a.cabal": cabalFile("a", {
      "executable first": program("First"),
      "executable tool": program("Tool"),
      "test-suite spec": { "type": "exitcode-stdio-1.0", ...program("Spec") },
    }),
    "b/b.cabal": cabalFile("b", { "executable tool": program("Tool") }),
    "a/First.hs": echo("first"),
    "b/Tool.hs": echo("b"),
  });
  const outputs = {
    "b:exe:tool x": 'b ["x"]',
    "b:tool": "b []",
    ":first -- -x": 'first ["-x"]',
    ":8080": 'first [":8080"]',
    "host:port": 'first ["host:port"]',
    "-- a:word": 'first ["a:word"]',
  };
  for (const [words, output] of Object.entries(outputs)) {
    assert.equal((await box.succeeds(`run --fast ${words}`)).stdout, `${output}\n`);
  }
  for (const target of ["a:exe:frist", "a:test:spec", ":spec", "c:exe:tool", ":tool"]) {
    const { stdout, stderr } = await box.fails(["run", target]);
    assert.equal(stdout, "");
    assert.match(stderr, /Choose from .*`a:exe:tool`.*`b:exe:tool`/);
  }
});
