import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { dedent, ghcVersion } from "../support/sandbox.ts";
import { appOn, reportOf } from "./support.ts";

const chains = ({ paths }) =>
  paths.map((path) => [path[0].from, ...path.map((it) => it.package)].join(" "));

Deno.test("why shows the shortest paths, their bounds, and where the version comes from", async () => {
  await using hackage = new Hackage();
  hackage.snapshot(
    "lts-1.0",
    hackage.publish(
      library("left", { "build-depends": "leaf >=1" }),
      library("right", { "build-depends": "leaf <2" }),
      library("far", { "build-depends": "left" }),
      library("leaf"),
      library("spare"),
    ),
  );
  hackage.publish(library("leaf", { version: "2.0" }));
  const suite = {
    "type": "exitcode-stdio-1.0",
    "main-is": "Main.hs",
    "build-depends": "far, absent",
  };
  using box = appOn(hackage, "", "snapshot: lts-1.0\n", {
    "app.cabal": cabalFile("app", {
      "library": { "build-depends": "far, left ^>=1.0, right" },
      "test-suite spec": suite,
    }),
  });
  assert.equal(
    (await box.succeeds("why leaf")).stdout,
    dedent(`
      leaf 1.0 comes from the snapshot lts-1.0 (stack.yaml:1).

      Shortest paths:
        app:lib -> left 1.0 (^>=1.0) -> leaf 1.0 (>=1)
        app:lib -> right 1.0 -> leaf 1.0 (<2)
        app:test:spec -> far 1.0 -> left 1.0 -> leaf 1.0 (>=1)

      Needed by:
        left   >=1
        right  <2
    `),
  );
  assert.deepEqual(chains(await reportOf(box, "why far --no-test")), ["app:lib far"]);
  assert.equal((await reportOf(box, "why absent")).source.kind, "missing");
  assert.match((await box.succeeds("why spare")).stdout, /Nothing in the project needs it/);
  assert.match((await box.fails("why leef")).stderr, /C-4700[^]*Did you mean `leaf`/);
  assert.match((await box.fails("why leaf left")).stderr, /`left`: it is not a project package/);
  const primitives = await reportOf(box, "why ghc-prim --no-test");
  assert.deepEqual(primitives.source, { kind: "compiler", name: `ghc-${ghcVersion}` });
  assert.deepEqual(chains(primitives), ["app:lib base ghc-prim"]);

  box.write({ "stack.yaml": "snapshot: lts-1.0\nextra-deps:\n- spare-1.0\n- leaf-2.0\n" });
  const { version, source, neededBy } = await reportOf(box, "why leaf");
  assert.deepEqual([version, source.kind, source.place.line], ["2.0", "extra-dep", 4]);
  assert.deepEqual(neededBy.map((it) => [it.from, it.isMet]), [["left", true], ["right", false]]);
});

Deno.test("no path of why leads through another package's test suite", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("checker")));
  const suite = {
    "type": "exitcode-stdio-1.0",
    "main-is": "Main.hs",
    "build-depends": "checker, app",
  };
  using box = appOn(hackage, "core", "snapshot: lts-1.0\npackages: [., core]\n", {
    "core/core.cabal": cabalFile("core", { "library": {}, "test-suite spec": suite }),
  });
  assert.deepEqual(chains(await reportOf(box, "why checker")), ["core:test:spec checker"]);
  assert.deepEqual(chains(await reportOf(box, "why core")), ["app:lib core"]);
});
