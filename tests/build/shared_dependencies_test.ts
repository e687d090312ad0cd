import assert from "node:assert/strict";
import { walk } from "../../src/platform/files/files.ts";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, prints, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const compiled = (result) =>
  stepsOf(result).filter((step) => step.endsWith("compile")).map((step) => step.split(":")[0]);
const withSharedLibraries = (box) =>
  walk(box.path("../root/cairn/v1/store")).filter((path) => path.endsWith(".so"))
    .map((path) => path.split("-")[0]);

const splice = (module, value) =>
  `{-# LANGUAGE TemplateHaskell #-}\nmodule ${module} where\nimport Low\n${value} $(let it = low in [|it|])\n`;
const app = (needs, more = {}) =>
  cabalFile("app", { "executable app": { "main-is": "Main.hs", "build-depends": needs }, ...more });

const QUIET = "notify-if-nix-on-path: false\n";

/** Unless the test has another configuration, shared libraries are made only on demand. */
function project(hackage, files) {
  hackage.snapshot(
    "lts-1.0",
    hackage.publish(library("low"), library("apart"), {
      ...library("high", { "build-depends": "low" }),
      "High.hs": splice("High", "high ="),
    }),
  );
  return new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\n",
    "../system-config.yaml": `${QUIET}cairn: {shared-dependencies: false}\n`,
    "app.cabal": app("low"),
    "Main.hs": "import Low\nmain = putStrLn low\n",
    ...files,
  });
}

Deno.test("a dependency gets a shared library when the project's first splice needs it", async () => {
  await using hackage = new Hackage();
  using box = project(hackage);
  await prints(box, "low-1.0", "--fast");
  assert.deepEqual(withSharedLibraries(box), []);
  box.write({ "Main.hs": splice("Main", "main = putStrLn $ reverse") });
  const again = await prints(box, "0.1-wol", "--fast");
  assert.match(again.stderr, /`low-1.0` is compiled again, to give it a shared library/);
  box.write({ "Main.hs": "import Low\nmain = putStrLn low\n" });
  assert.deepEqual(compiled(await prints(box, "low-1.0", "--fast")), ["app"]);
});

Deno.test("a dependency's splice has its libraries built both ways at once, and no others", async () => {
  await using hackage = new Hackage();
  using box = project(hackage, {
    "app.cabal": app("high, apart"),
    "Main.hs": "import High\nmain = putStrLn high\n",
  });
  const first = await prints(box, "low-1.0", "--fast");
  assert.deepEqual(compiled(first), ["apart", "app", "high", "low"]);
  assert.deepEqual(withSharedLibraries(box), ["high", "low"]);
  await box.succeeds("clean --full");
  assert.deepEqual(compiled(await prints(box, "low-1.0", "--fast", "--no-reuse")), ["app"]);
});

Deno.test("an interpreter can load all dependencies, and later ones are built for it at once", async () => {
  await using hackage = new Hackage();
  using box = project(hackage, {
    "stack.yaml": "snapshot: lts-1.0\nextra-deps: [dropped-1.0]\n",
    "app.cabal": app("low, dropped"),
  });
  hackage.publish(library("named"), library("named", { version: "2.0" }), library("dropped"));
  await box.succeeds("build --fast app named-1.0");
  box.write({ "stack.yaml": "snapshot: lts-1.0\n", "app.cabal": app("low"), "Main.hs": "broken" });
  const { stdout, stderr } = await box.succeeds(["eval", "(Low.low, Named.named)"]);
  assert.equal(stdout, '("low-1.0","named-1.0")\n');
  assert.doesNotMatch(stderr, /warning/);
  await box.succeeds("build apart");
  assert.deepEqual(withSharedLibraries(box), ["apart", "low", "named"]);
});

Deno.test("dependencies are built both ways for a use that this build cannot see", async () => {
  await using hackage = new Hackage();
  const suite = { "type": "exitcode-stdio-1.0", "main-is": "Test.hs", "build-depends": "low" };
  const cases = [
    ["build --only-dependencies", {}],
    ["build low --shared-dependencies", {}],
    ["build low", {
      "app.cabal": app("low", { "test-suite spliced": suite }),
      "Test.hs": splice("Main", "main = putStrLn"),
    }],
  ];
  for (const [command, files] of cases) {
    using box = project(hackage, files);
    await box.succeeds(command);
    assert.deepEqual(withSharedLibraries(box), ["low"], command);
  }
});

Deno.test("a component with `-dynamic-too` finds the shared way of its dependencies", async () => {
  await using hackage = new Hackage();
  using box = project(hackage);
  await prints(box, "low-1.0", "--fast", "--ghc-options=-dynamic-too");
  assert.deepEqual(withSharedLibraries(box), ["low"]);
});

Deno.test("a suite whose tool is an interpreter can load the suite's own dependencies", async () => {
  await using hackage = new Hackage();
  const suite = {
    "type": "exitcode-stdio-1.0",
    "main-is": "Test.hs",
    "build-depends": "apart, process",
    "build-tool-depends": "app:app",
  };
  using box = project(hackage, {
    "app.cabal": app("ghc", { "test-suite examples": suite }),
    "Main.hs": "main = pure ()\n",
    "Test.hs": 'import System.Process\nmain = callProcess "ghc" ["-v0", "-e", "Apart.apart"]\n',
  });
  assert.equal((await box.succeeds("test --fast")).stdout, '"apart-1.0"\n');
});

Deno.test("commands that build no dependency know that one lacks its shared library", async () => {
  await using hackage = new Hackage();
  using box = project(hackage);
  await box.succeeds("build low");
  await box.succeeds("build --fast --only-locals");
  const cached = await box.succeeds(`build low --dry-run --cache-url file://${box.base}/cache`);
  assert.equal(cached.stdout, "low:lib: build, because it has no shared library yet\n");
  assert.match((await box.fails("ghci --no-build")).stderr, /`low` .* no shared library yet/);
  box.write({ "Main.hs": splice("Main", "main = putStrLn") });
  assert.match((await box.fails("build --fast --only-locals")).stderr, /need building: `low`/);
});

Deno.test("Haddock can read a library whose dependencies were built without the shared way", async () => {
  await using hackage = new Hackage();
  using box = project(hackage, {
    "app.cabal": cabalFile("app", {
      "library": { "exposed-modules": "A", "build-depends": "low, inner" },
      "library inner": { "exposed-modules": "Inner", "hs-source-dirs": "inner" },
    }),
    "A.hs": "module A where\nimport Inner\nimport Low\na = (inner, low)\n",
    "inner/Inner.hs": "module Inner where\ninner = ()\n",
  });
  await box.succeeds("build --fast");
  assert.match(
    (await box.succeeds("haddock --fast --no-haddock-deps")).stderr,
    /app:lib: document/,
  );
  assert.deepEqual(compiled(await box.succeeds("build --fast")), []);
});
