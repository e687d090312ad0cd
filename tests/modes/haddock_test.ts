import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, editUnseen, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { doesNothing, fakeBrowser, pathOf, suite, workOf } from "./support.ts";

const typed = (name, module) => ({
  ...library(name),
  [`${module}.hs`]: `module ${module} where\n-- | Of ${name}.\ndata ${module} = ${module}\n`,
});

Deno.test("documentation links across direct, Setup-built and stored packages", async () => {
  await using hackage = new Hackage();
  hackage.publish(typed("acme", "Acme"), typed("bolt", "Bolt"));
  const bySetup = "configure-options: { bolt: [-O0], b: [-O0] }";
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": projectFile(["a", "b"], `extra-deps: [acme-1.0, bolt-1.0]\n${bySetup}`),
    "a/a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A", "build-depends": "acme, bolt" },
    }),
    "a/A.hs": "module A where\nimport Acme\nimport Bolt\n-- | First words.\ndata A = A Acme Bolt\n",
    "b/b.cabal": cabalFile("b", { library: { "exposed-modules": "B", "build-depends": "a" } }),
    "b/B.hs": "module B where\nimport A\n-- | Early words.\ndata B = B A\n",
  });
  const root = await pathOf(box, "local-doc-root");
  const page = (name) => Deno.readTextFileSync(`${root}/${name}`);
  await box.succeeds("build --fast");
  const documented = workOf(await box.succeeds("haddock --fast"));
  assert.deepEqual(documented, [
    ...["a:lib: document", "acme:lib: document", "b: document", "bolt: document"],
    ...["documentation: index", "documentation: index"],
  ]);
  assert.match(
    page("a-1.0/A.html"),
    /href="..\/acme-1.0\/Acme.html[^]*href="..\/bolt-1.0\/Bolt.html/,
  );
  assert.match(page("b-1.0/B.html"), /href="..\/a-1.0\/A.html/);
  assert.match(page("bolt-1.0/Bolt.html"), /Of bolt/);
  assert.match(page("index.html"), /href="b-1.0\/B.html"/);
  assert.doesNotMatch(page("index.html"), /Acme/);
  assert.match(page("all/index.html"), /href="..\/acme-1.0\/Acme.html"/);
  await doesNothing(box, "haddock --fast --haddock-deps");

  editUnseen(box, "a/A.hs", "First", "Other");
  editUnseen(box, "b/B.hs", "Early", "Later");
  await box.succeeds("haddock --fast");
  assert.match(page("a-1.0/A.html"), /Other words/);
  assert.match(page("b-1.0/B.html"), /Later words/);

  // The folder holds only copies.
  Deno.removeSync(root, { recursive: true });
  assert.ok(workOf(await box.succeeds("haddock a --fast")).every((step) => step.endsWith("index")));
  assert.match(page("acme-1.0/Acme.html"), /Of acme/);
  await box.succeeds("haddock a --fast --no-haddock-deps");
  assert.doesNotMatch(page("a-1.0/A.html"), /acme-1.0/);
});

Deno.test("Haddock's flags choose what is documented, and each choice is kept", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "description": "What it is for.",
      "extra-doc-files": "figure.svg",
      "library": {
        "exposed-modules": "A",
        "other-modules": "Inner, Paths_a",
        "autogen-modules": "Paths_a",
        "build-depends": "template-haskell",
        "ghc-options": "-Wall +RTS -A8m -RTS",
      },
      "executable tool": {
        "main-is": "Main.hs",
        "hs-source-dirs": "test",
        "ghc-options": "-dynamic",
      },
      "test-suite spec": suite("Main.hs"),
      "benchmark speed": suite("Main.hs"),
    }),
    "figure.svg": "<svg/>",
    "Inner.hs":
      "{-# LANGUAGE TemplateHaskell #-}\nmodule Inner where\nimport Language.Haskell.TH\ninner :: Q Exp\ninner = [| 1 |]\n",
    "A.hs":
      '{-# LANGUAGE CPP, TemplateHaskell #-}\nmodule A where\nimport Inner\n#include "text.h"\none = $(inner)\n',
    "text.h": "#ifdef __HADDOCK_VERSION__\n-- | Included words.\none :: Int\n#endif\n",
    "test/Main.hs": "-- | A program.\nmodule Main where\nmain :: IO ()\nmain = pure ()\n",
  });
  const root = await pathOf(box, "local-doc-root");
  const page = (name) => Deno.readTextFileSync(`${root}/${name}`);
  const has = (name) => box.exists(`${root.slice(box.project.length)}/${name}`);
  await box.succeeds("build a:lib --fast");
  assert.match(
    (await box.succeeds("haddock a:lib --fast --dry-run")).stdout,
    /^a:lib: document, because/,
  );
  const browser = await fakeBrowser(box);
  await box.succeeds("build a:lib --haddock --fast --open");
  assert.equal(await browser.opened(), `${root}/a-1.0/index.html`);
  assert.match(page("a-1.0/index.html"), /What it is for/);
  assert.match(page("a-1.0/A.html"), /Included words/);
  assert.deepEqual(["Inner.html", "src/A.html", "figure.svg"].map((name) => has(`a-1.0/${name}`)), [
    false,
    true,
    true,
  ]);

  await box.succeeds([
    "haddock",
    "a:lib",
    "--fast",
    "--haddock-internal",
    "--no-haddock-hyperlink-source",
    "--haddock-arguments",
    "--comments-base=my-notes",
  ]);
  assert.deepEqual(["Inner.html", "src/A.html"].map((name) => has(`a-1.0/${name}`)), [true, false]);
  assert.match(page("a-1.0/index.html"), /href="my-notes"/);
  Deno.removeSync(`${root}/a-1.0/index.html`);
  assert.ok(!workOf(await box.succeeds("haddock a:lib --fast")).includes("a:lib: document"));
  assert.ok(has("a-1.0/index.html") && !has("a-1.0/Inner.html"));

  editUnseen(box, "text.h", "Included", "Replaced");
  await box.succeeds(
    "haddock --fast --test --no-run-tests --bench --no-run-benchmarks --haddock-executables --haddock-tests --haddock-benchmarks",
  );
  assert.match(page("a-1.0/A.html"), /Replaced words/);
  for (const name of ["exe-tool", "test-spec", "bench-speed"]) {
    assert.match(page(`a-1.0-${name}/Main.html`), /A program/);
  }

  await box.succeeds("haddock a:lib --fast --haddock-for-hackage");
  const { stdout } = await box.run([
    "tar",
    "-xzOf",
    `${root}/a-1.0-docs.tar.gz`,
    "a-1.0-docs/A.html",
  ]);
  assert.match(stdout, /href="\/package\/a-1.0"[^]*Replaced words/);
});

Deno.test("a fault that only Haddock sees fails the build, unless the curator excuses it", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { library: { "exposed-modules": "A" } }),
    "A.hs":
      "{-# LANGUAGE CPP #-}\nmodule A where\n#ifdef __HADDOCK_VERSION__\na = missing\n#endif\n",
  });
  assert.match(
    (await box.fails("haddock --fast")).stderr,
    /^A\.hs:4:5: error[^]*Cannot document `a:lib`/m,
  );
  box.write({ "stack.yaml": projectFile(["."], "curator: { expect-haddock-failure: [a] }") });
  assert.match((await box.succeeds("haddock --fast")).stderr, /As expected: Cannot document/);
  box.write({ "stack.yaml": projectFile(["."], "curator: { skip-haddock: [a] }") });
  await doesNothing(box, "haddock --fast");
});
