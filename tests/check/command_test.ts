import assert from "node:assert/strict";
import { walk } from "../../src/platform/files/files.ts";
import { cabalFile, editUnseen, modulesOf, projectFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { broken, libraryFile, sound } from "../support/watching.ts";
import { WarmLoop } from "./support.ts";

const outputs = (box, pattern) =>
  walk(box.path(".stack-work")).filter((path) => pattern.test(path))
    .map((path) => path.split("/").at(-1)).sort();

Deno.test("`check` finds errors across packages, remembers warnings and generates no code", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    "a/a.cabal": libraryFile("a", "A Other", "ghc-options: -Wincomplete-patterns"),
    "a/src/A.hs": "module A where\nvalue :: Word\nvalue = 1\n",
    "a/src/Other.hs": "module Other where\nonly True = ()\n",
    "b/b.cabal": cabalFile("b", {
      "executable b": { "main-is": "Main.hs", "build-depends": "a" },
      "test-suite spec": { type: "exitcode-stdio-1.0", "main-is": "Spec.hs" },
    }),
    "b/Main.hs": "import A\nmain = print (value :: Word)\n",
    "b/Spec.hs": 'main = error "the suite ran" :: IO ()\n',
    "stack-hooks/post-build/deploy": "#!/bin/sh\ntouch deployed\n",
  });
  assert.deepEqual(modulesOf(await box.succeeds("check --test")), ["A", "Main", "Main", "Other"]);
  assert.deepEqual(outputs(box, /\.(\w*o|a)$|\/bin\//), []);
  assert.ok(!box.exists("deployed"));

  editUnseen(box, "a/src/A.hs", "Word", "Int ");
  const failed = await box.fails("check");
  assert.deepEqual(modulesOf(failed), ["A", "Main"]);
  assert.match(failed.stderr, /b\/Main.hs:2:\d+: error/);
  assert.match(failed.stderr, /Other.hs:2:1: warning/);
});

Deno.test("`check` leaves a build's outputs alone, and is warm when watching", async () => {
  using box = new Sandbox({ "a.cabal": libraryFile("a", "A"), "src/A.hs": sound("A") });
  await box.succeeds("build --fast");
  box.write({ "src/A.hs": sound("A", 2) });
  {
    await using loop = new WarmLoop(box, "check --file-watch");
    await loop.succeeds();
    box.write({ "src/A.hs": broken("A", "first") });
    await loop.failsEarly(/first/);
    box.write({ "src/A.hs": sound("A", 3) });
    await loop.succeeds();
  }
  box.write({ "src/A.hs": sound("A") });
  assert.deepEqual(stepsOf(await box.succeeds("build --fast")), []);
});

Deno.test("`check` generates the code that splices run, and follows changes to it", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    "a/a.cabal": libraryFile("a", "A"),
    "a/src/A.hs": 'module A where\nname = "True"\n',
    "b/b.cabal": libraryFile("b", "Macro User Plain", "build-depends: a, template-haskell"),
    "b/src/Macro.hs":
      "module Macro where\nimport A\nimport Language.Haskell.TH\nmacro :: Q Exp\nmacro = conE (mkName name)\n",
    "b/src/User.hs":
      "{-# LANGUAGE TemplateHaskell #-}\nmodule User where\nimport Macro\nx = not $macro\n",
    "b/src/Plain.hs": sound("Plain"),
  });
  await box.succeeds("check");
  assert.deepEqual(outputs(box, /\/(A|Macro|Plain)\.o$/), ["A.o", "Macro.o"]);
  editUnseen(box, "a/src/A.hs", '"True"', '"LT"  ');
  assert.match((await box.fails("check")).stderr, /User.hs:4:\d+: error[^]*Ordering/);
  box.edit("b/src/Macro.hs", "mkName name", 'mkName "False"');
  await box.succeeds("check");
});
