import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, prints, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a program builds on a snapshot and an extra-dep, and then needs no network", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"), library("bolt", { "build-depends": "acme" }), library("idle"));
  hackage.snapshot("lts-1.0", ["acme-1.0", "idle-1.0"]);
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\nextra-deps: [bolt-1.0]\n",
    "app.cabal": cabalFile("app", {
      "executable app": { "main-is": "Main.hs", "build-depends": "acme, bolt" },
    }),
    "Main.hs": "import Acme\nimport Bolt\nmain = putStrLn (acme ++ bolt)\n",
  });
  await prints(box, "acme-1.0bolt-1.0");
  assert.ok(!hackage.requests.some((request) => request.includes("idle")));

  hackage.requests.length = 0;
  const again = await box.succeeds("build --explain");
  assert.deepEqual(stepsOf(again), []);
  box.write({ "stack.yaml.lock": null });
  await box.succeeds("build");
  assert.ok(box.exists("stack.yaml.lock"));
  assert.match((await box.succeeds("build --explain")).stderr, /Nothing has changed/);
  assert.deepEqual(hackage.requests, []);
});
