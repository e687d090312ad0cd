import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { libraryFile, Loop, READY, sound } from "../support/watching.ts";

Deno.test("a cleared screen has the verdict, the cause and the first of many errors", async () => {
  using box = new Sandbox({ "a.cabal": libraryFile("a", "A") });
  // With no terminal to ask, the screen is taken to have 24 rows of 80 columns.
  const flags = "--file-watch --no-warm-check --clear --terminal --color never";
  await using loop = new Loop(box, `build ${flags}`);
  await loop.round();
  const errors = Array.from({ length: 20 }, (_, n) => `v${n} :: Int\nv${n} = "error ${n}"\n`);
  box.write({ "src/A.hs": `${sound("A")}${errors.join("")}` });
  const round = await loop.round();
  const page = round.split("\x1b[H\x1b[J").at(-1);
  assert.match(page, /^Failed: 20 errors .*\nChanged: src\/A\.hs\nsrc\/A\.hs:5:6: error/);
  assert.ok(page.endsWith(READY) && page.split("\n").length <= 24, page);
  assert.ok(!page.includes("error 19") && round.includes("error 19"), "the rest is above");
  assert.ok(round.includes("\x1b]2;Failed: 20 errors - project\x07"));
  await loop.stop();
  await loop.until("\x1b[23;2t");
});

Deno.test("--no-title leaves the terminal's title alone", async () => {
  using box = new Sandbox({ "a.cabal": libraryFile("a", "A") });
  await using loop = new Loop(box, "build --file-watch --no-warm-check --terminal --no-title");
  const round = await loop.round();
  assert.ok(!round.includes("\x1b]2;") && !round.includes("\x1b[22;2t"), round);
});
