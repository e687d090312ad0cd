import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, prints, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { workOf } from "./support.ts";

const subjects = (result) => [...new Set(workOf(result).map((step) => step.split(":")[0]))];

Deno.test("a build can be kept to the snapshot, to dependencies or to local packages", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": projectFile(["."], "extra-deps: [acme-1.0, ./near]"),
    "near/near.cabal": library("near")["near.cabal"],
    "near/Near.hs": library("near")["Near.hs"],
    // As in a container image's first layer, the project's own sources are not there yet.
    "a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A", "build-depends": "acme, near" },
    }),
  });
  const refusal = await box.fails("build --only-locals");
  assert.match(refusal.stderr, /these need building: `acme`/);
  assert.deepEqual(subjects(refusal), []);
  assert.match((await box.fails("build --only-locals --only-snapshot")).stderr, /together with/);

  await box.succeeds("build --only-snapshot --dry-run --prefetch");
  hackage.files.delete("package/acme-1.0.tar.gz");
  assert.deepEqual(subjects(await box.succeeds("build --only-snapshot")), ["acme"]);
  assert.deepEqual(subjects(await box.succeeds("build --only-dependencies")), ["near"]);
  box.write({ "A.hs": "module A where\n" });
  assert.deepEqual(subjects(await box.succeeds("build --dependencies-only")), []);
  assert.deepEqual(subjects(await box.succeeds("build --only-locals")), ["a"]);
});

Deno.test("options for the tools that Cairn drives need no Setup program", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["."], "configure-options: { a: [--ghc-options=-DGHC=4] }"),
    "a.cabal": cabalFile("a", {
      "executable a": {
        "main-is": "Main.hs",
        "other-modules": "Size",
        "c-sources": "value.c",
        "ghc-options": "-dynamic",
      },
    }),
    "value.c": "int value(void) { return GCC; }\n",
    "Size.hsc": "module Size where\nsize = #{const HSC}\n",
    "Main.hs":
      "{-# LANGUAGE CPP #-}\nimport Size\nforeign import ccall value :: Int\nmain = print (value, size, GHC)\n",
  });
  const map = `--ld-option=-Map=${box.path("link.map")}`;
  const built = await box.succeeds([
    "build",
    "--gcc-option=-DGCC=2",
    "--hsc2hs-option",
    "-DHSC=3",
    map,
  ]);
  assert.ok(workOf(built).includes("a:exe:a: preprocess"));
  assert.equal((await box.succeeds("exec a")).stdout, "(2,3,4)\n");
  assert.ok(box.exists("link.map"));
  assert.match(
    (await box.succeeds("build --dry-run --ar-option=v")).stdout,
    /^a:exe:a: (build|compile)/,
  );
});

Deno.test("`apply-prog-options` says which packages an option reaches", async () => {
  const parser =
    '{\nmodule Parser where\n}\n%name parse\n%tokentype { Char }\n%token x { _ }\n%%\nA : x { () }\n{\nhappyError _ = error ""\n}\n';
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"], "apply-prog-options: targets"),
    "a/a.cabal": cabalFile("a", {
      library: { "exposed-modules": "Parser", "build-depends": "array" },
    }),
    "a/Parser.y": parser,
    "b/b.cabal": cabalFile("b", { library: { "build-depends": "a" } }),
  });
  await box.succeeds("build b --fast --happy-option=--info=grammar.txt");
  assert.ok(!box.exists("a/grammar.txt"));
  await box.succeeds("build a --fast --happy-option=--info=grammar.txt");
  assert.ok(box.exists("a/grammar.txt"));
});

Deno.test("an edit to a file of `custom-preprocessor-extensions` is built", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["."], "custom-preprocessor-extensions: [number]"),
    "a.cabal": cabalFile("a", {
      "build-type": "Custom",
      "executable a": { "main-is": "Main.hs", "other-modules": "Value", "ghc-options": "-dynamic" },
    }) + "custom-setup\n  setup-depends: base, Cabal\n",
    "Setup.hs": `
      import Distribution.Simple
      import Distribution.Simple.PreProcess
      import Data.String
      main = defaultMainWithHooks simpleUserHooks { hookedPreProcessors = [(fromString "number", number)] }
      number info build component = (ppCpp info build component) { runPreProcessor = mkSimplePreProcessor convert }
      convert from to _ = readFile from >>= writeFile to . ("module Value where\\nvalue = " ++)
    `,
    "Value.number": "1\n",
    "Main.hs": "import Value\nmain = print value\n",
  });
  await prints(box, "1", "--fast");
  box.write({ "Value.number": "2\n" });
  await prints(box, "2", "--fast");
});
