import assert from "node:assert/strict";
import { cabalFile, editUnseen, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { broken, libraryFile, sound } from "../support/watching.ts";
import { WarmLoop } from "./support.ts";

Deno.test("GHCi fails a round as the build would, with the same warnings and hook variables", async () => {
  using box = new Sandbox({
    "a.cabal": libraryFile("a", "A B", "ghc-options: -Wmissing-signatures"),
    "src/A.hs": sound("A"),
    "src/B.hs": "module B where\nimport A\nunsigned = value + (1 :: Int)\n",
    ".ghci": ":set -XNoImplicitPrelude\n:quit\n",
    "report": `
      #!/bin/sh
      echo "told $HOOK_FW_STATUS $HOOK_FW_ERROR_COUNT $HOOK_FW_WARNING_COUNT"
      cp "$HOOK_FW_ERRORS_FILE" ../errors
    `,
  });
  await using loop = new WarmLoop(box, "build --file-watch --on-fail ./report");
  await loop.succeeds();
  assert.deepEqual(loop.warm, ["a:lib"]);

  box.write({ "src/A.hs": broken("A", "first") });
  const text = await loop.failsEarly(/src\/A.hs:3:9: error/);
  assert.match(text, /B.hs:3:1: warning/);
  assert.match(loop.output, /told failure 1 1/);
  const [error] = box.read("../errors").split(/^(?=\S*B\.hs)/m);
  const { stderr } = await box.fails("build --fast");
  assert.ok(stderr.includes(error.replace(`${box.project}/`, "")), `${error}\n${stderr}`);

  // The error is in a module that was not edited.
  box.write({ "src/A.hs": "module A where\nvalue :: Bool\nvalue = True\n" });
  await loop.failsEarly(/src\/B.hs:3:\d+: error/);

  // A round that GHCi failed still watches everything, also where a new import would be found.
  box.write({ "src/A.hs": `${broken("A", "second").replace("\n", "\nimport Data.List ()\n")}` });
  await loop.failsEarly(/second/);
  // In one step: a folder that appears before its file could start a round of its own.
  box.write({ "../Data/List.hs": "module Data.List where\noops\n" });
  Deno.renameSync(box.path("../Data"), box.path("src/Data"));
  await loop.failsInBuild(/Data\/List.hs:2:1: error/);
  box.write({ "src/A.hs": sound("A", 2) });
  await loop.succeeds();
});

Deno.test("each component has its own options, and is trusted only while its dependencies are", async () => {
  const literal = (type) => `module Same where\ntext :: ${type}\ntext = "x"\n`;
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    "a/a.cabal": libraryFile("a", "A", "other-modules: Same"),
    "a/src/A.hs": sound("A"),
    "a/src/Same.hs": literal("String"),
    "b/b.cabal": libraryFile(
      "b",
      "B Same",
      "build-depends: a, bytestring",
      "default-extensions: OverloadedStrings",
    ),
    "b/src/B.hs": "module B where\nimport A\nused :: Int\nused = value\n",
    "b/src/Same.hs": literal("ByteString").replace("\n", "\nimport Data.ByteString\n"),
  });
  await using loop = new WarmLoop(box);
  await loop.succeeds();
  assert.deepEqual(loop.warm, ["a:lib", "b:lib"]);

  box.edit("b/src/Same.hs", '"x"', '"y"\nwrong = not ()');
  assert.doesNotMatch(await loop.failsEarly(/b\/src\/Same.hs:5/), /Same.hs:4/);
  box.edit("b/src/Same.hs", "wrong = not ()", "");
  await loop.succeeds();

  // Against the interface of `a` as it was built, the new `B` has an error.
  box.write({ "a/src/A.hs": "module A where\nvalue :: Bool\nvalue = 'x'\n" });
  await loop.failsEarly(/a\/src\/A.hs:3/);
  box.edit("b/src/B.hs", "Int", "Bool");
  await loop.failsEarly(/a\/src\/A.hs:3/);
  box.edit("a/src/A.hs", "'x'", "True");
  await loop.succeeds();

  box.edit("b/src/B.hs", "Bool", "Int");
  await loop.failsEarly(/b\/src\/B.hs:4/);
});

Deno.test("time stamps, headers and options never make GHCi fail good code", async () => {
  using box = new Sandbox({
    "a.cabal": libraryFile(
      "a",
      "A B",
      "default-extensions: CPP",
      "ghc-options: -Wunused-imports -Werror",
    ),
    "src/type.h": "#define TYPE Int\n",
    "src/A.hs": 'module A where\n#include "type.h"\nvalue :: TYPE\nvalue = toEnum 1\n',
    "src/B.hs": "module B where\nimport A\nused :: Int\nused = value\n",
  });
  await using loop = new WarmLoop(box);
  await loop.succeeds();

  box.edit("src/B.hs", "= value", "= 12345");
  await loop.failsEarly(/Werror=unused-imports/);
  editUnseen(box, "src/B.hs", "= 12345", "= value");
  await loop.succeeds();

  box.write({ "src/type.h": "#define TYPE Bool\n" });
  await loop.failsInBuild(/src\/B.hs:4/);
  box.edit("src/B.hs", "Int", "Bool");
  await loop.succeeds();

  // An older file comes back, as from an archive, under a module that needs the difference.
  box.write({ "../old.hs": "module A where\nvalue, more :: Bool\nvalue = True\nmore = True\n" });
  Deno.utimeSync(box.path("../old.hs"), 1e9, 1e9);
  Deno.renameSync(box.path("../old.hs"), box.path("src/A.hs"));
  await loop.succeeds();
  box.edit("src/B.hs", "= value", "= more");
  await loop.succeeds();

  box.edit("src/B.hs", "= more", "= (\\case x -> x) more");
  assert.doesNotMatch(await loop.failsEarly(/src\/B.hs:4/), /:set/);
  box.edit("a.cabal", "CPP", "CPP LambdaCase");
  await loop.succeeds();
  box.edit("src/B.hs", "x -> x", "x -> ()");
  await loop.failsEarly(/Couldn't match/);
});

Deno.test("splices run the code as it is now, and their own failures are left to the build", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    "a/a.cabal": libraryFile("a", "A"),
    "a/src/A.hs": 'module A where\nnames = ["True", "LT"]\n{-# NOINLINE names #-}\n',
    "b/b.cabal": libraryFile(
      "b",
      "Name Macro User",
      "build-depends: a, template-haskell",
      "ghc-options: -O2 -Werror",
    ),
    "b/src/Name.hs":
      "module Name where\nimport A\nname = foldr1 const names\n{-# NOINLINE name #-}\n",
    "b/src/Macro.hs":
      "module Macro where\nimport Name\nimport Language.Haskell.TH\nmacro :: Q Exp\nmacro = conE (mkName name)\n",
    "b/src/User.hs":
      "{-# LANGUAGE TemplateHaskell #-}\nmodule User where\nimport Macro\nx :: Bool\nx = $macro\n",
  });
  await using loop = new WarmLoop(box);
  await loop.succeeds();

  box.edit("b/src/User.hs", "Bool", "Ordering");
  await loop.failsEarly(/src\/User.hs:5/);
  box.edit("b/src/Name.hs", "foldr1 const", "last");
  await loop.succeeds();
  box.edit("b/src/Name.hs", "last", "maximum");
  await loop.failsEarly(/src\/User.hs:5/);

  // No interface changes, but the code that the splice runs does.
  box.edit("a/src/A.hs", '"True"', '"EQ"');
  await loop.succeeds();
  box.edit("b/src/User.hs", "x = ", "x = id ");
  await loop.succeeds();

  box.edit("b/src/Macro.hs", "conE (mkName name)", 'fail "no such luck"');
  await loop.failsInBuild(/no such luck/);
});

Deno.test("an error in a suite that is expected to fail does not fail the round", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["."], "curator: {expect-test-failure: [a]}\n"),
    "a.cabal": cabalFile("a", {
      "test-suite spec": { type: "exitcode-stdio-1.0", "main-is": "Spec.hs" },
    }),
    "Spec.hs": "main = print ()\n",
  });
  await using loop = new WarmLoop(box, "check --test --file-watch");
  await loop.succeeds();
  box.edit("Spec.hs", "()", "missing");
  assert.match(await loop.succeeds(), /As expected/);
});
