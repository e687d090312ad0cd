import { cabalFile, projectFile } from "../support/packages.ts";
import { ghcVersion } from "../support/sandbox.ts";

export const hasHomeUnits = !/^9\.[02]\./.test(ghcVersion);

/** `app` needs `middle`, which needs `core`. Each word of the greeting comes from one of them. */
export const layered = {
  "stack.yaml": projectFile(["app", "middle", "core"]),
  "core/core.cabal": cabalFile("core", {
    library: { "exposed-modules": "Core", "hs-source-dirs": "src" },
  }),
  "core/src/Core.hs": 'module Core where\ncore = "core"\n',
  "middle/middle.cabal": cabalFile("middle", {
    library: { "exposed-modules": "Middle", "build-depends": "core" },
  }),
  "middle/Middle.hs": 'module Middle where\nimport Core\nmiddle = "middle " ++ core\n',
  "app/app.cabal": cabalFile("app", {
    "executable app": {
      "main-is": "Main.hs",
      "hs-source-dirs": "app",
      "other-modules": "Words Paths_app",
      "autogen-modules": "Paths_app",
      "build-depends": "middle",
      "default-extensions": "CPP LambdaCase",
      "cpp-options": "-DWORD=1",
      "ghc-options": "-O2 -threaded -rtsopts -with-rtsopts=-N",
    },
  }),
  "app/app/Main.hs": "import Words\nmain = putStrLn greeting\n",
  "app/app/Words.hs": `
    module Words where
    import Middle
    import Paths_app ()
    #if MIN_VERSION_middle(1,0,0)
    greeting = (\\case { 1 -> "app "; _ -> "" }) WORD ++ middle
    #endif
  `,
};

/** Types `input` at GHCi. `answers` is what it printed, without its prompts and banners. */
export async function ghci(box, words, input, options = {}) {
  const command = ["ghci", "--ghci-options=-v0", ...words.split(" ").filter(Boolean)];
  const result = await box.succeeds(command, { input: `${input}\n`, ...options });
  return { ...result, answers: result.stdout.trim() };
}
