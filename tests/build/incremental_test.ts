import assert from "node:assert/strict";
import {
  cabalFile,
  editUnseen,
  modulesOf,
  prints,
  projectFile,
  stepsOf,
} from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const layered = {
  "stack.yaml": projectFile(["low", "high"]),
  "low/low.cabal": cabalFile("low", { library: { "exposed-modules": "Low, Other" } }),
  "low/Low.hs": "module Low (low) where\nlow :: Int\nlow = 1\n",
  "low/Other.hs": "module Other where\n",
  "high/high.cabal": cabalFile("high", {
    "library": { "exposed-modules": "High", "hs-source-dirs": "src", "build-depends": "low" },
    "executable app": { "main-is": "Main.hs", "build-depends": "high" },
  }),
  "high/src/High.hs": "module High where\nimport Low\nhigh :: Int\nhigh = low + 10\n",
  "high/Main.hs": "import High\nmain :: IO ()\nmain = print high\n",
};

const library = (fields = {}) =>
  cabalFile("a", { library: { "exposed-modules": "A, B", ...fields } });

Deno.test("an edit rebuilds what it reaches and no more", async () => {
  using box = new Sandbox(layered);
  await prints(box, "11", "--fast");
  assert.deepEqual(stepsOf(await prints(box, "11", "--fast")), []);

  box.write({ "low/Low.hs": layered["low/Low.hs"] });
  assert.deepEqual(stepsOf(await prints(box, "11", "--fast")), []);

  editUnseen(box, "low/Low.hs", "low = 1", "low = 2");
  const body = await prints(box, "12", "--fast", "--explain");
  assert.deepEqual(stepsOf(body), ["high:exe:app: link", "low:lib: archive", "low:lib: compile"]);
  assert.deepEqual(modulesOf(body), ["Low"]);
  assert.match(body.stderr, /low:lib: compile, because `low\/Low.hs` changed/);
  assert.match(body.stderr, /app: link, because the code of `low` changed/);

  box.write({ "low/Low.hs": "module Low (low) where\nlow :: Bool\nlow = True\n" });
  assert.match((await box.fails("build --fast")).stderr, /^high\/src\/High.hs:4:\d+: error/m);
});

Deno.test("an inlined body reaches other packages, and each set of options keeps its outputs", async () => {
  using box = new Sandbox(layered);
  await prints(box, "11");
  box.edit("low/Low.hs", "low = 1", "low = 2");
  assert.ok(modulesOf(await prints(box, "12")).includes("High"));

  // Optimisation removes assertions.
  box.write({
    "high/Main.hs": `
      import Control.Exception
      main = assert False (putStrLn "optimised") \`catch\` \\(AssertionFailed _) -> putStrLn "fast"
    `,
  });
  await box.succeeds("build --fast");
  await box.succeeds("build");
  for (const [option, expected] of [["--fast", "fast"], ["--no-keep-going", "optimised"]]) {
    assert.deepEqual(stepsOf(await box.succeeds(["build", option])), []);
    assert.equal((await box.succeeds("exec app")).stdout.trim(), expected);
  }
});

Deno.test("warnings are shown again until their module is mended", async () => {
  using box = new Sandbox({
    "a.cabal": library(),
    "A.hs": "module A where\na = ()\n",
    "B.hs": "module B where\nb = ()\n",
  });
  const warned = async () =>
    [...(await box.succeeds("build")).stderr.matchAll(/^(\w+)\.hs:.*warning/gm)]
      .map(([, name]) => name).sort();
  assert.deepEqual(await warned(), []);
  box.write({ "a.cabal": library({ "ghc-options": "-Wall" }) });
  assert.deepEqual(await warned(), ["A", "B"]);
  assert.deepEqual(await warned(), ["A", "B"]);
  box.write({ "A.hs": "module A where\na = nothing\n" });
  await box.fails("build");
  box.write({ "A.hs": "module A where\na :: ()\na = ()\n" });
  assert.deepEqual(await warned(), ["B"]);
  await box.fails("build --pedantic");
});

Deno.test("a source that is deleted, shadowed or mended by going back is noticed", async () => {
  using box = new Sandbox({
    "a.cabal": library({ "hs-source-dirs": "first, second" }),
    "second/A.hs": "module A where\nimport B\nimport Unlisted\na = b && unlisted\n",
    "second/B.hs": "module B where\nb = True\n",
    "second/Unlisted.hs": "module Unlisted where\nunlisted = True\n",
  });
  await box.succeeds("build");
  box.write({ "first/B.hs": "module B where\nb = ()\n" });
  assert.match((await box.fails("build")).stderr, /^second\/A.hs:4:\d+: error/m);
  await box.fails("build");
  box.write({ "first/B.hs": null });
  await box.succeeds("build");
  box.write({ "second/Unlisted.hs": null });
  assert.match((await box.fails("build")).stderr, /Could not find module .Unlisted/);
  box.write({ "second/B.hs": null });
  assert.match((await box.fails("build")).stderr, /a\.cabal:\d+.*no source for `B`/s);
});

Deno.test("headers, boot files and CPP options are inputs", async () => {
  const cabal = (options) => library({ "include-dirs": "near far", "cpp-options": options });
  using box = new Sandbox({
    "a.cabal": cabal("-DSECOND=True"),
    "far/outer.h": '#include "inner.h"\n',
    "far/inner.h": "#define FIRST True\n",
    "A.hs": `
      {-# LANGUAGE CPP #-}
      module A where
      #include "outer.h"
      import B
      #if MIN_VERSION_base(4,0,0) && !MIN_VERSION_base(99,0,0) && MIN_VERSION_a(1,0,0)
      a :: Bool
      a = FIRST && SECOND && b
      #endif
    `,
    "A.hs-boot": "module A where\na :: Bool\n",
    "B.hs": "module B where\nimport {-# SOURCE #-} A\nb = True || a\n",
  });
  assert.doesNotMatch((await box.succeeds("build")).stderr, /warning/);
  for (const [file, from, to] of [["far/inner.h", "True", "'no'"], ["A.hs-boot", "Bool", "Char"]]) {
    editUnseen(box, file, from, to);
    await box.fails("build");
    editUnseen(box, file, to, from);
    await box.succeeds("build");
  }
  box.write({ "near/outer.h": "#define FIRST ()\n" });
  await box.fails("build");
  box.write({ "near/outer.h": null, "a.cabal": cabal("-DSECOND=()") });
  await box.fails("build");
});

Deno.test("damaged outputs and records are rebuilt", async () => {
  using box = new Sandbox(layered);
  await prints(box, "11", "--fast");
  const find = async (name) =>
    (await box.run(["find", box.path(".stack-work"), "-name", name])).stdout.trim().split("\n");
  for (const names of [["Low.o", "app"], ["log", "app"]]) {
    for (const path of (await Promise.all(names.map(find))).flat()) {
      Deno.writeTextFileSync(path, "torn");
    }
    await prints(box, "11", "--fast");
  }
  assert.equal((await box.succeeds("exec app")).stdout, "11\n");
});

Deno.test("a file that is written while GHC reads it is compiled again", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A", "ghc-options": "-F -pgmF ./swap" },
    }),
    "A.hs": "module A where\na = broken\n",
    // On its first run only, it has GHC read good code, and then puts the broken code back.
    "swap": `#!/bin/sh
      [ -e ../swapped ] && exec cp "$2" "$3"
      touch ../swapped; cp A.hs ../A.hs; echo 'module A where' > A.hs; cp A.hs "$3"; cat ../A.hs > A.hs
    `,
  });
  await box.succeeds("build");
  await box.fails("build");
});

Deno.test("another package's header and version are inputs, wherever the project is", async () => {
  const low = (version) =>
    cabalFile("low", { version, library: { "include-dirs": ".", "install-includes": "low.h" } });
  using box = new Sandbox({
    "stack.yaml": projectFile(["low", "high"]),
    "low/low.cabal": low("1.0"),
    "low/low.h": "#define VALUE True\n",
    "high/high.cabal": cabalFile("high", {
      library: { "exposed-modules": "High", "build-depends": "low", "default-extensions": "CPP" },
    }),
    "high/High.hs": `
      module High where
      #include "low.h"
      #if MIN_VERSION_low(2,0,0)
      #error too new
      #endif
      high = VALUE :: Bool
    `,
  });
  // GHC does not record the headers that lie below its temporary folder.
  box.variables.TMPDIR = box.base;
  await box.succeeds("build");
  editUnseen(box, "low/low.h", "True", "'no'");
  await box.fails("build");
  editUnseen(box, "low/low.h", "'no'", "True");
  await box.succeeds("build");
  box.write({ "low/low.cabal": low("2.0") });
  assert.match((await box.fails("build")).stderr, /too new/);
});

Deno.test("a stray file in the package's folder does not pass for the module of its name", async () => {
  using box = new Sandbox({
    "app.cabal": cabalFile("app", {
      "executable app": { "main-is": "Main.hs", "other-modules": "A", "hs-source-dirs": "src" },
    }),
    "src/Main.hs": "import A\nmain = putStrLn a\n",
    "src/A.hs": 'module A where\na = "listed"\n',
    "A.hs": 'module A where\na = "stray"\n',
  });
  await prints(box, "listed", "--fast");
  const interpreted = await box.succeeds(["ghci", "--ghci-options=-e main"]);
  assert.equal(interpreted.stdout.trim(), "listed");
});
