import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { fakeBrowser, pathOf, suite, workOf } from "./support.ts";

const declarations = (text) =>
  [...text.matchAll(/top-level declarations used \((\d+\/\d+)\)/g)].map(([, count]) => count);

Deno.test("coverage is reported for each suite and for all, and `hpc report` combines it", async () => {
  // Both libraries have a `src/Lib.hs`, and one goes through its Setup program.
  const files = (name, other) => ({
    [`${name}/${name}.cabal`]: cabalFile(name, {
      "library": { "exposed-modules": "Lib", "hs-source-dirs": "src" },
      "test-suite spec": suite("Spec.hs", { "build-depends": name, ...other }),
    }),
    [`${name}/src/Lib.hs`]: `module Lib where\nused = "in_${name}"\nunused = "never"\n`,
    [`${name}/test/Spec.hs`]:
      "import Lib\nimport System.Environment\nmain = getArgs >>= \\w -> putStrLn (if null w then used else unused)\n",
  });
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"], "configure-options: { b: [--disable-optimization] }"),
    ...files("a"),
    ...files("b", { "ghc-options": "" }),
  });
  const root = await pathOf(box, "local-hpc-root");
  assert.match(
    (await box.fails("hpc report --all")).stderr,
    /no test suite of the targets has results/,
  );
  assert.match((await box.fails("hpc report")).stderr, /no target or `.tix` file/);

  const { stdout } = await box.succeeds("test --fast --coverage");
  assert.deepEqual(declarations(stdout), ["1/2", "1/2", "2/4"]);
  assert.match(Deno.readTextFileSync(`${root}/index.html`), /href="b\/spec\/hpc_index.html"/);
  assert.match(Deno.readTextFileSync(`${root}/combined/all/b-1.0-inplace/Lib.hs.html`), /in_b/);
  assert.ok(["a/spec.tix", "a/.hpc", "b/.hpc"].every((name) => !box.exists(name)));

  const record = (name) =>
    `TN:\nSF:${name}/src/Lib.hs\nDA:2,1\nDA:3,0\nLF:2\nLH:1\nend_of_record\n`;
  const lcov = `${root}/combined/all/lcov.info`;
  assert.equal(Deno.readTextFileSync(`${root}/b/spec/lcov.info`), record("b"));
  assert.equal(Deno.readTextFileSync(lcov), record("a") + record("b"));

  assert.deepEqual(declarations((await box.succeeds("hpc report a:spec")).stdout), ["1/2"]);
  Deno.copyFileSync(`${root}/a/spec/spec.tix`, box.path("earlier.tix"));
  assert.deepEqual(workOf(await box.succeeds("test a --fast --coverage --ta other")), []);
  const browser = await fakeBrowser(box);
  const both = await box.succeeds("hpc report --all earlier.tix --destdir pages --open");
  assert.deepEqual(declarations(both.stdout), ["2/2"]);
  assert.equal(await browser.opened(), box.path("pages/hpc_index.html"));

  box.write({ "torn.tix": box.read("earlier.tix").slice(0, -6) });
  assert.match((await box.fails("hpc report torn.tix")).stderr, /not a whole `.tix` file/);
  assert.match((await box.fails("hpc report a:lib")).stderr, /`a:lib` is not a test suite/);
  assert.match((await box.fails("hpc report b:spec")).stderr, /`b:test:spec` has no results/);

  box.edit("a/src/Lib.hs", "unused =", "third = ()\nunused =");
  const edited = await box.succeeds("test a --fast --coverage");
  assert.deepEqual(declarations(edited.stdout), ["1/3", "1/3"]);
  assert.match((await box.succeeds("hpc report a earlier.tix")).stderr, /are left out/);
});

Deno.test("lcov has the count of each clause and branch, and `genhtml` accepts it", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["my lib"]),
    "my lib/a.cabal": cabalFile("a", {
      "library": { "exposed-modules": "Lib", "hs-source-dirs": "src" },
      "test-suite spec": suite("Spec.hs", { "build-depends": "a" }),
    }),
    "my lib/src/Lib.hs": `
      module Lib where
      name :: Int -> String
      name 0 = "none"
      name n = case n of
        1 -> show n
        _ -> "many"
    `,
    "my lib/test/Spec.hs": "import Lib\nmain = mapM_ (putStrLn . name) [1, 1, 1]\n",
  });
  await box.succeeds("test --fast --coverage");
  const lcov = `${await pathOf(box, "local-hpc-root")}/a/spec/lcov.info`;
  const lines = Deno.readTextFileSync(lcov).match(/^DA:.*/gm);
  assert.deepEqual(lines, ["DA:3,0", "DA:4,3", "DA:5,3", "DA:6,0"]);
  const { code, stdout, stderr } = await box.run(["genhtml", "-o", "pages", lcov]);
  assert.equal(code, 0, stderr);
  assert.match(stdout, /2 of 4 lines/);
});
