import assert from "node:assert/strict";
import { cabalFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { FakeCache } from "./support.ts";

Deno.test("another machine takes a pass from a writer, and only for the same files", async () => {
  await using cache = new FakeCache();
  const files = {
    "a.cabal": cabalFile("a", {
      "test-suite spec": { type: "exitcode-stdio-1.0", "main-is": "Spec.hs" },
    }),
    "Spec.hs": 'main = do { "ok" <- take 2 <$> readFile "golden"; pure () }',
    "golden": "ok",
  };
  using ci = new Sandbox(files);
  using other = new Sandbox(files);
  for (const box of [ci, other]) box.variables.CAIRN_CACHE_URL = cache.url;
  await ci.succeeds("test --fast --cache-write");
  assert.deepEqual(cache.requests.filter(({ method }) => method === "PUT"), []);
  await ci.succeeds("test --fast --cache-write-project");
  ci.write({ golden: "wrong" });
  await ci.fails("test --fast --cache-write-project");

  assert.match((await other.succeeds("test --fast --no-rerun-tests")).stderr, /already passed/);
  assert.doesNotMatch((await other.succeeds("test --fast")).stderr, /already passed/);
  other.write({ golden: "wrong" });
  await other.fails("test --fast --no-rerun-tests");
});
