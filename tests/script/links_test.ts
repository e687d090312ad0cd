import assert from "node:assert/strict";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";

Deno.test("a linked script takes what lies beside the link, and else what lies beside the original", async () => {
  const snapshot = `name: own\nresolver: ghc-${ghcVersion}\n`;
  const word = (text) => `module Word where\nword = "${text}"\n`;
  using box = new Sandbox({
    "originals/hello.hs":
      "-- stack script --snapshot own.yaml\nimport Word\nmain = putStrLn word\n",
    "originals/Word.hs": word("original"),
    "linked/own.yaml": snapshot,
  });
  Deno.symlinkSync("../originals/hello.hs", box.path("linked/hello.hs"));
  const output = async (words = "linked/hello.hs") => (await box.succeeds(words)).stdout;
  assert.equal(await output(), "original\n");

  box.write({ "linked/own.yaml": null, "originals/own.yaml": snapshot });
  assert.equal(await output("script --compile linked/hello.hs"), "original\n");
  box.write({ "linked/Word.hs": word("linked") });
  assert.equal(await output("script --compile linked/hello.hs"), "linked\n");
  assert.equal((await box.run([box.path("linked/hello")])).stdout, "linked\n");
});
