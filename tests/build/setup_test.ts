import assert from "node:assert/strict";
import {
  cabalFile,
  editUnseen,
  modulesOf,
  prints,
  projectFile,
  stepsOf,
} from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const app = (expression, module) => ({
  "app/app.cabal": cabalFile("app", {
    "executable app": { "main-is": "Main.hs", "build-depends": "a" },
  }),
  "app/Main.hs": `import ${module}\nmain = print (${expression})\n`,
});

Deno.test("a custom Setup program builds its package, and no edit is missed", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "app"]),
    "a/a.cabal": cabalFile("a", {
      "build-type": "Custom",
      "library": { "exposed-modules": "A, B", "default-extensions": "CPP", "include-dirs": "." },
    }) + "custom-setup\n  setup-depends: base, Cabal\n",
    "a/Setup.hs": `
      import Distribution.Simple
      import System.Environment
      main = getArgs >>= \\words -> defaultMainArgs (words ++ ["--ghc-option=-DSETUP=1" | "build" \`elem\` words])
    `,
    "a/value.h": "#define HEADER 1\n",
    "a/A.hs":
      '{-# OPTIONS_GHC -Wall #-}\nmodule A where\n#include "value.h"\nimport B\na = [SETUP, HEADER, b]\n',
    "a/B.hs": "module B where\nb = 1 :: Int\n",
    ...app("a", "A"),
  });
  const first = await prints(box, "[1,1,1]", "--fast", "--explain");
  assert.match(first.stderr, /a: build, because .*its build type is `Custom`/);
  box.edit("app/Main.hs", "main", "\nmain");
  assert.doesNotMatch((await prints(box, "[1,1,1]", "--fast")).stderr, /^a: build/m);

  editUnseen(box, "a/B.hs", "1", "2");
  const edited = await prints(box, "[1,1,2]", "--fast");
  assert.deepEqual(modulesOf(edited), ["B"]);
  assert.match(edited.stderr, /^a\/A\.hs:\d+:1: warning/m);
  editUnseen(box, "a/value.h", "1", "3");
  await prints(box, "[1,3,2]", "--fast");
  box.edit("a/B.hs", "2", "missing");
  assert.match((await box.fails("build a --fast")).stderr, /^a\/B\.hs:2:5: error/m);
});

Deno.test("a configure script runs, with `configure-options`", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "app"], "configure-options: { a: [--configure-option=seven] }"),
    "a/a.cabal": cabalFile("a", {
      "build-type": "Configure",
      "library": { "exposed-modules": "A" },
    }),
    "a/configure": `#!/bin/sh
      case "$*" in *seven*) echo 'cpp-options: -DFOUND=7' > a.buildinfo;; esac
    `,
    "a/A.hs": "{-# LANGUAGE CPP #-}\nmodule A where\na = FOUND\n",
    ...app("a", "A"),
  });
  await prints(box, "7", "--fast");
  assert.deepEqual(stepsOf(await box.succeeds("build --fast")), []);
});

Deno.test("Backpack signatures, a foreign library and a detailed suite go through Cabal", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "library open": { "signatures": "Hole", "exposed-modules": "Open", "hs-source-dirs": "open" },
      "library filling": { "exposed-modules": "Hole", "hs-source-dirs": "filling" },
      "library": {
        "exposed-modules": "A",
        "build-depends": "open, filling",
        "hs-source-dirs": "src",
      },
      "foreign-library outside": { "type": "native-shared", "other-modules": "Outside" },
      "test-suite detailed": {
        "type": "detailed-0.9",
        "test-module": "Tests",
        "build-depends": "a, Cabal",
      },
    }),
    "open/Hole.hsig": "signature Hole where\nhole :: Int\n",
    "open/Open.hs": "module Open where\nimport Hole\nopen = hole + 1\n",
    "filling/Hole.hs": "module Hole where\nhole = 1 :: Int\n",
    "src/A.hs": "module A where\nimport Open\na = open\n",
    "Outside.hs": "module Outside where\n",
    "Tests.hs": `
      module Tests (tests) where
      import A
      import Distribution.TestSuite
      tests :: IO [Test]
      tests = pure [Test (TestInstance (pure (Finished (Fail ("a is " ++ show a)))) "t" [] [] undefined)]
    `,
  });
  const { stdout, stderr } = await box.fails("test --fast");
  assert.match(stdout, /a is 2/, stderr);
  assert.match(stderr, /Test suite `a:test:detailed` failed/);
  assert.notEqual((await box.run(["find", ".", "-name", "liboutside.so"])).stdout, "");
  assert.equal((await box.succeeds(["exec", "--", "ghc", "-e", "A.a"])).stdout, "2\n");
});

Deno.test("a change to a hidden module of a package built by Cabal reaches its dependants", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    "a/a.cabal": cabalFile("a", {
      "build-type": "Configure",
      "library": { "exposed-modules": "A", "other-modules": "Hidden" },
    }),
    "a/configure": "#!/bin/sh\n",
    "a/configure.ac": "",
    "a/A.hs": "module A (module Hidden) where\nimport Hidden\n",
    "a/Hidden.hs": "module Hidden where\nhidden = True\n",
    "b/b.cabal": cabalFile("b", { library: { "exposed-modules": "B", "build-depends": "a" } }),
    "b/B.hs": "module B where\nimport A\nb = not hidden\n",
  });
  await box.succeeds("build --fast");
  box.edit("a/Hidden.hs", "True", "()");
  assert.match((await box.fails("build --fast")).stderr, /^b\/B\.hs:3:\d+: error/m);
  box.write({ "a/configure": "#!/bin/sh\necho refused >&2; exit 1\n" });
  assert.match((await box.fails("build a --fast")).stderr, /refused/);
});

Deno.test("a suite built by Cabal may need a package that needs the suite's own", async () => {
  const suite = (needs) => ({
    "type": "exitcode-stdio-1.0",
    "main-is": "Main.hs",
    "build-depends": needs,
  });
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "helpers"]),
    "a/a.cabal": cabalFile("a", {
      "build-type": "Configure",
      "data-files": "data.txt",
      "library": { "exposed-modules": "A", "hs-source-dirs": "src" },
      "test-suite around": { ...suite("a, helpers"), "other-modules": "Paths_a" },
      "test-suite plain": { ...suite("a"), "hs-source-dirs": "plain" },
    }),
    "a/configure": "#!/bin/sh\n",
    "a/data.txt": "data",
    "a/src/A.hs": "module A where\na = 1 :: Int\n",
    "a/Main.hs": `
      import A
      import Helpers
      import Paths_a
      main = getDataFileName "data.txt" >>= readFile >>= \\text -> print (a, twice, text)
    `,
    "a/plain/Main.hs": "import A\nmain = print [a]\n",
    "helpers/helpers.cabal": cabalFile("helpers", {
      library: { "exposed-modules": "Helpers", "build-depends": "a" },
    }),
    "helpers/Helpers.hs": "module Helpers where\nimport A\ntwice = 2 * a\n",
  });
  const printed = async () => (await box.succeeds("test --fast")).stdout.trim().split("\n").sort();
  assert.deepEqual(await printed(), ['(1,2,"data")', "[1]"]);
  editUnseen(box, "a/src/A.hs", "1", "4");
  assert.deepEqual(await printed(), ['(4,8,"data")', "[4]"]);
});
