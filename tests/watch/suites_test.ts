import assert from "node:assert/strict";
import { cabalFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { broken, Loop, sound } from "../support/watching.ts";

const suite = (name, fields) => ({
  [`test-suite ${name}`]: { type: "exitcode-stdio-1.0", "main-is": `${name}.hs`, ...fields },
});

Deno.test("a save reruns only the suites that it can affect, and stops one that hangs", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A", "hs-source-dirs": "src" },
      ...suite("unit", { "build-depends": "a" }),
      // Only this makes it a suite that reads sources; linking the real GHC would take too long.
      ...suite("lint", { "build-depends": "ghc-lib-parser" }),
    }),
    "parser/ghc-lib-parser.cabal": cabalFile("ghc-lib-parser", { library: {} }),
    "src/A.hs": sound("A"),
    "unit.hs": `
      import A
      import Control.Concurrent
      main = if value == 0 then writeFile "../hanging" "" >> threadDelay 999999999 else pure ()
    `,
    "lint.hs": "main = pure ()\n",
    "golden/deep/one.txt": "",
  });
  box.write({ "stack.yaml": `${box.read("stack.yaml")}packages: [., parser]\n` });
  await using loop = new Loop(
    box,
    "test a --fast --file-watch --no-warm-check --watch-path golden",
  );
  const ran = async () => {
    const from = loop.output.length;
    await loop.reaches("Success!");
    return [...loop.output.slice(from).matchAll(/Test suite `a:test:(\w+)` passed/g)]
      .map(([, name]) => name).sort();
  };
  assert.deepEqual(await ran(), ["lint", "unit"]);
  box.write({ "src/A.hs": `${sound("A")}-- >>> an example\n` });
  assert.deepEqual(await ran(), ["lint"]);
  box.write({ "golden/deep/two.txt": "new" });
  assert.deepEqual(await ran(), ["lint", "unit"]);
  await loop.type("");
  assert.deepEqual(await ran(), ["lint", "unit"]);

  box.write({ "src/A.hs": sound("A", 0) });
  await box.run(["timeout", "60", "sh", "-c", "until [ -e ../hanging ]; do sleep 0.05; done"]);
  box.write({ "src/A.hs": broken("A", "instead") });
  assert.match(await loop.fails(/instead/), /Cancelled for a newer save/);
});
