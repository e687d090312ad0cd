import assert from "node:assert/strict";
import { cabalFile, modulesOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const project = {
  "app.cabal": cabalFile("app", {
    "flag loud": { default: "False" },
    library: {
      "exposed-modules": "App",
      "hs-source-dirs": "src",
      "if flag(loud)": "cpp-options: -DLOUD",
    },
  }),
  "src/App.hs": `
    {-# LANGUAGE CPP #-}
    module App where
    #ifdef LOUD
    word = "LOUD"
    #else
    word = "quiet"
    #endif
  `,
  "Tool.hs": "import App\nimport System.Environment\nmain = getArgs >>= print . (word :)\n",
};

Deno.test("GHC's interpreters load a built library, as it was built", async () => {
  using box = new Sandbox(project);
  await box.succeeds("build --fast --flag app:loud");
  assert.deepEqual(modulesOf(await box.succeeds("exec ghc -- --numeric-version")), []);
  assert.equal((await box.succeeds("exec -- ghc -e App.word")).stdout, '"LOUD"\n');

  const later = [
    [await box.succeeds("exec ghci -- -v0", { input: "App.word\n" }), '"LOUD"\n'],
    [await box.succeeds("runghc -- Tool.hs -x"), '["LOUD","-x"]\n'],
    [await box.succeeds("eval App.word"), '"LOUD"\n'],
    [await box.succeeds("build --fast --flag app:loud"), ""],
  ];
  for (const [result, output] of later) {
    assert.deepEqual([result.stdout, modulesOf(result)], [output, []]);
  }
});

Deno.test("--package builds a package first, and brings it into GHC's scope", async () => {
  using box = new Sandbox(project);
  const listed = await box.succeeds("exec --package app -- ghc-pkg list --simple-output app");
  assert.equal(listed.stdout.trim(), "app-1.0");
  const hiding = ["-hide-all-packages", "-package=base", "-e", "App.word"];
  const shown = await box.succeeds(["ghc", "--package=app containers", "--", ...hiding]);
  assert.equal(shown.stdout, '"quiet"\n');
  assert.match((await box.fails("eval --package app:lib 1")).stderr, /is not a package/);
});

Deno.test("a library that no longer compiles does not keep GHC from running", async () => {
  using box = new Sandbox(project);
  await box.succeeds("build --fast");
  box.edit("src/App.hs", '"quiet"', "missing");
  const { stdout, stderr } = await box.succeeds("eval 1+1");
  assert.equal(stdout, "2\n");
  assert.match(stderr, /GHC may be unable to load `app:lib`/);
});
