import assert from "node:assert/strict";
import { importerFor } from "../../src/commands/repl/loading.ts";
import { Sandbox } from "../support/sandbox.ts";
import { sound } from "../support/watching.ts";

Deno.test("from GHC 9.14, GHCi is given a file that brings in the modules", async () => {
  using box = new Sandbox({ "Deep/A.hs": sound("Deep.A", 42) });
  assert.equal(importerFor(["Deep.A"], [9, 12, 2], box.base), undefined);
  const input = `:add ${importerFor(["Deep.A"], [9, 14, 1], box.base)}\n:module + Deep.A\nvalue\n`;
  const { stdout, stderr } = await box.run(["ghc", "--interactive", "-v0"], { input });
  assert.equal(stdout + stderr, "42\n");
});
