import assert from "node:assert/strict";
import { lock } from "../../src/platform/files/lock.ts";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";
import { broken, Gate, libraryFile, sound } from "../support/watching.ts";
import { WarmLoop } from "./support.ts";

const hasManyUnits = ghcVersion.localeCompare("9.4", "en", { numeric: true }) >= 0;

Deno.test("`check` builds the store's packages, and GHCi follows an edit into other components", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  hackage.snapshot("lts-1.0", ["acme-1.0"]);
  const main = (type) => `import A\nimport Same\nmain = print (value :: ${type}, text)\n`;
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": 'snapshot: lts-1.0\npackages: ["the base", app]\n',
    "the base/a.cabal": libraryFile(
      "a",
      "A",
      "other-modules: Same",
      "build-depends: acme",
      "default-extensions: CPP",
      "include-dirs: include",
    ),
    "the base/include/size.h": "#define SIZE length\n",
    "the base/src/A.hs":
      'module A where\n#include "size.h"\nimport Acme\nimport Same\nvalue = SIZE (acme ++ own)\n',
    "the base/src/Same.hs": 'module Same where\nown = "x"\n',
    "app/app.cabal": cabalFile("app", {
      "library": {
        "hs-source-dirs": "src",
        "exposed-modules": "Same",
        "default-extensions": "LambdaCase",
      },
      "executable app": {
        "main-is": "Main.hs",
        "build-depends": "a, app",
        "ghc-options": "-threaded -rtsopts",
      },
    }),
    "app/src/Same.hs": "module Same where\ntext = (\\case x -> x) 'x'\n",
    "app/Main.hs": main("Int"),
  });
  await using loop = new WarmLoop(box, "check --file-watch");
  await loop.succeeds();
  assert.deepEqual(loop.warm, ["a:lib", "app:exe:app", "app:lib"]);

  box.write({ "app/Main.hs": main("Bool") });
  await loop.failsEarly(/^app\/Main.hs:3:\d+: error/m);
  box.write({ "app/Main.hs": main("Int") });
  await loop.succeeds();

  box.edit("the base/src/A.hs", "SIZE (", "null (");
  await loop[hasManyUnits ? "failsEarly" : "failsInBuild"](/^app\/Main.hs:3:\d+: error/m);
  box.write({ "app/Main.hs": main("Char") });
  await loop.failsEarly(/^app\/Main.hs:3:\d+: error[^]*Char/m);
  box.write({ "app/Main.hs": main("Bool") });
  await loop.succeeds();
});

Deno.test("the build starts beside a slow GHCi, and gives way to its error", async () => {
  using box = new Sandbox({ "a.cabal": libraryFile("a", "A"), "src/A.hs": sound("A") });
  await using loop = new WarmLoop(box);
  await loop.succeeds();
  const [ghci] = loop.children();

  using _lock = await lock(box.path(".stack-work/cairn/lock"));
  Deno.kill(ghci, "SIGSTOP");
  box.write({ "src/A.hs": broken("A", "late") });
  await loop.until("Waiting for another build");
  Deno.kill(ghci, "SIGCONT");
  await loop.failsEarly(/late/);
});

Deno.test("a slow GHCi's error gives way to a later save that the build has read", async () => {
  using box = new Sandbox({ "src/A.hs": sound("A") });
  const gate = new Gate(box);
  const preprocessing = `ghc-options: -F -pgmF ${box.path("../preprocess")}`;
  box.write({
    "../preprocess": `
      #!/bin/sh
      { echo "{-# LINE 1 \\"$1\\" #-}"; cat "$2"; } > "$3"
      ${gate.script}
    `,
    "a.cabal": libraryFile("a", "A", preprocessing),
  });
  await using loop = new WarmLoop(box);
  await loop.succeeds();
  const [ghci] = loop.children();

  Deno.kill(ghci, "SIGSTOP");
  gate.shut();
  {
    using _lock = await lock(box.path(".stack-work/cairn/lock"));
    box.write({ "src/A.hs": "module A where\nsame = \\case x -> x\n" });
    await loop.until("Waiting for another build");
    box.write({
      "a.cabal": libraryFile("a", "A", preprocessing, "default-extensions: LambdaCase"),
    });
  }
  await gate.hold(async () => {
    Deno.kill(ghci, "SIGCONT");
    await loop.until("The build answers, because");
  });
  await loop.succeeds();
});
