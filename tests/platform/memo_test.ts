import assert from "node:assert/strict";
import { hasChanged, Inputs } from "../../src/platform/files/inputs.ts";
import { memoize } from "../../src/platform/files/memo.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a file that changed while a memo was made counts as changed for the memo's user", async () => {
  using box = new Sandbox({ "file": "text" });
  const inputs = new Inputs();
  await memoize(box.path("memo.json"), "question", inputs, (own) => {
    own.digest(box.path("file"));
    own.unsettle(box.path("file"));
    return "answer";
  });
  assert.deepEqual(inputs.observations.map((seen) => hasChanged(seen, inputs.digests)), [true]);
});
