import assert from "node:assert/strict";
import { Hackage } from "../support/hackage.ts";
import { cabalFile, modulesOf } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { dependentProject, oneLibrary } from "./support.ts";

Deno.test("spaces, quotes and accents in the project's and the root's paths work with `LANG=C`", async () => {
  await using hackage = new Hackage();
  using box = new Sandbox({
    ...dependentProject(hackage),
    "src/Word.hs": `
      {-# LANGUAGE CPP #-}
      module Word where
      #include "où ça.h"
      word = WORD :: String
    `,
    "src/où ça.h": '#define WORD "first"\n',
  });
  const [cwd, root] = [`../Zoë's "new" project`, `../l'été "root"`];
  await box.run(["cp", "-r", ".", cwd]);
  Deno.renameSync(box.stackRoot, box.path(root));
  const options = { cwd, env: { LANG: "C", STACK_ROOT: box.path(root) } };
  assert.equal((await box.succeeds("run --fast", options)).stdout, "acme-1.0 first\n");
  assert.deepEqual(modulesOf(await box.succeeds("build --fast", options)), []);
  box.edit(`${cwd}/src/où ça.h`, "first", "other");
  assert.equal((await box.succeeds("run --fast", options)).stdout, "acme-1.0 other\n");
});

Deno.test("bytes that are not UTF-8 pass through `exec`, and hide no error of a tool", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A", "ghc-options": "-F -pgmF ./noise" },
    }),
    "A.hs": new Uint8Array([...new TextEncoder().encode("module A where\na = gone -- "), 0xe9, 10]),
    "noise": `#!/bin/sh\nprintf 'caf\\351 \\377\\n'; [ $# = 0 ] || cp "$2" "$3"\n`,
  });
  const { stdout } = await box.start([...cairnCommand, "exec", "./noise"]).output();
  assert.deepEqual([...stdout], [99, 97, 102, 0xe9, 32, 0xff, 10]);
  assert.match((await box.fails("build")).stderr, /:2:5: error[^]*not in scope: gone/);
});

Deno.test("a closed pipe neither stops a build nor brings a complaint", async () => {
  using box = new Sandbox(oneLibrary);
  const building = box.start([...cairnCommand, "build"]);
  await Promise.all([building.stdout.cancel(), building.stderr.cancel()]);
  assert.equal((await building.status).code, 0);
  assert.equal((await box.succeeds("build --dry-run")).stdout, "Nothing to build.\n");

  for (const words of [["--help"], ["path"], ["ls", "dependencies"]]) {
    const child = box.start([...cairnCommand, ...words]);
    await child.stdout.cancel();
    assert.deepEqual([await child.stderr.text(), (await child.status).code], ["", 0]);
  }
});
