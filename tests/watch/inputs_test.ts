import assert from "node:assert/strict";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";
import { broken, libraryFile, Loop, sound } from "../support/watching.ts";

const stackYaml = (...packages) => `resolver: ghc-${ghcVersion}\npackages: [${packages}]\n`;

const packages = {
  "stack.yaml": stackYaml("api", "core", "other"),
  "api/api.cabal": libraryFile("api", "Api", "build-depends: core") +
    "test-suite spec\n  type: exitcode-stdio-1.0\n  main-is: Spec.hs\n  build-depends: base\n",
  "api/src/Api.hs": broken("Api", "api"),
  "api/Spec.hs": "main = pure ()\n",
  "core/core.cabal": libraryFile("core", "Core"),
  "core/src/Core.hs": sound("Core"),
  "other/other.cabal": libraryFile("other", "Other"),
  "other/src/Other.hs": sound("Other"),
};

Deno.test("a target's dependencies are followed, but not its tests or other packages", async () => {
  using box = new Sandbox(packages);
  await using loop = new Loop(box, "build api --file-watch");
  await loop.fails(/^api\/src\/Api\.hs:3/m);
  box.write({
    "other/src/Other.hs": sound("Other", 2),
    "api/Spec.hs": "main = print 2\n",
    "core/src/Core.hs": broken("Core", "core"),
  });
  const round = await loop.fails(/^core\/src\/Core\.hs:3/m);
  assert.match(round, /^Changed: core\/src\/Core\.hs$/m);

  // The failure below it kept this module from being compiled, but not from being followed.
  box.write({ "api/src/Api.hs": broken("Api", "again") });
  await loop.fails(/^Changed: api\/src\/Api\.hs$/m);
});

Deno.test("--watch-all also follows packages that no target needs", async () => {
  using box = new Sandbox({ ...packages, "core/src/Core.hs": broken("Core", "core") });
  await using loop = new Loop(box, "build core --file-watch --watch-all");
  await loop.fails(/Core\.hs/);
  box.write({ "other/src/Other.hs": sound("Other", 2) });
  await loop.fails(/^Changed: other\/src\/Other\.hs$/m);
});

Deno.test("the loop starts on a broken configuration, and reads each new one", async () => {
  using box = new Sandbox({
    "stack.yaml": "packages: [\n",
    "a.cabal": libraryFile("a", "A", "default-extensions: CPP"),
    "src/A.hs": "module A where\nvalue :: Int\nvalue = WORD\n",
  });
  const defining = (word) => `ghc-options:\n  a: -DWORD=${word}\n`;
  await using loop = new Loop(box);
  const round = await loop.fails(/^stack\.yaml:\d+:\d+: error/m);
  assert.ok(round.includes((await box.fails("build")).stderr), "a plain build says the same");

  box.write({ "stack.yaml": stackYaml(".", "b") + defining("fromProject") });
  await loop.fails(/error/);
  box.write({ "b/b.cabal": "cabal-version: 2.2\nname: b\nversion: one\n" });
  await loop.reaches("b/b.cabal:3:");
  box.write({ "stack.yaml": stackYaml(".") + defining("fromProject") });
  await loop.fails(/not in scope: fromProject/);
  box.write({
    "stack.yaml": stackYaml("."),
    "../root/config.yaml": box.read("../root/config.yaml") + defining("fromUser"),
  });
  await loop.reaches("not in scope: fromUser");
});

Deno.test("boot files, headers and the files of splices are followed unaided", async () => {
  using box = new Sandbox({
    "a.cabal": libraryFile("a", "A B", "build-depends: template-haskell"),
    "src/A.hs-boot": "module A where\nvalue :: Int\n",
    "src/B.hs": "module B where\nimport {-# SOURCE #-} A ()\n",
    "src/number.h": "#define NUMBER 1\n",
    "page.txt": "never compiled",
    "src/A.hs": `
      {-# LANGUAGE CPP, TemplateHaskell #-}
      module A where
      import B ()
      import Language.Haskell.TH.Syntax
      #include "number.h"
      value :: Int
      value = NUMBER + $(do
        addDependentFile "page.txt"
        text <- runIO (readFile "page.txt")
        if text == "fine" then [| 0 |] else fail text)
    `,
  });
  await using loop = new Loop(box);
  await loop.fails(/never compiled/);
  box.write({ "page.txt": "fine" });
  await loop.succeeds();
  box.write({ "page.txt": "from the template" });
  await loop.fails(/from the template/);
  box.write({ "page.txt": "still the template" });
  await loop.fails(/still the template/);
  box.write({ "src/number.h": "#error from the header\n" });
  await loop.fails(/from the header/);
  box.write({
    "src/number.h": "#define NUMBER 1\n",
    "src/A.hs-boot": "module A where\nv :: Boot\n",
  });
  await loop.reaches("src/A.hs-boot:2:");
});

Deno.test("tests rerun when their source changes, get no stdin, and never run stale", async () => {
  const spec = (word) =>
    `import System.IO\nmain = isEOF >>= \\end -> putStrLn ("${word} " ++ show end)\n`;
  using box = new Sandbox({
    "a.cabal": `
      cabal-version: 2.2
      name: a
      version: 1
      test-suite spec
        type: exitcode-stdio-1.0
        main-is: Spec.hs
        build-depends: base
    `,
    "Spec.hs": spec("first"),
  });
  await using loop = new Loop(box, "test --file-watch --no-keep-going");
  await loop.succeeds();
  box.write({ "Spec.hs": "main = missing\n" });
  await loop.fails(/not in scope: missing/);
  box.write({ "Spec.hs": spec("second") });
  await loop.succeeds();
  await loop.stop();
  assert.deepEqual(loop.output.match(/(first|second) \w+/g), ["first True", "second True"]);
});

Deno.test("a new file under a wildcard, and a change inside .git, reach a splice", async () => {
  using box = new Sandbox({
    "a.cabal": libraryFile("a", "A", "build-depends: template-haskell, directory")
      .replace("library", "extra-source-files: static/*.css\nlibrary"),
    "static/one.css": "",
    ".git/HEAD": "main",
    "src/A.hs": `
      {-# LANGUAGE TemplateHaskell #-}
      module A where
      import Data.List
      import Language.Haskell.TH.Syntax
      import System.Directory
      do addDependentFile ".git/HEAD"
         branch <- runIO (readFile ".git/HEAD")
         names <- runIO (listDirectory "static")
         reportWarning (unwords (branch : sort names))
         pure []
    `,
  });
  await using loop = new Loop(box);
  assert.match(await loop.succeeds(), /main one\.css/);
  box.write({ ".git/HEAD": "topic" });
  assert.match(await loop.succeeds(), /topic one\.css/);
  box.write({ "static/two.css": "" });
  assert.match(await loop.succeeds(), /^Changed: static\/two\.css$[^]*topic one\.css two\.css/m);
});

Deno.test("the loop outlasts the removal of its own folder, and of its files in the Stack root", async () => {
  using box = new Sandbox({ "a.cabal": libraryFile("a", "A") });
  await using loop = new Loop(box, "build --file-watch --no-warm-check");
  await loop.fails(/no source for `A`/);
  const files = { "a.cabal": box.read("a.cabal"), "stack.yaml": box.read("stack.yaml") };
  box.write({ "../root/cairn": null, "../project": null });
  box.write({ "src/A.hs": broken("A", "cloned again"), ...files });
  await loop.reaches("cloned again");
  assert.match((await box.cairn("status --wait")).stdout, /cloned again/);
});
