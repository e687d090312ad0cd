import assert from "node:assert/strict";
import * as fc from "fast-check";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { scaled, seed } from "./support.ts";

/** Each part is a digit or a switch, so that edits keep a file's size and often go back. */
const START = {
  body: 0,
  shadow: 0,
  header: 0,
  cabalOption: 0,
  projectOption: 0,
  embedded: 0,
  foreign: 0,
  isShadowed: false,
  isMoved: false,
  isOptimised: false,
};

function filesOf(state, isBroken) {
  const leaf = (value) => `module Leaf where\nleaf :: Int\nleaf = ${value}\n`;
  const moved = "module Moved where\nimport Leaf\nmoved = leaf\n";
  const listing = (modules, hasMoved) => hasMoved ? `${modules}, Moved` : modules;
  return {
    "stack.yaml": projectFile(
      ["low", "high"],
      `ghc-options: { low: -DPROJECT=${state.projectOption} }`,
    ),
    "low/low.cabal": cabalFile("low", {
      library: {
        "exposed-modules": listing("Leaf, Low", !state.isMoved),
        "hs-source-dirs": "first, second",
        "cpp-options": `-DCABAL=${state.cabalOption}`,
        "c-sources": "native.c",
      },
    }),
    "low/first/Leaf.hs": state.isShadowed ? leaf(state.shadow) : null,
    "low/second/Leaf.hs": leaf(state.body),
    "low/second/Moved.hs": state.isMoved ? null : moved,
    "low/second/low.h": `#define HEADER ${state.header}\n`,
    "low/native.c": `int native(void) { return ${state.foreign}; }\n`,
    "low/second/Low.hs": `
      {-# LANGUAGE CPP #-}
      module Low where
      import Leaf
      #include "low.h"
      foreign import ccall native :: Int
      low = [leaf, HEADER, CABAL, PROJECT, ${isBroken ? "broken" : "native"}]
    `,
    "high/high.cabal": cabalFile("high", {
      "executable high": {
        "main-is": "Main.hs",
        "other-modules": listing("Spliced", state.isMoved),
        "build-depends": "low, template-haskell",
      },
    }),
    "high/Moved.hs": state.isMoved ? moved : null,
    "high/embedded.txt": `${state.embedded}`,
    "high/Spliced.hs": `
      {-# LANGUAGE TemplateHaskell #-}
      module Spliced where
      import Language.Haskell.TH.Syntax
      import Moved
      spliced :: [Int]
      spliced = $(runIO (readFile "embedded.txt") >>= \\text -> lift [read text, moved])
    `,
    "high/Main.hs": "import Low\nimport Spliced\nmain = print (low ++ spliced)\n",
  };
}

function outputOf(state) {
  const leaf = state.isShadowed ? state.shadow : state.body;
  const { header, cabalOption, projectOption, foreign, embedded } = state;
  return `[${[leaf, header, cabalOption, projectOption, foreign, embedded, leaf]}]\n`;
}

const round = fc.record({
  parts: fc.subarray(Object.keys(START), { minLength: 1, maxLength: 3 }),
  failsFirst: fc.boolean(),
  keepsTimes: fc.boolean(),
});

Deno.test("after random edits, failures and returns, a build gives what a clean one does", async () => {
  let [state, written] = [START, filesOf(START, false)];
  using box = new Sandbox(written);
  const save = (files, keepsTimes) => {
    for (const [name, text] of Object.entries(files)) {
      if (text === written[name]) continue;
      const before = box.exists(name) && Deno.statSync(box.path(name));
      box.write({ [name]: text });
      if (keepsTimes && before && text) Deno.utimeSync(box.path(name), before.atime, before.mtime);
    }
    written = files;
  };
  const command = () => state.isOptimised ? "run" : "run --fast";
  const history = [];
  const check = async () => {
    const { stdout, stderr } = await box.cairn(command());
    assert.equal(stdout, outputOf(state), `seed ${seed}, after ${history.join("; ")}\n${stderr}`);
  };

  await check();
  const rounds = await fc.sample(round, { seed, numRuns: scaled(4), unbiased: true });
  for (const { parts, failsFirst, keepsTimes } of rounds) {
    history.push(parts.join(" + "));
    for (const part of parts) {
      const value = state[part];
      state = { ...state, [part]: typeof value === "boolean" ? !value : 1 - value };
    }
    if (failsFirst) {
      save(filesOf(state, true), keepsTimes);
      assert.match((await box.fails(command())).stderr, /not in scope: broken/);
    }
    save(filesOf(state, false), keepsTimes);
    await check();
  }
  box.write({ ".stack-work": null });
  await check();
});
