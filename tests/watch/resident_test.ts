import assert from "node:assert/strict";
import { WarmLoop } from "../check/support.ts";
import { cabalFile, editUnseen, modulesOf, projectFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { hasResidentCompiler, isRunning } from "../support/watching.ts";

const test = (name, fn) => Deno.test({ name, ignore: !hasResidentCompiler, fn });

const RESIDENT = "was compiled by its resident GHC";
const low = (word, more = "") => `module Low where\n${more}low :: String\nlow = "${word}"\n`;

function project(files = {}, fields = {}) {
  return new Sandbox({
    "stack.yaml": projectFile(["low", "app"]),
    "low/low.cabal": cabalFile("low", { library: { "exposed-modules": "Low, Mid", ...fields } }),
    "low/Low.hs": low("one"),
    "low/Mid.hs": "module Mid where\nimport Low\nmid :: String\nmid = low\n",
    "app/app.cabal": cabalFile("app", {
      "test-suite spec": {
        type: "exitcode-stdio-1.0",
        "main-is": "Main.hs",
        "build-depends": "low",
      },
    }),
    "app/Main.hs": 'import Mid\nmain = putStrLn ("got " ++ mid)\n',
    ...files,
  });
}

async function watching(box, options = "") {
  const loop = new WarmLoop(box, `test --file-watch${options}`, { hasResident: true });
  await loop.succeeds();
  loop.saves = async (files, expected) => {
    box.write(files);
    const round = await loop.succeeds();
    assert.ok(round.includes(`got ${expected}\n`), round);
    return round;
  };
  return loop;
}

test("one GHC writes the real objects, save after save, and nothing is checked twice", async () => {
  using box = project();
  await using loop = await watching(box);
  await loop.saves({ "low/Low.hs": low("two") }, "two");
  assert.deepEqual(loop.warm, ["low:lib"]);
  const compilers = loop.children();
  assert.equal(compilers.length, 1);

  const round = await loop.saves({ "low/Low.hs": low("six") }, "six");
  assert.ok(round.includes(RESIDENT) && !round.includes("GHCi"), round);
  assert.deepEqual(modulesOf({ stderr: round }), ["Low"]);
  editUnseen(box, "low/Low.hs", "six", "ten");
  assert.match(await loop.succeeds(), /got ten/);

  // The same code gives the same library, so the suite's pass stands.
  box.write({ "low/Low.hs": low("ten") + "-- a remark\n" });
  assert.doesNotMatch(await loop.succeeds(), /got ten/);

  // The store answers this save, and the compiler is left with another idea of `Low`.
  assert.ok(!(await loop.saves({ "low/Low.hs": low("two") }, "two")).includes(RESIDENT));
  const mid = 'module Mid where\nimport Low\nmid :: String\nmid = low ++ "!"\n';
  assert.ok((await loop.saves({ "low/Mid.hs": mid }, "two!")).includes(RESIDENT));
  assert.deepEqual(loop.children(), compilers);

  await loop.stop();
  assert.ok(!compilers.some(isRunning));
  await using cold = new WarmLoop(box, "test --file-watch --no-warm-check --no-reuse");
  assert.deepEqual(stepsOf({ stderr: await cold.until("Success!") }), ["app:test:spec: test"]);
});

test("a resident compiler gives the errors and warnings that a new one does", async () => {
  const fields = { "ghc-options": "-Wall -Wunused-packages", "build-depends": "containers" };
  using box = project({}, fields);
  await using loop = await watching(box, " --errors-file errors");
  await loop.saves({ "low/Low.hs": low("two") }, "two");
  await loop.saves(
    { "app/Main.hs": 'import Mid\nmain = putStr ("got " ++ mid ++ "\\n")\n' },
    "two",
  );
  const saves = [
    { "low/Low.hs": low("three", "unsigned = ()\n") },
    { "low/Low.hs": low("four", "f = \\case () -> ()\n") },
    { "low/Low.hs": low("five", "f :: [Int]\nf = Data.List.sort []\n") },
    { "low/Low.hs": low("six", "import Data.Text\n") },
    { "low/Low.hs": "modul Low where\n" },
    { "low/Low.hs": low("seven"), "app/Main.hs": "import Mid\nmian = putStrLn mid\n" },
  ];
  // Lines may be broken in other places.
  const words = () => box.read("errors").replace(/\s+/g, " ");
  const messages = [];
  for (const files of saves) {
    for (const [name, text] of Object.entries(files)) {
      box.write({ [name]: text });
      await loop.round();
    }
    messages.push(words());
  }
  assert.match(messages.join(""), /unused-packages[^]*LambdaCase[^]*Not in scope[^]*main. is not/);
  await loop.stop();

  box.write({ "app/Main.hs": 'import Mid\nmain = putStr ("got " ++ mid ++ "\\n")\n' });
  for (const [index, files] of saves.entries()) {
    box.write(files);
    await box.cairn("test --fast --errors-file errors");
    assert.equal(messages[index], words());
  }
});

test("a resident compiler follows headers, the code of splices, and other packages", async () => {
  const mid = (word) => `
    {-# LANGUAGE CPP, TemplateHaskell #-}
    module Mid where
    import Language.Haskell.TH.Syntax
    import Low
    #include "word.h"
    mid :: String
    mid = $(lift (unwords [low, WORD, "${word}"]))
  `;
  const header = (word) => ({ "low/word.h": `#define WORD "${word}"\n` });
  using box = project({ ...header("h1"), "low/Mid.hs": mid("m1") }, {
    "build-depends": "template-haskell",
  });
  await using loop = await watching(box);
  for (
    const [files, expected] of [
      [{ "low/Mid.hs": mid("m2") }, "one h1 m2"],
      [header("h2"), "one h2 m2"],
      [{ "low/Low.hs": low("two") }, "two h2 m2"],
      [{ "low/Low.hs": low("three") }, "three h2 m2"],
      [{ "app/Main.hs": 'import Mid\nimport Low\nmain = putStrLn ("got " ++ low)\n' }, "three"],
      [{ "low/Low.hs": low("four", "added = low\n") }, "four"],
      [{ "app/Main.hs": 'import Low\nmain = putStrLn ("got " ++ added ++ "!")\n' }, "four!"],
    ]
  ) {
    const round = await loop.saves(files, expected);
    assert.ok(round.includes(RESIDENT), round);
  }
});

test("a resident compiler ends with a killed Cairn, and the next build is right", async () => {
  using box = project();
  await using loop = await watching(box);
  await loop.saves({ "low/Low.hs": low("two") }, "two");
  const compilers = loop.children();
  box.write({ "low/Low.hs": low("three") });
  await loop.until("low:lib: compile");
  await loop.stop("SIGKILL");
  await using next = new WarmLoop(box, "test --file-watch");
  assert.match(await next.succeeds(), /got three/);
  assert.deepEqual(compilers.map(isRunning), [false]);
});

test("a family instance goes when its import does", async () => {
  const main = (imported, word) =>
    `import Low\n${imported}\nword :: F ()\nword = "${word}"\nmain = putStrLn ("got " ++ word)\n`;
  using box = project({
    "low/Low.hs": "module Low where\ntype family F a\n",
    "low/Mid.hs": "module Mid where\nimport Low\ntype instance F () = String\n",
    "app/Main.hs": main("import Mid ()", "one"),
  }, { "default-extensions": "TypeFamilies" });
  await using loop = await watching(box);
  await loop.saves({ "app/Main.hs": main("import Mid ()", "two") }, "two");
  box.write({ "app/Main.hs": main("", "three") });
  await loop.fails(/Couldn't match/);
});

test("a resident compiler that dies is replaced, and one that does not fit is given up", async () => {
  using box = project();
  await using loop = await watching(box);
  await loop.saves({ "low/Low.hs": low("two") }, "two");
  const [first] = loop.children();
  Deno.kill(first, "SIGKILL");
  await loop.saves({ "low/Low.hs": low("three") }, "three");
  assert.ok((await loop.saves({ "low/Low.hs": low("four") }, "four")).includes(RESIDENT));
  await loop.stop();

  await using small = await watching(box, " --checker-memory 1");
  await small.saves({ "low/Low.hs": low("five") }, "five");
  assert.deepEqual(small.warm, []);
  assert.ok(!(await small.saves({ "low/Low.hs": low("six") }, "six")).includes(RESIDENT));
});
