import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { suite } from "./support.ts";

const isInstalled = (name) =>
  new Deno.Command("ghc-pkg", { args: ["--global", "latest", name] }).outputSync().success;

const library = { "exposed-modules": "A", "hs-source-dirs": "src", "build-depends": "b, extra" };
const files = {
  "stack.yaml": projectFile(["a", "b"], "extra-deps: [./extra]"),
  "a/a.cabal": cabalFile("a", { library }),
  "a/src/A.hs": "module A where\nimport B\nimport Extra\n-- |\n-- >>> a\n-- 42\na = b + extra\n",
  "b/b.cabal": cabalFile("b", { library: { "exposed-modules": "B" } }),
  "b/B.hs": "module B where\nb = 41 :: Int\n",
  "extra/extra.cabal": cabalFile("extra", { library: { "exposed-modules": "Extra" } }),
  "extra/Extra.hs": "module Extra where\nextra = 1 :: Int\n",
};
const PASSED = /Examples: 1 +Tried: 1 +Errors: 0 +Failures: 0/;
const outputOf = ({ stdout, stderr }) => stdout + stderr;

Deno.test("`exec doctest` loads the project's libraries, built or not, as they are now", async () => {
  using box = new Sandbox(files);
  await box.succeeds("build b --fast");
  assert.match(outputOf(await box.succeeds("exec doctest a/src")), PASSED);
  box.edit("b/B.hs", "41", "1");
  assert.match(outputOf(await box.fails("exec doctest a/src")), /but got: 2/);
});

Deno.test({
  name: "a `cabal-doctest` suite runs the examples of its package",
  ignore: !["doctest", "cabal-doctest"].every(isInstalled),
  async fn() {
    const stanzas = {
      "build-type": "Custom",
      library,
      "test-suite examples": suite("Main.hs", { "build-depends": "a, doctest" }),
    };
    using box = new Sandbox({
      ...files,
      "a/a.cabal": `${
        cabalFile("a", stanzas)
      }custom-setup\n  setup-depends: base, Cabal, cabal-doctest\n`,
      "a/Setup.hs":
        'import Distribution.Extra.Doctest\nmain = defaultMainWithDoctests "examples"\n',
      "a/test/Main.hs":
        "import Build_doctests\nimport Test.DocTest\nmain = doctest (flags ++ pkgs ++ module_sources)\n",
    });
    assert.match(outputOf(await box.succeeds("test --fast")), PASSED);
    box.edit("a/src/A.hs", "-- 42", "-- 43");
    assert.match(outputOf(await box.fails("test --fast --no-rerun-tests")), /but got: 42/);
  },
});
