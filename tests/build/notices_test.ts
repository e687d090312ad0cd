import assert from "node:assert/strict";
import { warnAboutPlan } from "../../src/driver/warnings.ts";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("executables of one name get a warning, even if only one is built", async () => {
  const files = (name, program) => ({
    [`${name}/${name}.cabal`]: cabalFile(name, {
      [`executable ${program}`]: { "main-is": "M.hs" },
    }),
    [`${name}/M.hs`]: "main = pure ()\n",
  });
  using box = new Sandbox({
    "stack.yaml": projectFile(["left", "right", "other"]),
    ...files("left", "tool"),
    ...files("right", "tool"),
    ...files("other", "other"),
  });
  const warning = /warning: .*`left:exe:tool`, `right:exe:tool` have the same name/;
  assert.match((await box.succeeds("build --fast left")).stderr, warning);
  assert.doesNotMatch((await box.succeeds("build --dry-run other")).stderr, /warning/);
});

Deno.test("only a GHC of a later series than any known gets a warning", () => {
  const warnings = (version) => {
    const events = [];
    const project = { toolchain: { version }, packages: [], plan: { components: [] } };
    warnAboutPlan((event) => events.push(event.text), project);
    return events;
  };
  assert.deepEqual(warnings([9, 14, 7]), []);
  assert.match(warnings([99, 0, 1]).join("\n"), /^GHC 99\.0\.1 is newer than [^\n]*$/);
});

Deno.test("a module that needs an unknown preprocessor is pointed out", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { library: { "exposed-modules": "A.B" } }),
    "A/B.foo": "",
  });
  assert.match((await box.fails("build")).stderr, /A\/B\.foo[^]*custom-preprocessor-extensions/);
});

Deno.test("`-Werror` holds for what GHC finds only under Haddock", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A", "ghc-options": "-Winvalid-haddock -Werror" },
    }),
    "A.hs": "module A where\na :: ()\na = () -- ^ Misplaced.\n",
  });
  assert.match((await box.fails("haddock --fast --no-haddock-deps")).stderr, /invalid-haddock/);
  box.edit("A.hs", "^ ", "");
  await box.succeeds("haddock --fast --no-haddock-deps");
});

Deno.test("names with accents work in an ASCII locale", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["idées"]),
    "idées/café.cabal": cabalFile("café", {
      "data-files": "menu.txt",
      "library": { "exposed-modules": "Μενού", "other-modules": "Paths_café" },
      "executable 以": { "main-is": "Main.hs", "hs-source-dirs": "app", "build-depends": "café" },
    }),
    "idées/menu.txt": "soup\n",
    "idées/Μενού.hs":
      'module Μενού where\nimport Paths_café\nmenu = getDataFileName "menu.txt" >>= readFile >>= putStr\n',
    "idées/app/Main.hs": "import Μενού\nmain = menu\n",
  });
  for (const LC_ALL of ["C", "C.UTF-8"]) {
    assert.equal((await box.succeeds("run --fast", { env: { LC_ALL } })).stdout, "soup\n");
  }
  const options = { env: { LC_ALL: "C" }, input: "menu\n" };
  assert.match((await box.succeeds("ghci café:lib", options)).stdout, /soup/);
});

Deno.test("a package that cannot be edited shows its errors, and no warnings", async () => {
  // It needs a package of the project, so it is built in the work directory and not in the store.
  using box = new Sandbox({
    "stack.yaml": projectFile(["low", "app"], "extra-deps: [./good.tar]\n"),
    "bad.yaml": projectFile(["low", "app"], "extra-deps: [./bad.tar]\n"),
    "low/low.cabal": cabalFile("low", { library: {} }),
    "app/app.cabal": cabalFile("app", { library: { "build-depends": "dep" } }),
    "dep/dep.cabal": cabalFile("dep", {
      library: {
        "exposed-modules": "Dep",
        "c-sources": "c.c",
        "build-depends": "low",
        "ghc-options": "-Wall",
      },
    }),
    "dep/Dep.hs": "module Dep where\nunsigned = ()\n",
    "dep/c.c": "#warning noisy\n",
  });
  await box.run(["tar", "cf", "good.tar", "dep"]);
  box.edit("dep/Dep.hs", "()", "missing");
  await box.run(["tar", "cf", "bad.tar", "dep"]);
  const { stderr } = await box.succeeds("build --fast");
  assert.match(stderr, /dep:lib: compile/);
  assert.doesNotMatch(stderr, /unsigned|noisy/);
  assert.match((await box.fails("build --fast --stack-yaml bad.yaml")).stderr, /scope: missing/);
});
