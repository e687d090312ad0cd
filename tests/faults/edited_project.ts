/** The project of the random-edit test, and what it prints, which is worked out with no build. */

import { cabalFile, projectFile } from "../support/packages.ts";

/** Each part is a digit or a switch, so that edits keep a file's size and often go back. */
export const START = {
  body: 0,
  shadow: 0,
  header: 0,
  cabalOption: 0,
  projectOption: 0,
  embedded: 0,
  declared: 0,
  data: 0,
  foreign: 0,
  foreignHeader: 0,
  base: 0,
  quoted: 0,
  quotedHeader: 0,
  isShadowed: false,
  isMoved: false,
  isCallLower: false,
  isOptimised: false,
};

export function changed(state, parts) {
  const next = (value) => typeof value === "boolean" ? !value : (value + 1) % 3;
  return { ...state, ...Object.fromEntries(parts.map((part) => [part, next(state[part])])) };
}

export function filesOf(state, isBroken = false) {
  const leaf = (value) => `module Leaf where\nleaf :: Int\nleaf = ${value}\n`;
  const moved = "module Moved where\nimport Leaf\nmoved = leaf\n";
  const listing = (modules, hasMoved) => hasMoved ? `${modules}, Moved` : modules;
  const splicing = (name, imported, splice) => `
    {-# LANGUAGE TemplateHaskell #-}
    module ${name} where
    import Language.Haskell.TH.Syntax
    import ${imported}
    value :: String
    value = $(${splice})
  `;
  return {
    "stack.yaml": projectFile(
      ["low", "middle", "high"],
      `ghc-options: { low: -DPROJECT=${state.projectOption} }`,
    ),
    "low/low.cabal": cabalFile("low", {
      "data-files": "data.txt",
      library: {
        "exposed-modules": listing("Leaf, Low, Reading, Paths_low", !state.isMoved),
        "autogen-modules": "Paths_low",
        "build-depends": "base, directory, template-haskell",
        "hs-source-dirs": "first, second",
        "include-dirs": "include",
        "cpp-options": `-DCABAL=${state.cabalOption}`,
        "c-sources": "native.c",
      },
    }),
    "low/data.txt": `${state.data}`,
    "low/first/Leaf.hs": state.isShadowed ? leaf(state.shadow) : null,
    "low/second/Leaf.hs": leaf(state.body),
    "low/second/Moved.hs": state.isMoved ? null : moved,
    "low/second/low.h": `#define HEADER ${state.header}\n`,
    "low/include/native.h": `#define TENS ${state.foreignHeader}\n`,
    "low/native.c":
      `#include "native.h"\nint native(void) { return 10 * TENS + ${state.foreign}; }\n`,
    "low/second/Low.hs": `
      {-# LANGUAGE CPP #-}
      module Low where
      import GHC.Stack
      import Leaf
      #include "low.h"
      foreign import ccall native :: Int
      low = [leaf, HEADER, CABAL, PROJECT, ${isBroken ? "broken" : "native"}]
      caller :: HasCallStack => String
      caller = concat [srcLocFile at ++ ":" ++ show (srcLocStartLine at) | (_, at) <- getCallStack callStack]
      called :: String${state.isCallLower ? "\n      " : " "}
      called = caller
    `,
    "low/second/Reading.hs": `
      module Reading where
      import Language.Haskell.TH.Syntax
      import System.Directory
      currentFolder :: Q Exp
      currentFolder = runIO getCurrentDirectory >>= lift
      embed :: FilePath -> Q Exp
      embed name = runIO (makeAbsolute name) >>= \\path -> addDependentFile path >> runIO (readFile path) >>= lift
    `,
    // Its splices do no I/O, so a resident compiler may run them.
    "middle/middle.cabal": cabalFile("middle", {
      library: {
        "exposed-modules": "Base, Quoted, Step",
        "build-depends": "low, template-haskell",
      },
    }),
    "middle/Base.hs": `module Base where\nbase :: Int\nbase = ${state.base}\n`,
    "middle/Step.hs": "module Step where\nimport Base\nimport Leaf\nsteps = [base, leaf]\n",
    "middle/quoted.h": `#define QUOTED ${state.quotedHeader}\n`,
    "middle/Quoted.hs": `
      {-# LANGUAGE CPP, TemplateHaskell #-}
      module Quoted where
      import Language.Haskell.TH.Syntax
      import Step
      #include "quoted.h"
      quoted :: [Int]
      quoted = $(lift (QUOTED : ${state.quoted} : steps))
    `,
    "high/high.cabal": cabalFile("high", {
      "executable high": {
        "main-is": "Main.hs",
        "other-modules": listing("Declared, Folder, Pure, Spliced", state.isMoved),
        "build-depends": "low, middle, template-haskell",
      },
    }),
    "high/Moved.hs": state.isMoved ? moved : null,
    "high/embedded.txt": `${state.embedded}`,
    "high/declared.txt": `${state.declared}`,
    "high/Declared.hs": splicing("Declared", "Reading", 'embed "declared.txt"'),
    "high/Folder.hs": splicing("Folder", "Reading", "currentFolder"),
    "high/Pure.hs": splicing("Pure", "Leaf", "lift (show leaf)"),
    "high/Spliced.hs": splicing(
      "Spliced",
      "Moved",
      'runIO (readFile "embedded.txt") >>= \\text -> lift (text ++ show moved)',
    ),
    "high/Main.hs": `
      import Data.List
      import Declared
      import Folder
      import Low
      import Paths_low
      import Pure
      import Quoted
      import Spliced
      import System.Environment
      main = do
        [checkout] <- getArgs
        unsetEnv "low_datadir"
        path <- getDataFileName "data.txt"
        text <- readFile path
        mapM_ putStrLn
          [ "CPP and C " ++ show low, "call " ++ called, "pure splice " ++ Pure.value
          , "read " ++ Spliced.value, "declared " ++ Declared.value, "folder " ++ Folder.value
          , "quoted " ++ show quoted
          , "data " ++ text ++ " in " ++ if (checkout ++ "/") \`isPrefixOf\` path then checkout else path
          ]
    `,
  };
}

/** The program is given the path of its `checkout`. */
export function outputOf(state, checkout) {
  const leaf = state.isShadowed ? state.shadow : state.body;
  const native = 10 * state.foreignHeader + state.foreign;
  return [
    `CPP and C [${[leaf, state.header, state.cabalOption, state.projectOption, native]}]`,
    `call second/Low.hs:${state.isCallLower ? 12 : 11}`,
    `pure splice ${leaf}`,
    `read ${state.embedded}${leaf}`,
    `declared ${state.declared}`,
    `folder ${checkout}/high`,
    `quoted [${[state.quotedHeader, state.quoted, state.base, leaf]}]`,
    `data ${state.data} in ${checkout}`,
    "",
  ].join("\n");
}
