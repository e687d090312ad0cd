import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { doesNothing, suite, workOf } from "./support.ts";

Deno.test("profiling reaches splices, C and stored dependencies, and going back is free", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"));
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": projectFile(["."], "extra-deps: [acme-1.0]"),
    "a.cabal": cabalFile("a", {
      "library": {
        "exposed-modules": "A, Quote",
        "c-sources": "two.c",
        "build-depends": "acme, template-haskell",
      },
      "test-suite spec": suite("Spec.hs", { "build-depends": "a, acme", "ghc-options": "" }),
    }),
    "two.c": "int two(void) { return 2; }\n",
    "Quote.hs": `
      module Quote where
      import Acme
      import Language.Haskell.TH
      quoted :: Q Exp
      quoted = stringE acme
    `,
    "A.hs": `
      {-# LANGUAGE TemplateHaskell #-}
      module A where
      import Quote
      foreign import ccall two :: Int
      described :: Int -> String
      described n = if n > 0 then error "too many" else $(quoted) ++ show two
    `,
    "test/Spec.hs": `
      {-# LANGUAGE TemplateHaskell #-}
      import A
      import Acme
      import Quote
      import System.Environment
      main = getArgs >>= \\words -> putStrLn (unwords [described (length words), $(quoted), acme])
    `,
  });
  const profiled = await box.succeeds("test --fast --profile");
  assert.equal(profiled.stdout, "acme-1.02 acme-1.0 acme-1.0\n");
  assert.match(box.read("spec.prof"), /^ +described +A /m);
  assert.match(box.read("spec.prof"), /^ +(CAF:)?acme +Acme /m);

  const traced = await box.fails("test --fast --trace --ta one");
  assert.deepEqual(workOf(traced), []);
  assert.match(traced.stderr, /reporting due to \+RTS -xc[^]*A\.described/);
  await doesNothing(box, "build --fast --library-profiling --executable-profiling");

  await box.succeeds("build --fast");
  await doesNothing(box, "test --fast --profile");
  await doesNothing(box, "build --fast");
  const roots = ["", " --profile"].map((flag) => box.succeeds(`path --local-install-root${flag}`));
  assert.notEqual(...(await Promise.all(roots)).map(({ stdout }) => stdout));
});
