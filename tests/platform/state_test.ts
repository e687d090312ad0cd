import assert from "node:assert/strict";
import { readState, walk } from "../../src/platform/files/files.ts";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("state is read only if it has all that its specimen has", () => {
  using box = new Sandbox();
  const read = (state) => {
    box.write({ "state.json": JSON.stringify(state) });
    return readState(box.path("state.json"), { name: "", rows: [{ size: 0 }] });
  };
  const state = { name: "a", rows: [{ size: 1 }], more: null };
  assert.deepEqual(read(state), state);
  for (const other of [{ name: 1 }, { rows: {} }, { rows: [null] }, { rows: [{ size: 1 }, {}] }]) {
    assert.equal(read({ ...state, ...other }), undefined, JSON.stringify(other));
  }
});

Deno.test("state that is JSON of another shape means that the work is done again", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("acme"), library("bolt")));
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\nextra-deps: [bolt-1.0]\n",
    "app.cabal": cabalFile("app", {
      library: { "exposed-modules": "App", "build-depends": "acme" },
    }),
    "App.hs": "module App where\nimport Acme\napp = acme\n",
  });
  const build = async () => stepsOf(await box.succeeds("build --fast --no-reuse"));
  const everything = await build();
  assert.ok(everything.includes("acme:lib: compile") && everything.includes("app:lib: compile"));
  for (const foreign of ["null", "{}", "[]", "[1]"]) {
    const files = walk(box.base).filter((name) => /\/cairn\/v1\/(.*\.json|log)$/.test(name));
    box.write(Object.fromEntries(files.map((name) => [`../${name}`, foreign])));
    assert.deepEqual(await build(), everything, foreign);
  }
  assert.deepEqual(await build(), []);
});
