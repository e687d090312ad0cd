import assert from "node:assert/strict";
import { Inputs } from "../../src/system/inputs.ts";
import { observePattern } from "../../src/watch/extra_paths.ts";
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

Deno.test("--watch-path takes files, folders and globs, but nothing hidden or Cairn's own", () => {
  const files = ["a.env", "b.sql", "db/1.sql", "db/old/2.sql", "db/x.txt", "[id].html"];
  using box = new Sandbox(
    Object.fromEntries([...files, ".git/3.sql", "work/4.sql"].map((name) => [name, ""])),
  );
  Deno.symlinkSync("..", box.path("db/old/up"));
  const matches = (pattern) => {
    const inputs = new Inputs();
    observePattern(inputs, box.project, pattern, ["work"]);
    return inputs.observations.filter(({ kind }) => kind === "content")
      .map(({ path }) => path.slice(box.project.length + 1)).sort();
  };
  assert.deepEqual(matches("missing.env"), ["missing.env"]);
  assert.deepEqual(matches("db"), ["db/1.sql", "db/old/2.sql", "db/x.txt"]);
  assert.deepEqual(matches("**/*.sql"), ["b.sql", "db/1.sql", "db/old/2.sql"]);
  assert.deepEqual(matches(box.path("?.{env,sql}")), ["a.env", "b.sql"]);
  assert.deepEqual(matches("db/[!a-z].*"), ["db/1.sql"]);
  assert.deepEqual(matches("[id].html"), ["[id].html"]);
});
