import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, editUnseen, modulesOf, prints, projectFile } from "../support/packages.ts";
import { Relay } from "./relay.ts";
import { client, localCompilations, serverTest, summaryOf, warningsOf } from "./support.ts";

const acme = {
  ...library("acme", { "include-dirs": "include", "install-includes": "acme.h" }),
  "include/acme.h": "#define ACME 7\n",
};

const project = {
  "stack.yaml": "snapshot: lts-1.0\npackages: [core, app]\n",
  "core/core.cabal": cabalFile("core", {
    library: {
      "exposed-modules": "Core, Quiet",
      "build-depends": "acme",
      "include-dirs": "include",
      "c-sources": "twice.c",
      "cc-options": "-Iprivate",
      "ghc-options": "-Wunused-top-binds",
    },
  }),
  "core/include/core.h": "#define CORE 1\n",
  "core/private/factor.h": "#define FACTOR 2\n",
  "core/twice.c": `
    #include <stdlib.h>
    #include "acme.h"
    #include "factor.h"
    int twice(int n) { return abs(FACTOR * n) + ACME; }`,
  "core/Core.hs": `
    module Core (core) where
    import Acme
    foreign import ccall twice :: Int -> Int
    core :: String
    core = acme ++ " " ++ show (twice 10)`,
  "core/Quiet.hs": "module Quiet () where\nunused = ()\n",
  "app/app.cabal": cabalFile("app", {
    "executable app": { "main-is": "Main.hs", "build-depends": "core" },
  }),
  "app/Main.hs": `
    {-# LANGUAGE CPP #-}
    import Core
    #include "core.h"
    #include "acme.h"
    main = putStrLn (core ++ " " ++ show (CORE + ACME))`,
};

function mirror() {
  const hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(acme));
  return hackage;
}

serverTest(
  "a server compiles dependencies, Haskell and C, and no edit is missed",
  async (server) => {
    await using hackage = mirror();
    using box = client(server.url, { ...hackage.configuration(), ...project });
    const first = await prints(box, "acme-1.0 27 8", "--fast");
    assert.equal(summaryOf(first), "4 executed, 0 from the server's cache", first.stderr);
    assert.match(first.stderr, /core\/Quiet.hs:2:1: warning/);
    assert.deepEqual(modulesOf(first).filter((name) => name !== "Acme"), ["Core", "Main", "Quiet"]);

    const again = await prints(box, "acme-1.0 27 8", "--fast");
    assert.equal(summaryOf(again), undefined);
    editUnseen(box, "core/include/core.h", "1", "2");
    assert.deepEqual(modulesOf(await prints(box, "acme-1.0 27 9", "--fast")), ["Main"]);
    editUnseen(box, "core/private/factor.h", "2", "3");
    await prints(box, "acme-1.0 37 9", "--fast");
    editUnseen(box, "core/Core.hs", "10", "20");
    const edited = await prints(box, "acme-1.0 67 9", "--fast");
    assert.ok(!modulesOf(edited).includes("Quiet"), edited.stderr);
    assert.match(edited.stderr, /core\/Quiet.hs:2:1: warning/);
    assert.equal(localCompilations(box), 0);

    // What a worker made is as good as this machine's own for a build without one.
    editUnseen(box, "core/Core.hs", "20", "30");
    const here = await prints(box, "acme-1.0 97 9", "--fast", "--remote-url=none");
    assert.ok(!modulesOf(here).includes("Quiet"), here.stderr);
    assert.notEqual(localCompilations(box), 0);
  },
);

serverTest("another machine gets its results from the server's cache", async (server) => {
  await using hackage = mirror();
  using relay = new Relay(server);
  using first = client(relay.url, { ...hackage.configuration(), ...project });
  using second = client(relay.url, { ...hackage.configuration(), ...project });
  await first.succeeds("build --fast");
  relay.calls = [];
  const result = await prints(second, "acme-1.0 27 8", "--fast");
  assert.equal(summaryOf(result), "0 executed, 4 from the server's cache", result.stderr);
  assert.match(result.stderr, new RegExp(`^(${second.project}/)?core/Quiet.hs:2:1: warning`, "m"));
  assert.deepEqual(relay.of("BatchUpdateBlobs"), []);
  editUnseen(second, "core/include/core.h", "1", "5");
  await prints(second, "acme-1.0 27 12", "--fast");

  const forced = await second.succeeds("build --fast --force-dirty");
  assert.equal(summaryOf(forced), "3 executed, 0 from the server's cache");
  assert.equal(localCompilations(second), 0);
});

serverTest("large files travel as streams, and only once", async (server) => {
  using relay = new Relay(server);
  using box = client(relay.url, {
    "app.cabal": cabalFile("app", {
      "executable app": { "main-is": "Main.hs", "c-sources": "big.c" },
    }),
    "big.c": `#include "big.h"\nchar big[3500000] = {1};\nint last(void) { return big[0]; }\n`,
    "big.h": `/* ${"1234567890\n".repeat(320_000)} */\n`,
    "Main.hs": 'foreign import ccall "last" l :: Int\nmain = print l\n',
  });
  await prints(box, "1", "--fast");
  box.edit("big.c", "{1}", "{2}");
  await prints(box, "2", "--fast");
  assert.equal(localCompilations(box), 0);
  assert.deepEqual([relay.of("Write").length, relay.of("Read").length], [1, 2]);
});

const splicing = (body) => ({
  "stack.yaml": projectFile(["lib", "app"]),
  "lib/lib.cabal": cabalFile("lib", {
    library: { "exposed-modules": "Gen", "build-depends": "template-haskell" },
  }),
  "lib/Gen.hs": `module Gen where\nimport Language.Haskell.TH\ngen :: Q Exp\ngen = ${body}\n`,
  "app/app.cabal": cabalFile("app", {
    "executable app": { "main-is": "Main.hs", "build-depends": "lib" },
  }),
  "app/Main.hs": "{-# LANGUAGE TemplateHaskell #-}\nimport Gen\nmain = putStrLn $(gen)\n",
});

serverTest("a splice runs on a worker unless it may read what Cairn cannot see", async (server) => {
  using box = client(server.url, splicing('stringE "one"'));
  assert.deepEqual(warningsOf(await prints(box, "one", "--fast")), []);
  editUnseen(box, "lib/Gen.hs", "one", "two");
  await prints(box, "two", "--fast");
  assert.equal(localCompilations(box), 0);

  // On a worker this would succeed, with the wrong answer.
  box.write(splicing('runIO (lookupEnv "WORD") >>= stringE . show'));
  box.edit("lib/Gen.hs", "import", "import System.Environment\nimport");
  box.variables.WORD = "mine";
  const [warning, ...others] = warningsOf(await prints(box, 'Just "mine"', "--fast"));
  assert.match(warning, /`app:exe:app` was compiled on this machine, since what `Main` reads/);
  assert.deepEqual(others, []);
  assert.equal(localCompilations(box), 1);
});

serverTest(
  "a worker gets the libraries' interfaces in every way that GHC will ask for",
  async (server) => {
    await using hackage = mirror();
    using box = client(server.url, { ...hackage.configuration(), ...project }, { threads: 2 });
    await prints(box, "acme-1.0 27 8", "--fast", "--ghc-options=-dynamic-too");
    assert.equal(localCompilations(box), 0);
  },
);

serverTest("what cannot be sent faithfully is compiled here, with one warning", async (server) => {
  const program = (fields) => ({ "main-is": "Main.hs", ...fields });
  using box = client(server.url, { "Main.hs": "main = return ()\n", "../outside/far.h": "" });
  box.write({
    "Far.hs": '{-# LANGUAGE CPP #-}\n#include "far.h"\nmain = return ()\n',
    "app.cabal": cabalFile("app", {
      "executable debugging": program({ "ghc-options": "-g" }),
      "executable covered": program({ "ghc-options": "-fhpc" }),
      "executable placed": program({ "cpp-options": `-DPLACE=${box.project}` }),
      "executable far": program({ "main-is": "Far.hs", "include-dirs": box.path("../outside") }),
      "executable plain": program(),
    }),
  });
  const result = await box.succeeds("build --fast --explain");
  assert.equal(warningsOf(result).length, 1, result.stderr);
  for (const cause of ["`-g` records", "further files", "has the path", "outside the project"]) {
    assert.ok(result.stderr.includes(cause), `${cause}: ${result.stderr}`);
  }
  assert.equal(summaryOf(result), "1 executed, 0 from the server's cache");
  assert.equal(localCompilations(box), 4);

  box.write({ "../bin/own-gcc": '#!/bin/sh\nexec gcc -DOWN "$@"\n' });
  const own = await box.succeeds("build :plain --fast --with-gcc ../bin/own-gcc");
  assert.match(warningsOf(own).join(), /since `with-gcc` is set/);
});

serverTest("the server can be the team cache", async (server) => {
  await using hackage = mirror();
  const words = ["--cache-url", `${server.url}/team`, "--fast"];
  using first = client("none", { ...hackage.configuration(), ...project });
  using second = client("none", { ...hackage.configuration(), ...project });
  const written = await first.succeeds([
    "build",
    "--cache-write",
    "--cache-write-project",
    ...words,
  ]);
  const read = await prints(second, "acme-1.0 27 8", ...words);
  assert.deepEqual([written, read].flatMap(warningsOf), []);
  assert.match(read.stderr, /^Cache: 1 hit/m);
  assert.equal(localCompilations(second), 0, read.stderr);
}, ["--local-server-instance=team"]);
