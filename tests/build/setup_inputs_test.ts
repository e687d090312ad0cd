import assert from "node:assert/strict";
import { cabalFile, prints, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a Setup program is heard, and what its generated code is made from is followed", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "build-type": "Custom",
      "executable a": { "main-is": "Generated.hs", "other-modules": "Listed, Text" },
    }) + "custom-setup\n  setup-depends: base, Cabal, directory\n",
    "Setup.hs": `
      import Distribution.Simple
      import Distribution.Simple.LocalBuildInfo
      import System.Directory
      import System.IO
      main = defaultMainWithHooks simpleUserHooks { buildHook = generate }
      generate package local hooks flags = do
        putStrLn "said on stdout" >> hPutStrLn stderr "said on stderr"
        let folder = buildDir local ++ "/a/a-tmp"
        createDirectoryIfMissing True folder
        text <- readFile "Text.words"
        writeFile (folder ++ "/Text.hs") ("module Text where text = " ++ text)
        writeFile (folder ++ "/Generated.hs")
          "import Listed; import Unlisted; import Text; main = print [listed, unlisted, text]"
        buildHook simpleUserHooks package local hooks flags
    `,
    "Listed.hs": "module Listed where\nlisted = 1\n",
    "Unlisted.hs": "module Unlisted where\nunlisted = 1\n",
    "Text.words": "1\n",
  });
  const { stderr } = await prints(box, "[1,1,1]", "--fast");
  assert.match(stderr, /said on stdout/);
  assert.match(stderr, /said on stderr/);
  const edits = { "Listed.hs": "[2,1,1]", "Unlisted.hs": "[2,2,1]", "Text.words": "[2,2,2]" };
  for (const [file, expected] of Object.entries(edits)) {
    box.edit(file, "1", "2");
    await prints(box, expected, "--fast");
  }
});

Deno.test("a package that cannot be edited says nothing unless it fails", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["."], "extra-deps: [./noisy.tar.gz]\n"),
    "a.cabal": cabalFile("a", { library: { "exposed-modules": "A" } }),
    "A.hs": "module A where\nfails = False\n",
    "../noisy/noisy.cabal": cabalFile("noisy", {
      library: { "exposed-modules": "Noisy", "build-depends": "a, template-haskell" },
    }),
    "../noisy/Noisy.hs": `
      {-# LANGUAGE TemplateHaskell #-}
      {-# OPTIONS_GHC -Wall #-}
      module Noisy where
      import A
      import Language.Haskell.TH
      noisy = $(runIO (putStrLn ("chat" ++ "ter")) >> if fails then fail "refused" else [| () |])
    `,
  });
  await box.run(["tar", "czf", "noisy.tar.gz", "-C", "..", "noisy"]);
  assert.doesNotMatch((await box.succeeds("build noisy --fast")).stderr, /chatter|warning/);
  box.edit("A.hs", "False", "True");
  const { stderr } = await box.fails("build noisy --fast");
  assert.match(stderr, /chatter/);
  assert.match(stderr, /refused/);
});
