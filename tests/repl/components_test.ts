/** Several components in one GHCi, whose options or modules conflict. */

import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { ghci, hasHomeUnits } from "./support.ts";

const test = (name, fn) => Deno.test({ name, ignore: !hasHomeUnits, fn });
const IN_UNITS = /as a unit of its own/;

/** Neither library compiles, or gives the same answer, with the other's extensions. */
function conflicting({ lazy = {}, strict = {}, files = {} } = {}) {
  return new Sandbox({
    "stack.yaml": projectFile(["lazy", "my strict"].map((name) => `"${name}"`)),
    "lazy/lazy.cabal": cabalFile("lazy", {
      library: { "exposed-modules": "Lazy", "hs-source-dirs": "src", ...lazy },
    }),
    "lazy/src/Lazy.hs": '\uFEFFmodule Lazy where\nproc _ = length "four"\nlazy = proc undefined\n',
    "my strict/strict.cabal": cabalFile("strict", {
      library: {
        "exposed-modules": "Strict",
        "build-depends": "lazy",
        "default-extensions": "Strict Arrows OverloadedStrings LambdaCase",
        "ghc-options": "-Wmissing-signatures",
        ...strict,
      },
      "executable app": { "main-is": "App.hs", "hs-source-dirs": "app", "build-depends": "strict" },
    }),
    "my strict/Strict.hs":
      "module Strict where\nimport Lazy (lazy)\nstrict = (\\case n -> n + 1) lazy\n",
    "my strict/app/App.hs":
      "import Strict\nimport System.Environment\nmain = getArgs >>= \\it -> print (it, strict)\n",
    ...files,
  });
}

test("each component keeps its extensions and warnings, and the prompt is whole", async () => {
  using box = conflicting({ files: { "lazy/src/New.hs": "module New where\nproc = 9\n" } });
  const edit = `:!sed -i s/four/three/ ${box.path("lazy/src/Lazy.hs")}`;
  const input = [":main a", edit, ":reload", "(\\case n -> n) strict", ":load lazy/src/New.hs"];
  const result = await ghci(box, "", [...input, ":browse New"].join("\n"));
  assert.equal(result.answers, '(["a"],5)\n6\nproc :: Integer', result.stderr);
  assert.match(result.stderr, /Strict\.hs:3:1: warning.*missing-signatures/);
  assert.doesNotMatch(result.stderr, /(Lazy|App)\.hs.*warning|error|applies to all/);
});

test("literate, boot and generated files load with their component's extensions", async () => {
  using box = conflicting({
    strict: { "other-modules": "Told Back" },
    files: {
      "../driver": '#!/bin/sh\necho "import Strict; main = print strict" >"$3"\n',
      "my strict/Told.lhs": "Prose.\n\n> {-# LANGUAGE CPP #-}\n> module Told where\n" +
        "> import Back ()\n> told :: Int\n> told = (\\case n -> n) __LINE__\n",
      "my strict/Told.lhs-boot": "> module Told where\n> told :: Int\n",
      "my strict/Back.hs": "module Back where\nimport {-# SOURCE #-} Told ()\n",
    },
  });
  box.write({ "my strict/app/App.hs": `{-# OPTIONS_GHC -F -pgmF ${box.base}/driver #-}\n` });
  const result = await ghci(box, "", ":main\ntold");
  assert.equal(result.answers, "5\n7", result.stderr);
});

test("`--multi-repl` gives each component a unit, with all of them in scope", async () => {
  using box = conflicting({
    lazy: { "c-sources": "seven.c" },
    files: { "lazy/seven.c": "int seven(void) { return 7; }\n" },
  });
  box.edit("lazy/src/Lazy.hs", "lazy =", "foreign import ccall seven :: Int\nlazy = missing $");
  const mend = `:!sed -i s/missing/id/ ${box.path("lazy/src/Lazy.hs")}`;
  const input = `${mend}\n:reload\nmain\n(lazy, Strict.strict, seven)\n:type lazy`;
  const result = await ghci(box, "--multi-repl", input);
  assert.equal(result.answers, "([],5)\n(4,5,7)\nlazy :: Int", result.stderr);
  assert.equal((await ghci(box, "--multi-repl --only-main", "main")).answers, "([],5)");
  assert.match((await box.fails("ghci --multi-repl --no-load")).stderr, /needs components/);
});

test("components whose modules share a name get a unit each", async () => {
  using box = conflicting({
    lazy: { "exposed-modules": "Lazy Twin" },
    strict: { "other-modules": "Twin" },
    files: {
      "lazy/src/Twin.hs": "module Twin where\ntwin = 10 :: Int\n",
      "my strict/Twin.hs": "module Twin where\ntwin = 20 :: Int\n",
    },
  });
  box.edit("my strict/Strict.hs", "strict =", "import Twin\nstrict = twin +");
  const result = await ghci(box, "", 'strict\nimport "lazy" Twin as T\nT.twin');
  assert.equal(result.answers, "25\n10", result.stderr);
  assert.match(result.stderr, IN_UNITS);
  const one = await ghci(box, "--no-multi-repl", ":module + Lazy\nlazy");
  assert.match(one.stderr, /each have a module `Twin`\n/);
  assert.equal(one.answers, "4", one.stderr);
});

test("CPP leads to units only if it would change another component's module", async () => {
  using box = conflicting({ strict: { "cpp-options": "-DLEVEL=2", "ghc-options": "-XCPP" } });
  box.edit("my strict/Strict.hs", "+ 1", "+ LEVEL");
  box.edit("lazy/src/Lazy.hs", "lazy =", 'text = "*/* LEVEL"\nlazy =');
  const answers = async (input) => {
    const { answers, stderr } = await ghci(box, "", input);
    return [answers, IN_UNITS.test(stderr)];
  };
  assert.deepEqual(await answers(":main"), ["([],6)", false]);
  box.edit("lazy/src/Lazy.hs", "four", "fo\\\n  \\ur");
  assert.deepEqual(await answers("main"), ["([],6)", true]);
  box.write({
    "lazy/src/Lazy.hs": "{-# LANGUAGE CPP #-}\nmodule Lazy where\n" +
      "#ifdef LEVEL\nlazy = 0 :: Int\n#else\nlazy = 4 :: Int\n#endif\n",
  });
  assert.deepEqual(await answers("main"), ["([],6)", true]);
});

test("a module with a preprocessor of its own keeps its extensions", async () => {
  using box = conflicting({ files: { "../filter": '#!/bin/sh\nsed s/ONE/1/ "$2" >"$3"\n' } });
  const pragma = `{-# OPTIONS_GHC -F -pgmF ${box.base}/filter #-}\n`;
  box.edit("my strict/Strict.hs", "module", `${pragma}module`);
  box.edit("my strict/Strict.hs", "+ 1", "+ ONE");
  const result = await ghci(box, "", "main");
  assert.equal(result.answers, "([],5)", result.stderr);
});

Deno.test({
  name: "a GHC without multiple home units has one set of options, and says so",
  ignore: hasHomeUnits,
  async fn() {
    using box = conflicting();
    assert.match((await ghci(box, "", "")).stderr, /`Arrows` is set for `strict:lib` only/);
    assert.match((await box.fails("ghci --multi-repl")).stderr, /needs GHC 9\.4 or later/);
  },
});
