import assert from "node:assert/strict";
import { runInForeground } from "../../src/platform/process/foreground.ts";
import { Sandbox } from "../support/sandbox.ts";
import { isRunning } from "../support/watching.ts";

Deno.test("a program is found on its own PATH, and death by signal n is 128+n", async () => {
  using box = new Sandbox({ "bin/doomed": "#!/bin/sh\nkill -9 $$\n" });
  const invocation = { program: "doomed", arguments: [], variables: { PATH: box.path("bin") } };
  assert.equal(await runInForeground(invocation), 137);
});

Deno.test("a child left in the background does not hold up the output of its parent", async () => {
  let output = "";
  const invocation = { program: "sh", arguments: ["-c", "sleep 1000 & printf $!"] };
  assert.equal(await runInForeground(invocation, { onOutput: (text) => output += text }), 0);
  assert.ok(isRunning(Number(output)));
  Deno.kill(Number(output), "SIGKILL");
});
