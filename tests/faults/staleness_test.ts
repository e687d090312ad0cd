/** Changes that GHC, time stamps or a careless record would miss. */

import assert from "node:assert/strict";
import { cabalFile, modulesOf, prints, projectFile } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { oneLibrary } from "./support.ts";

Deno.test("an import that comes to mean another module is compiled again", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["low", "high"]),
    "low/low.cabal": cabalFile("low", {
      library: { "exposed-modules": "Number, Truth", "reexported-modules": "Number as Chosen" },
    }),
    "low/Number.hs": "module Number where\nvalue = 1 :: Int\n",
    "low/Truth.hs": "module Truth where\nvalue = True\n",
    "high/high.cabal": cabalFile("high", {
      library: { "exposed-modules": "High", "build-depends": "low" },
    }),
    "high/High.hs": "module High where\nimport Chosen\nhigh = value :: Int\n",
  });
  await box.succeeds("build");
  box.edit("low/low.cabal", "Number as", "Truth as");
  assert.match((await box.fails("build")).stderr, /Couldn't match expected type/);
});

Deno.test("sublibraries of one name in two packages are told apart", async () => {
  const inner = (module) => ({ "exposed-modules": module, "hs-source-dirs": "inner" });
  using box = new Sandbox({
    "stack.yaml": projectFile(["low", "high"]),
    "low/low.cabal": cabalFile("low", {
      "library inner": inner("Low"),
      "library": { "build-depends": "inner", "reexported-modules": "Low" },
    }),
    "low/inner/Low.hs": 'module Low where\nlow :: String\nlow = "old"\n',
    "high/high.cabal": cabalFile("high", {
      "library inner": inner("High"),
      "executable high": { "main-is": "Main.hs", "build-depends": "low, inner" },
    }),
    "high/inner/High.hs": "module High where\n",
    "high/Main.hs": "import Low\nmain = putStrLn low\n",
  });
  await prints(box, "old", "--fast");
  box.edit("low/inner/Low.hs", "old", "new");
  await prints(box, "new", "--fast");
});

Deno.test("headers are followed from a boot file, and out of a linked folder", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A, B", "hs-source-dirs": "src", "default-extensions": "CPP" },
    }),
    "../far/src/A.hs": "module A where\nimport B ()\na :: Int\na = 1\n",
    "../far/src/A.hs-boot": 'module A where\n#include "boot.h"\na :: TYPE\n',
    "../far/src/boot.h": "#define TYPE Int\n",
    "../far/src/B.hs": 'module B where\nimport {-# SOURCE #-} A\n#include "../up.h"\nb = VALUE\n',
    "../far/up.h": "#define VALUE a\n",
  });
  Deno.symlinkSync("../far/src", box.path("src"));
  await box.succeeds("build");
  box.edit("../far/up.h", "VALUE a", "VALUE [a]");
  assert.ok(modulesOf(await box.succeeds("build")).includes("B"));
  box.edit("../far/src/boot.h", "Int", "Bool");
  assert.match((await box.fails("build")).stderr, /conflicting definitions/);
});

Deno.test("a header that a dependency comes to offer instead of another is noticed", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["low", "high"]),
    "low/low.cabal": cabalFile("low", { library: { "include-dirs": "first, second" } }),
    "low/first/other.h": "",
    "low/second/low.h": "",
    "high/high.cabal": cabalFile("high", {
      library: { "exposed-modules": "High", "build-depends": "low", "default-extensions": "CPP" },
    }),
    "high/High.hs": 'module High where\n#include "low.h"\n',
  });
  await box.succeeds("build");
  box.write({ "low/first/low.h": "\n" });
  assert.deepEqual(modulesOf(await box.succeeds("build")), ["High"]);
  box.edit("low/low.cabal", "first, second", ".");
  assert.match((await box.fails("build")).stderr, /low\.h: No such file/);
});

Deno.test("a boot file's unlisted import, an unlit program and `__has_include` are inputs", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A, B, Prose", "ghc-options": "-cpp -pgmL ./unlit" },
    }),
    "A.hs": "module A where\nimport B ()\na = 1 :: Int\n",
    "A.hs-boot": "module A where\nimport Unlisted\na :: Number\n",
    "B.hs": 'module B where\nimport {-# SOURCE #-} A\n#if __has_include("new.h")\nb = a\n#endif\n',
    "Unlisted.hs": "module Unlisted where\ntype Number = Int\n",
    "Prose.lhs": "",
    "unlit": '#!/bin/sh\necho "module Prose where" > "$4"\n',
  });
  await box.succeeds("build");
  box.edit("unlit", "where", "() where");
  box.write({ "new.h": "" });
  const compiled = modulesOf(await box.succeeds("build"));
  assert.ok(compiled.includes("B") && compiled.includes("Prose"), `${compiled}`);
  box.edit("Unlisted.hs", "Int", "Bool");
  assert.match((await box.fails("build")).stderr, /conflicting definitions/);
});

Deno.test("`..` in a linked package's Cabal file leaves the folder that the link points at", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["linked"]),
    "../far/a/a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A", "hs-source-dirs": "../common" },
    }),
    "../far/common/A.hs": "module A where\n",
    "common/A.hs": "not this one",
  });
  Deno.symlinkSync("../far/a", box.path("linked"));
  assert.deepEqual(modulesOf(await box.succeeds("build")), ["A"]);
});

Deno.test("a copy of a built project leaves the original alone, whatever its prose says", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "executable tool": { "main-is": "Tool.lhs", "ghc-options": "-cpp" },
    }),
    "Tool.lhs": `
      This module Prints a word.

      #ifdef LIBRARY

      > module Tool where

      #else

      > module Main where

      #endif

      > main = putStrLn "original"
    `,
  });
  await box.succeeds("build");
  await box.run(["cp", "-a", ".", "../copy"]);
  box.edit("../copy/Tool.lhs", "original", "copy");
  await box.succeeds("build", { cwd: "../copy" });
  assert.equal((await box.succeeds("exec tool", { cwd: "../copy" })).stdout, "copy\n");
  assert.equal((await box.succeeds("exec tool")).stdout, "original\n");
});

Deno.test("a library's deleted interface is made again", async () => {
  using box = new Sandbox(oneLibrary);
  await box.succeeds("build");
  await box.run(["find", ".stack-work", "-name", "A.hi", "-delete"]);
  assert.deepEqual(modulesOf(await box.succeeds("build --no-reuse")), ["A"]);
});

Deno.test("another executable of Cairn checks a build for itself", {
  ignore: cairnCommand.length > 1,
}, async () => {
  using box = new Sandbox(oneLibrary);
  await box.succeeds("build --explain");
  assert.match((await box.succeeds("build --explain")).stderr, /Nothing has changed/);
  Deno.copyFileSync(cairnCommand[0], box.path("../upgraded"));
  const result = await box.run([box.path("../upgraded"), "build", "--explain"]);
  assert.equal(result.code, 0, result.stderr);
  assert.doesNotMatch(result.stderr, /Nothing has changed|Compiling/);
});
