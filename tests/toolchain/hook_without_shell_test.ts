import assert from "node:assert/strict";
import { runInstallHook } from "../../src/project/toolchain/install_hook.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("where there is no `sh`, the hook that installs GHC is left out with a warning", async () => {
  using box = new Sandbox({ "hook.sh": "echo /ghc\n" });
  const events = [];
  const emit = (event) => events.push(event);
  assert.equal(await runInstallHook(box.path("hook.sh"), [9, 10, 3], box.project, emit), undefined);
  assert.deepEqual(events.map(({ level }) => level), ["warning"]);
  assert.match(events[0].text, /needs `sh`/);
});
