import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, prints, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const subjectsOf = (result) => [...new Set(stepsOf(result).map((step) => step.split(":")[0]))];
const entries = (box) => [...Deno.readDirSync(box.path("../root/cairn/v1/store"))].length;

const user = (dependencies) => ({
  "user.cabal": cabalFile("user", {
    library: { "exposed-modules": "User", "build-depends": dependencies },
  }),
  "User.hs": "module User where\n",
});

Deno.test("a dependency is built once for a root, and an extra-dep rebuilds only its dependants", async () => {
  await using hackage = new Hackage();
  const ids = hackage.publish(
    library("low"),
    library("high", { "build-depends": "low" }),
    library("apart"),
  );
  hackage.publish(library("low", { version: "2.0" }));
  hackage.snapshot("lts-1.0", ids);
  const files = { "stack.yaml": "snapshot: lts-1.0\n", ...user("high, apart") };
  using box = new Sandbox({ ...hackage.configuration(), ...files });
  box.write(
    Object.fromEntries(Object.entries(files).map(([name, text]) => [`../twin/${name}`, text])),
  );

  const both = await Promise.all([
    box.succeeds("build"),
    box.succeeds("build", { cwd: "../twin" }),
  ]);
  const compiled = both.flatMap(stepsOf).filter((step) => step.endsWith("compile")).sort();
  assert.deepEqual(compiled.map((step) => step.split(":")[0]), [
    "apart",
    "high",
    "low",
    "user",
    "user",
  ]);
  assert.equal(entries(box), 3);

  box.write({ "stack.yaml": "snapshot: lts-1.0\nextra-deps: [low-2.0]\n" });
  assert.deepEqual(subjectsOf(await box.succeeds("build")), ["high", "low", "user"]);
  box.write({ "../root/cairn/v1/store": null });
  assert.deepEqual(subjectsOf(await box.succeeds("build")).slice(0, 3), ["apart", "high", "low"]);
});

Deno.test("a stored dependency brings its data files, headers, tools and code for splices", async () => {
  await using hackage = new Hackage();
  const ids = hackage.publish({
    "kit.cabal": cabalFile("kit", {
      "data-files": "words/one.txt",
      "library": {
        "exposed-modules": "Kit",
        "other-modules": "Paths_kit",
        "include-dirs": "include",
        "install-includes": "kit.h",
      },
      "executable kit-maker": {
        "main-is": "Maker.hs",
        "hs-source-dirs": "app",
        "build-depends": "kit",
      },
    }),
    "words/one.txt": "data",
    "include/kit.h": '#define HEADER "header"\n',
    "Kit.hs":
      'module Kit where\nimport Paths_kit\nword = readFile =<< getDataFileName "words/one.txt"\n',
    "app/Maker.hs": `
      import Kit
      import System.Environment
      main = do [_, _, output] <- getArgs; writeFile output . ("module Made where made = " ++) . show =<< word
    `,
  }, {
    "probed.cabal": cabalFile("probed", {
      "build-type": "Configure",
      "data-files": "two.txt",
      "library": {
        "exposed-modules": "Paths_probed, Warned",
        "ghc-options": "-Wall",
        "build-depends": "kit",
      },
    }),
    "configure": "#!/bin/sh\n",
    "Warned.hs": "module Warned where\nwarned = ()\n",
    "two.txt": "setup",
  });
  hackage.snapshot("lts-1.0", ids);
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\nghc-options: { $everything: -O0 }\n",
    "app.cabal": cabalFile("app", {
      "executable app": {
        "main-is": "Main.hs",
        "other-modules": "Made",
        "build-depends": "kit, probed, template-haskell",
      },
    }),
    "Made.hs": "{-# OPTIONS_GHC -F -pgmF kit-maker #-}\n",
    "Main.hs": `
      {-# LANGUAGE CPP, TemplateHaskell #-}
      #include "kit.h"
      import Kit
      import Language.Haskell.TH.Syntax
      import Made
      import Paths_probed
      main = do
        [one, two] <- sequence [word, readFile =<< getDataFileName "two.txt"]
        putStrLn (unwords [one, two, HEADER, made, $(lift =<< runIO word)])
    `,
  });
  assert.doesNotMatch((await prints(box, "data setup header data data")).stderr, /warning/);
  assert.deepEqual([...Deno.readDirSync(box.path("../root/cairn/v1/building"))], []);
  await box.succeeds(["exec", "--", "which", "kit-maker"]);
});

Deno.test("a dependency that needs a project package follows its edits, outside the store", async () => {
  await using hackage = new Hackage();
  const high = {
    ...library("high", { "build-depends": "low" }),
    "High.hs": "module High where\nimport Low\nhigh = low ++ []\n",
  };
  hackage.snapshot("lts-1.0", hackage.publish(library("low"), high));
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\n",
    ...library("low"),
  });
  await box.succeeds("build high");
  assert.ok(!box.exists("../root/cairn/v1/store"));
  box.write({ "Low.hs": "module Low where\nlow = ()\n" });
  assert.match((await box.fails("build high")).stderr, /High\.hs:3:\d+: error/);
});

Deno.test("a suite that interprets its package gets the dependencies of its library", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("low")));
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\n",
    "a.cabal": cabalFile("a", {
      "library": { "build-depends": "low" },
      "test-suite examples": {
        "type": "exitcode-stdio-1.0",
        "main-is": "Main.hs",
        "build-depends": "ghc",
      },
    }),
    "Main.hs": "main = pure ()\n",
  });
  assert.match((await box.succeeds("build a:test:examples --dry-run")).stdout, /^low:lib: /m);
});
