import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("-prof among GHC's options points to --profile, if a library is needed", async () => {
  using box = new Sandbox({
    "p.cabal": cabalFile("p", {
      "library": {},
      "executable e": { "main-is": "Main.hs", "build-depends": "p" },
    }),
  });
  assert.match((await box.fails("build --ghc-options -prof")).stderr, /S-8100.*\n.*`--profile`/);
});

Deno.test("replacing base gets a warning, unless that is muted", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile([], "extra-deps: [./base]\n"),
    "base/base.cabal": cabalFile("base", { library: {} }),
  });
  const said = async () => (await box.succeeds("config build-files")).stderr;
  assert.match(await said(), /^stack.yaml:3:\d+: warning: .*`base`, which is tied to the compiler/);
  box.edit("stack.yaml", "extra-deps", "notify-if-base-not-boot: false\nextra-deps");
  assert.equal(await said(), "");
});

Deno.test("--force-dirty says when it has nothing to force", async () => {
  using box = new Sandbox({ "p.cabal": cabalFile("p", { library: {} }) });
  const said = async (target) =>
    (await box.succeeds(`build --dry-run --force-dirty ${target}`)).stderr;
  assert.match(await said("base"), /`--force-dirty` has no effect/);
  assert.doesNotMatch(await said("p"), /has no effect/);
});
