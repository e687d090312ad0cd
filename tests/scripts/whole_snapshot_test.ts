import assert from "node:assert/strict";
import { repository, Sandbox } from "../support/sandbox.ts";

Deno.test("a snapshot is timed with the named executable, and without the user's team cache", async () => {
  using box = new Sandbox({
    "config.yaml": "",
    "candidate": '#!/bin/sh\necho "$* [$CAIRN_CACHE_URL]" >> "$HOME/calls"\n',
  });
  const script = [Deno.execPath(), "run", "-A", `${repository}/scripts/whole_snapshot/main.ts`];
  const options = "--config config.yaml --snapshot lts-1.0 --packages acme --cairn candidate";
  const time = (tools) =>
    box.run([...script, ...options.split(" "), "--tools", tools], {
      env: { CAIRN_CACHE_URL: `file://${box.base}` },
    });
  const { code, stderr } = await time("cairn");
  assert.equal(code, 0, stderr);
  assert.equal(box.read("../home/calls"), "build --keep-going acme []\n".repeat(2));
  assert.match((await time("carin")).stderr, /Cannot use `carin` for `--tools`/);
});
