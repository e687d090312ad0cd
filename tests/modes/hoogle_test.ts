import assert from "node:assert/strict";
import { cabalFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { pathOf } from "./support.ts";

const project = {
  "a.cabal": cabalFile("a", { library: { "exposed-modules": "A" } }),
  "A.hs": "module A where\n-- | Twice.\nredouble :: Int -> Int\nredouble = (* 2)\n",
};

Deno.test("`hoogle` documents the project, makes a database once, and searches it", async () => {
  using box = new Sandbox({
    ...project,
    // Its database is the text that Haddock wrote for Hoogle.
    "../tools/hoogle": `#!/bin/sh
      [ "$1" = generate ] || { echo "$@"; exit; }
      cat "\${3#--local=}"/*/*.txt > "\${2#--database=}"
    `,
  });
  box.variables.PATH = `${box.base}/tools:${box.variables.PATH}`;
  const database = `${await pathOf(box, "local-hoogle-root")}/database.hoo`;
  assert.match((await box.fails("hoogle --no-setup x")).stderr, /no Hoogle database/);
  assert.equal(
    (await box.succeeds("hoogle -- x --count=1")).stdout,
    `x --count=1 --database=${database}\n`,
  );
  assert.match(Deno.readTextFileSync(database), /^redouble :: Int -> Int/m);

  box.write({ "A.hs": "module A where\nhalve :: Int -> Int\nhalve = (`div` 2)\n" });
  assert.match(
    (await box.succeeds("hoogle --server")).stdout,
    /^server --local --port 8080 --database/,
  );
  assert.doesNotMatch(Deno.readTextFileSync(database), /halve/);
  await box.succeeds("hoogle --rebuild x");
  assert.match(Deno.readTextFileSync(database), /halve/);
});
