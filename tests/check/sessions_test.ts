import assert from "node:assert/strict";
import { exists } from "../../src/platform/files/files.ts";
import { projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { broken, isRunning, libraryFile, Loop, sound } from "../support/watching.ts";
import { WarmLoop } from "./support.ts";

const small = { "a.cabal": libraryFile("a", "A"), "src/A.hs": sound("A") };

/** For what no output announces. Only a test that has failed runs out of turns. */
async function eventually(condition, what) {
  for (let turn = 0; !condition(); turn++) {
    assert.ok(turn < 6000, what);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

Deno.test("a loop that starts on a built project is warm, outlives GHCi, and ends it on `quit`", async () => {
  using box = new Sandbox(small);
  await box.succeeds("build --fast --explain");
  await using loop = new WarmLoop(box);
  await loop.succeeds();

  const [first] = loop.children();
  Deno.kill(first, "SIGKILL");
  box.write({ "src/A.hs": broken("A", "first") });
  await loop.failsInBuild(/first/);
  box.write({ "src/A.hs": broken("A", "second") });
  await loop.failsEarly(/second/);

  const children = loop.children("");
  assert.equal(children.length, 2);
  assert.equal(await loop.stop(), 0);
  assert.deepEqual(children.filter(isRunning), []);
});

Deno.test("GHCi does not outlive a killed Cairn, even when it reads no input", async () => {
  using box = new Sandbox(small);
  await using loop = new WarmLoop(box);
  await loop.succeeds();
  const [ghci] = loop.children();
  const words = Deno.readTextFileSync(`/proc/${ghci}/cmdline`).split("\0");
  const scratch = words[words.indexOf("-hidir") + 1];
  assert.ok(exists(scratch));

  Deno.kill(ghci, "SIGSTOP");
  await loop.stop("SIGKILL");
  await eventually(() => !isRunning(ghci), "GHCi still runs");
  await eventually(() => !exists(scratch), "its files are still there");
});

Deno.test("the memory limit goes to the component that was edited last", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    "a/a.cabal": libraryFile("a", "A"),
    "a/src/A.hs": sound("A"),
    "b/b.cabal": libraryFile("b", "B"),
    "b/src/B.hs": sound("B"),
  });
  await using loop = new WarmLoop(box);
  await loop.succeeds();
  const sizes = loop.children().map((id) =>
    /RssAnon:\s*(\d+)/.exec(Deno.readTextFileSync(`/proc/${id}/status`))[1] / 1024
  );
  assert.equal(sizes.length, 2);

  const limit = (megabytes) => projectFile(["a", "b"], `cairn: {checker-memory: ${megabytes}}\n`);
  box.write({
    "a/src/A.hs": sound("A", 2),
    "stack.yaml": limit(Math.round(1.8 * Math.min(...sizes))),
  });
  await loop.succeeds();
  assert.deepEqual(loop.warm, ["a:lib"]);
  box.write({ "b/src/B.hs": broken("B", "cold") });
  await loop.failsInBuild(/cold/);
  assert.deepEqual(loop.warm, ["b:lib"]);

  box.write({ "stack.yaml": limit(1) });
  await loop.failsInBuild(/cold/);
  await eventually(() => loop.children().length === 0, "a session is over the limit");
});

Deno.test("`--no-warm-check` leaves every round to the build", async () => {
  using box = new Sandbox(small);
  await using loop = new Loop(box, "build --file-watch --fast --explain --no-warm-check");
  await loop.succeeds();
  box.write({ "src/A.hs": broken("A", "first") });
  await loop.fails(/first[^]*exited with code 1/);
  assert.doesNotMatch(loop.output, /Kept warm|The build answers/);
});
