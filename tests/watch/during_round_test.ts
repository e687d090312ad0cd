import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { broken, Gate, libraryFile, Loop, READY, sound } from "../support/watching.ts";

/** A module that runs `action`, of type `IO ()`, as it compiles, and depends on `data.txt`. */
const splicing = (action) =>
  `{-# LANGUAGE TemplateHaskell #-}
module A where
import Language.Haskell.TH.Syntax
addDependentFile "data.txt" >> runIO (${action}) >> pure []
`;
const withSplices = libraryFile("a", "A", "build-depends: template-haskell");

/** The reply to a typed line comes at once, and a loop that was not at rest would talk first. */
async function assertNextRoundIsFor(loop, box, files) {
  await loop.type("help");
  assert.doesNotMatch(await loop.until("watched files."), /Changed/);
  box.write(files);
  const round = await loop.round();
  assert.deepEqual(round.match(/^Changed.*/gm), [`Changed: ${Object.keys(files)}`]);
  return round;
}

Deno.test("saves and enter during a build or a command are each followed by a round", async () => {
  using box = new Sandbox({ "src/A.hs": sound("A") });
  const gate = new Gate(box);
  // As a preprocessor, this holds the build once GHC has read the module.
  box.write({
    "../preprocess": `#!/bin/sh\ncp "$2" "$3"\n${gate.script}\n`,
    "a.cabal": libraryFile("a", "A", `ghc-options: -F -pgmF ${box.path("../preprocess")}`),
  });
  gate.shut();
  await using loop = new Loop(box, ["build", "--file-watch", "--on-fail", gate.script]);
  await gate.reached();
  box.write({ "src/A.hs": broken("A", "during the build") });
  await loop.reaches("during the build");

  // A missing module fails before the compiler starts, so the next to arrive is the command.
  gate.shut();
  box.write({ "src/A.hs": null });
  await gate.hold(() => box.write({ "src/A.hs": broken("A", "during the command") }));
  await loop.reaches("during the command");

  gate.shut();
  await loop.type("build");
  await gate.hold(async () => {
    await loop.type("");
    await loop.type("help");
    await loop.until("watched files.");
  });
  await loop.fails(/during the command/);
  await loop.fails(/during the command/);
});

Deno.test("a splice that keeps changing its own file does not keep the loop going", async () => {
  using box = new Sandbox({
    "a.cabal": withSplices,
    "data.txt": "",
    "src/A.hs": splicing(`appendFile "data.txt" "x"`),
  });
  await using loop = new Loop(box);
  await loop.reaches("Every round rewrites `data.txt`");
  const rounds = box.read("data.txt").length;
  assert.ok(rounds <= 6, `${rounds} rounds`);
  await assertNextRoundIsFor(loop, box, { "data.txt": "a real save " });
  assert.match(box.read("data.txt"), /^a real save x/);
});

Deno.test("a splice that rewrites its file unchanged, above a type error, comes to rest", async () => {
  const source = splicing(`writeFile "data.txt" "same"`);
  using box = new Sandbox({ "a.cabal": withSplices, "data.txt": "same", "src/A.hs": source });
  await using loop = new Loop(box);
  await loop.succeeds();
  box.write({ "src/A.hs": `${source}value = missing\n` });
  await loop.reaches("not in scope: missing");
  box.write({ "src/A.hs": `${source}value = absent\n` });
  await loop.reaches("not in scope: absent");
  assert.ok(loop.output.split(READY).length - 1 <= 5, loop.output);
  await assertNextRoundIsFor(loop, box, { "src/A.hs": sound("A") });
});

Deno.test("a hook that appends to a source file stops being run, and the file is built", async () => {
  using box = new Sandbox({
    "a.cabal": libraryFile("a", "A B"),
    "src/A.hs": sound("A"),
    "stack-hooks/post-build/stamp": "#!/bin/sh\necho '-- built' >> src/A.hs\n",
  });
  const calls = () => box.read("src/A.hs").split("-- built").length - 1;
  // With a module missing, rounds are quick: no compiler runs.
  await using loop = new Loop(box);
  await loop.reaches("Every round rewrites `src/A.hs`");
  await loop.fails(/^Changed: src\/A\.hs$/m);
  assert.equal(calls(), 5);

  await assertNextRoundIsFor(loop, box, { "src/B.hs": sound("B") });
  assert.match(await loop.succeeds(), /Compiling A/);
  assert.equal(calls(), 6);
});

Deno.test("a command's failure stands in the round that only builds what it rewrote", async () => {
  using box = new Sandbox({
    "a.cabal": libraryFile("a", "A"),
    "src/A.hs": sound("A"),
    "migrate": "#!/bin/sh\necho tried >> journal\nexit 1\n",
  });
  const flags = "--no-warm-check --watch-path journal --errors-file errors --json --exec ./migrate";
  await using loop = new Loop(box, `build --file-watch ${flags} --exec-restart true`);
  await loop.reaches("Every round rewrites `journal`");
  await loop.fails(/`.\/migrate` exited with code 1/);
  assert.equal(box.read("journal"), "tried\n".repeat(5));
  assert.match(box.read("errors"), /migrate/);
  assert.equal((await box.cairn("status")).code, 1);
  assert.doesNotMatch(loop.stdout, /server-started/);
});
