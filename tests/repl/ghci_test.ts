import assert from "node:assert/strict";
import { cabalFile, modulesOf, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { ghci, hasHomeUnits, layered } from "./support.ts";

const loaded = ({ stdout }) => [...stdout.matchAll(/^(\w+) +\(/gm)].map(([, name]) => name).sort();

Deno.test("ghci loads a project that was never built, and compiles nothing", async () => {
  using box = new Sandbox(layered);
  const whole = await ghci(box, "", "main\nputStrLn core");
  assert.equal(whole.answers, "app middle core\ncore", whole.stderr);
  assert.deepEqual(modulesOf(whole), []);
  assert.equal(/`CPP` is set for `app:exe:app` only/.test(whole.stderr), !hasHomeUnits);
  assert.doesNotMatch(whole.stderr, /conflicts with|ignored|error/);

  for (const words of ["app core", "app --load-local-deps", "app --no-build"]) {
    const result = await ghci(box, words, ":show modules");
    assert.deepEqual(loaded(result), ["Core", "Main", "Middle", "Paths_app", "Words"], words);
    assert.deepEqual(modulesOf(result), []);
  }
});

Deno.test("libraries below the targets are compiled, or interpreted if they are broken", async () => {
  using box = new Sandbox(layered);
  const first = await ghci(box, "middle", "putStrLn middle\n:show modules");
  assert.match(first.answers, /^middle core$/m);
  assert.deepEqual([loaded(first), modulesOf(first)], [["Middle"], ["Core"]]);

  box.edit("core/src/Core.hs", '"core"', "missing");
  const mend = `:!sed -i 's/missing/"mended"/' ${box.path("core/src/Core.hs")}`;
  const broken = await ghci(box, "middle", `${mend}\n:reload\nputStrLn Middle.middle`);
  assert.match(broken.stderr, /`core:lib` cannot be built, so GHCi loads its sources/);
  assert.equal(broken.answers, "middle mended");
});

Deno.test("a file gets the options of its component, and a stray one gets none", async () => {
  using box = new Sandbox({
    "app.cabal": cabalFile("app", {
      library: { "exposed-modules": "A B", "default-extensions": "LambdaCase" },
      "test-suite lost": { type: "exitcode-stdio-1.0", "main-is": "Absent.hs" },
    }),
    "A.hs": "module A where\na = (\\case () -> 1) ()\n",
    "B.hs": "module B where\n",
    "my tools/Stray.hs": "stray = 2\nmain = pure ()\n",
  });
  const own = await ghci(box, "../A.hs", "a\n:show modules", { cwd: "my tools" });
  assert.deepEqual([own.answers.split("\n")[0], loaded(own)], ["1", ["A"]]);
  Deno.symlinkSync(box.project, box.path("../link"));
  for (const words of ["../link/A.hs", "--stack-yaml ../link/stack.yaml A.hs"]) {
    assert.equal((await ghci(box, words, "a")).answers, "1", words);
  }
  const stray = await ghci(box, "Stray.hs", "stray", { cwd: "my tools" });
  assert.equal(stray.answers, "2");
  assert.match(stray.stderr, /No component has `.*Stray.hs`/);

  assert.match((await box.fails("ghci A.hs app")).stderr, /both files and targets/);
  assert.match((await box.fails("ghci C.hs")).stderr, /`C.hs` does not exist/);
  assert.match((await box.fails("ghci --main-is app:lib")).stderr, /has no main module/);
  assert.match((await box.fails("ghci --package no-such")).stderr, /`no-such`/);
});

Deno.test("flags choose the main module, what is loaded and what is in scope", async () => {
  using box = new Sandbox({
    "app.cabal": cabalFile("app", {
      "flag loud": { default: "False" },
      library: { "exposed-modules": "A", "if flag(loud)": "cpp-options: -DLOUD" },
      "executable one": { "main-is": "One.hs" },
      "test-suite two": { type: "exitcode-stdio-1.0", "main-is": "Two.hs" },
    }),
    "A.hs": "{-# LANGUAGE CPP #-}\nmodule A where\n#ifdef LOUD\nloud = True\n#endif\n",
    "One.hs": "main = print 1\n",
    "Two.hs": "main = print 2\n",
  });
  const both = await ghci(box, "--test --flag app:loud", "loud\n:show modules");
  assert.match(both.stderr, /`--main-is` with one of `app:exe:one`, `app:test:two`/);
  assert.deepEqual([both.answers.split("\n")[0], loaded(both)], ["True", ["A"]]);
  const main = await ghci(box, "--main-is :two --only-main", "main\n:show modules");
  assert.deepEqual([main.answers.split("\n")[0], loaded(main)], ["2", ["Main"]]);

  const probe = ":show modules\nData.Set.size Data.Set.empty";
  assert.equal((await ghci(box, "--no-load", probe)).answers, "");
  assert.equal((await ghci(box, "--no-load --package containers", probe)).answers, "0");
  assert.equal((await ghci(box, "--no-load --no-package-hiding", probe)).answers, "0");
  assert.match((await ghci(box, "--pedantic", "")).stderr, /One.hs:1:1: error.*missing-sig/);
});

Deno.test("C sources and preprocessed modules can be run in GHCi", async () => {
  using box = new Sandbox({
    "app.cabal": cabalFile("app", {
      library: { "exposed-modules": "A", "c-sources": "twice.c", "include-dirs": "include" },
    }),
    "include/size.h": "#define SIZE 21\n",
    "twice.c": "int twice(int n) { return 2 * n; }\n",
    "A.hsc": `
      module A where
      import Foreign.C
      #include "size.h"
      foreign import ccall twice :: CInt -> CInt
      answer = twice #{const SIZE}
    `,
  });
  assert.equal((await ghci(box, "", "answer")).answers, "42");
});

Deno.test("with no package to load, ghci is a plain GHCi", async () => {
  using box = new Sandbox({ "stack.yaml": projectFile([]) });
  const result = await ghci(box, "--ghc-options=-XBinaryLiterals", "Data.Set.singleton 0b11");
  assert.equal(result.answers, "fromList [3]");
});

Deno.test("GHCi finds a module that the package's Setup program generates", async () => {
  using box = new Sandbox({
    "app.cabal": cabalFile("app", {
      "build-type": "Custom",
      library: { "exposed-modules": "A Made", "autogen-modules": "Made" },
    }) + "custom-setup\n  setup-depends: base, Cabal, directory\n",
    "Setup.hs": `
      import Distribution.Simple
      import Distribution.Simple.LocalBuildInfo
      import System.Directory
      main = defaultMainWithHooks simpleUserHooks { postConf = \\_ _ _ info -> do
        let folder = buildDir info ++ "/autogen"
        createDirectoryIfMissing True folder
        writeFile (folder ++ "/Made.hs") "module Made where made = 7" }
    `,
    "A.hs": "module A where\nimport Made\na = made + 1\n",
  });
  const result = await ghci(box, "--fast", "a");
  assert.equal(result.answers, "8", result.stderr);
});
