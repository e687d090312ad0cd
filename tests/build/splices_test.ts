import assert from "node:assert/strict";
import { cabalFile, editUnseen, modulesOf, prints, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a splice runs again when code that it runs changes, in any package", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["low", "middle", "app"]),
    "low/low.cabal": cabalFile("low", { library: { "exposed-modules": "Low" } }),
    "low/Low.hs": "module Low where\nlow :: Int\nlow = 1\n",
    "middle/middle.cabal": cabalFile("middle", {
      library: { "exposed-modules": "Middle", "build-depends": "low" },
    }),
    "middle/Middle.hs": "module Middle where\nimport Low\nmiddle :: Int\nmiddle = low + 10\n",
    "app/app.cabal": cabalFile("app", {
      "executable app": {
        "main-is": "Main.hs",
        "other-modules": "Near, Far",
        "build-depends": "middle, template-haskell",
      },
    }),
    "app/Far.hs": "module Far where\nfar :: Int\nfar = 100\n",
    "app/Near.hs":
      "module Near where\nimport Far\nimport Middle\nnear :: Int\nnear = far + middle\n",
    "app/Main.hs": "import Near\nmain :: IO ()\nmain = print near\n",
  });
  const sharedLibraries = async () => (await box.run(["find", ".", "-name", "*.so"])).stdout;
  await prints(box, "111", "--fast");
  assert.equal(await sharedLibraries(), "");

  box.write({
    "app/Main.hs": `
      {-# LANGUAGE TemplateHaskell #-}
      import Language.Haskell.TH.Syntax
      import Near
      main :: IO ()
      main = print ($(lift near) :: Int)
    `,
  });
  await prints(box, "111", "--fast");
  editUnseen(box, "low/Low.hs", "= 1", "= 2");
  assert.deepEqual(modulesOf(await prints(box, "112", "--fast")), ["Low", "Main"]);
  editUnseen(box, "app/Far.hs", "= 1", "= 2");
  assert.deepEqual(modulesOf(await prints(box, "212", "--fast")), ["Far", "Main"]);
});

Deno.test("files that a splice reads are inputs, declared or not", async () => {
  const splice = (name, body) => `
    {-# LANGUAGE TemplateHaskell #-}
    module ${name} where
    import Language.Haskell.TH.Syntax
    import System.Directory
    value :: String
    value = $(${body} >>= \\text -> reportWarning ("saw " ++ text) >> lift text)
  `;
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      library: {
        "exposed-modules": "Declared, Undeclared, Listed",
        "build-depends": "template-haskell, directory",
      },
    }),
    "Declared.hs": splice(
      "Declared",
      'let f = reverse "eno" in addDependentFile f >> runIO (readFile f)',
    ),
    "Undeclared.hs": splice("Undeclared", 'runIO (readFile "two.txt")'),
    "Listed.hs": splice("Listed", 'runIO (show . length <$> listDirectory "static")'),
    "one": "a",
    "two.txt": "b",
    "static/first": "",
  });
  const seen = async () =>
    [...(await box.succeeds("build --fast")).stderr.matchAll(/saw (\w)$/gm)].map(([, text]) => text)
      .sort().join("");
  assert.equal(await seen(), "1ab");
  editUnseen(box, "one", "a", "c");
  assert.equal(await seen(), "1bc");
  editUnseen(box, "two.txt", "b", "d");
  assert.equal(await seen(), "1cd");
  box.write({ "static/second": "" });
  assert.equal(await seen(), "2cd");
  box.write({ "one": null });
  await box.fails("build --fast");
});

Deno.test("an annotation follows the code that it runs, and a string runs none", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    "a/a.cabal": cabalFile("a", { library: { "exposed-modules": "A" } }),
    "a/A.hs": 'module A where\na = "one"\n',
    "b/b.cabal": cabalFile("b", {
      library: { "exposed-modules": "Computed, Hinted, Typed", "build-depends": "a" },
    }),
    "b/Computed.hs": "module Computed where\nimport A\n{-# ANN module (length a) #-}\n",
    "b/Hinted.hs": 'module Hinted where\nimport A\n{-# ANN module "HLint: ignore" #-}\n',
    "b/Typed.hs":
      'module Typed where\nimport A\nb = a\n{-# ANN b ("HLint: ignore" :: String) #-}\n',
  });
  await box.succeeds("build --fast");
  box.edit("a/A.hs", "one", "three");
  assert.deepEqual(modulesOf(await box.succeeds("build --fast")), ["A", "Computed"]);
});

Deno.test("a library and a program can name a plugin in their `ghc-options`", async () => {
  const plugged = (options) => ({ "build-depends": "plug", "ghc-options": options });
  using box = new Sandbox({
    "stack.yaml": projectFile(["app", "plug"]),
    "plug/plug.cabal": cabalFile("plug", {
      library: { "exposed-modules": "Plug", "build-depends": "ghc" },
    }),
    "plug/Plug.hs": "module Plug where\nimport GHC.Plugins\nplugin = defaultPlugin\n",
    "app/app.cabal": cabalFile("app", {
      "library": { "exposed-modules": "A", ...plugged("-fplugin=Plug -fplugin-opt=Plug:x") },
      "executable app": {
        "main-is": "Main.hs",
        "c-sources": "seven.c",
        ...plugged("-fplugin Plug -fplugin-opt Plug:x"),
      },
    }),
    "app/A.hs": "module A where\n",
    "app/seven.c": "int seven(void) { return 7; }\n",
    "app/Main.hs": "foreign import ccall seven :: Int\nmain = print seven\n",
  });
  await prints(box, "7", "--fast");
});
