import assert from "node:assert/strict";
import { observePattern } from "../../src/loop/watch/extra_paths.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { Sandbox } from "../support/sandbox.ts";
import { libraryFile, Loop } from "../support/watching.ts";

Deno.test("--watch-path takes files, folders and globs, but nothing hidden or Cairn's own", () => {
  const files = ["a.env", "b.sql", "db/1.sql", "db/old/2.sql", "db/x.txt", "[id].html"];
  using box = new Sandbox(
    Object.fromEntries([...files, ".git/3.sql", "work/4.sql"].map((name) => [name, ""])),
  );
  Deno.symlinkSync("..", box.path("db/old/up"));
  const matches = (pattern) => {
    const inputs = new Inputs();
    observePattern(inputs, box.project, pattern, [box.path("work")]);
    return inputs.observations.filter(({ kind }) => kind === "content")
      .map(({ path }) => path.slice(box.project.length + 1)).sort();
  };
  assert.deepEqual(matches("missing.env"), ["missing.env"]);
  assert.deepEqual(matches("db"), ["db/1.sql", "db/old/2.sql", "db/x.txt"]);
  assert.deepEqual(matches("**/*.sql"), ["b.sql", "db/1.sql", "db/old/2.sql"]);
  assert.deepEqual(matches(box.path("?.{env,sql}")), ["a.env", "b.sql"]);
  assert.deepEqual(matches("{db/old,.git}/*.sql"), [".git/3.sql", "db/old/2.sql"]);
  assert.deepEqual(matches("db/[!a-z].*"), ["db/1.sql"]);
  assert.deepEqual(matches("[id].html"), ["[id].html"]);
  assert.deepEqual(matches("db/{{1..3}.*,x.*}"), ["db/1.sql", "db/x.txt"]);
  assert.deepEqual(matches("d[[:alpha:]]/o?d/*.sql"), ["db/old/2.sql"]);
  box.write({ "odd/!a (1)+$.txt": "", "odd/a 1.txt": "", "odd/é|b.txt": "", "odd/.c.txt": "" });
  assert.deepEqual(matches("odd/!* (1)+$.*"), ["odd/!a (1)+$.txt"]);
  assert.deepEqual(matches("odd/?|b.*"), ["odd/é|b.txt"]);
  assert.deepEqual(matches("odd/.*"), ["odd/.c.txt"]);
  for (const broken of ["odd/[z-a]*", "odd/[*", "odd/(*"]) assert.deepEqual(matches(broken), []);
});

Deno.test("a namesake of the errors file is followed, and the file itself is not", async () => {
  using box = new Sandbox({ "a.cabal": libraryFile("a", "A"), "pages/errors/404.html": "" });
  await using loop = new Loop(box, "build --file-watch --watch-path . --errors-file errors");
  await loop.round();
  await loop.type("build");
  await loop.round();
  await loop.type("watched");
  await loop.type("help");
  const watched = (await loop.until("help: ")).split("\n");
  assert.ok(watched.includes(box.path("pages/errors/404.html")));
  assert.ok(!watched.includes(box.path("errors")));
});
