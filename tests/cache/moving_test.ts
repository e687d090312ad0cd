import assert from "node:assert/strict";
import { join } from "node:path";
import { startNginx } from "../../scripts/support/nginx.ts";
import { library } from "../support/hackage.ts";
import { cabalFile, prints, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { folderCache, machine, mirror, summaryOf } from "./support.ts";

const PROJECT = "snapshot: lts-1.0\nghc-options: { $everything: -O0 }\n";

const kit = {
  "kit.cabal": cabalFile("kit", {
    "data-files": "word.txt",
    "library": { "exposed-modules": "Kit", "other-modules": "Paths_kit" },
  }),
  "word.txt": "data",
  "Kit.hs": 'module Kit where\nimport Paths_kit\nword = readFile =<< getDataFileName "word.txt"\n',
};

const maker = {
  "maker.cabal": cabalFile("maker", {
    "executable maker": { "main-is": "Maker.hs", "build-depends": "kit" },
  }),
  "Maker.hs": `
    import Kit
    import System.Environment
    main = do [_, _, output] <- getArgs; writeFile output . ("module Made where made = " ++) . show =<< word
  `,
};

const probed = {
  "probed.cabal": cabalFile("probed", {
    "build-type": "Configure",
    "library": { "exposed-modules": "Probed", "build-depends": "kit" },
  }),
  "configure": '#!/bin/sh\ntest -z "$CAIRN_CACHE_TOKEN"\n',
  "Probed.hs": "module Probed where\nimport Kit\nprobed = fmap reverse word\n",
};

Deno.test("data files, tools and code for splices work from nginx with the first root gone", async () => {
  await using hackage = mirror(kit, maker, probed);
  using server = new Sandbox();
  const guard = 'if ($http_authorization != "Bearer sesame") { return 401; }';
  await using nginx = await startNginx(server.path("nginx"), guard);
  const variables = { CAIRN_CACHE_URL: nginx.url, CAIRN_CACHE_TOKEN: "sesame" };
  const files = {
    "stack.yaml": PROJECT,
    "app.cabal": cabalFile("app", {
      "executable app": {
        "main-is": "Main.hs",
        "other-modules": "Made",
        "build-depends": "kit, probed, template-haskell",
        "build-tool-depends": "maker:maker",
      },
    }),
    "Made.hs": "{-# OPTIONS_GHC -F -pgmF maker #-}\n",
    "Main.hs": `
      {-# LANGUAGE TemplateHaskell #-}
      import Kit
      import Language.Haskell.TH.Syntax
      import Made
      import Probed
      main = word >>= \\one -> putStrLn (unwords [one, made, $(lift =<< runIO probed)])
    `,
  };
  {
    using first = machine(hackage, { ...variables, CAIRN_CACHE_WRITE: "1" }, files);
    const cold = await first.succeeds("build --only-dependencies");
    assert.equal(summaryOf(cold), "0 hits, 3 misses, 3 uploaded");
  }

  using second = machine(hackage, variables, files);
  second.variables.STACK_ROOT = join(second.base, "Zoë's longer root");
  Deno.renameSync(second.stackRoot, second.variables.STACK_ROOT);
  hackage.requests.length = 0;
  const warm = await prints(second, "data data atad");
  assert.equal(summaryOf(warm), "3 hits, 0 misses");
  assert.deepEqual(stepsOf(warm).filter((step) => !step.startsWith("app:")), []);
  assert.deepEqual(hackage.requests.filter((request) => request.includes("/package/")), []);

  // A root that is moved by hand needs no cache.
  Deno.renameSync(second.variables.STACK_ROOT, second.stackRoot);
  second.variables.STACK_ROOT = second.stackRoot;
  const moved = await prints(second, "data data atad", "--cache-url=none");
  assert.deepEqual(stepsOf(moved).filter((step) => !step.startsWith("app:")), []);
});

Deno.test("an entry with a path that cannot move serves only a root at the same place", async () => {
  const rooted = {
    ...library("rooted", { "build-depends": "template-haskell" }),
    "Rooted.hs": `
      {-# LANGUAGE TemplateHaskell #-}
      module Rooted where
      import Language.Haskell.TH
      import System.Environment
      rooted = $(stringE =<< runIO (getEnv "STACK_ROOT"))
    `,
  };
  await using hackage = mirror(rooted);
  using first = machine(hackage);
  const url = first.variables.CAIRN_CACHE_URL = folderCache(first);
  const cold = await first.succeeds("build rooted --cache-write --explain");
  assert.match(cold.stderr, /`rooted-1.0` is bound to .* has the path `.*root` in it/);

  using second = machine(hackage, { CAIRN_CACHE_URL: url });
  const elsewhere = await second.succeeds("build rooted --explain");
  assert.equal(summaryOf(elsewhere), "0 hits, 1 miss");
  assert.match(elsewhere.stderr, /is not in the cache.* bound to other paths/);

  first.write({ "../root/cairn": null });
  assert.equal(summaryOf(await first.succeeds("build rooted")), "1 hit, 0 misses");

  Deno.renameSync(first.stackRoot, first.variables.STACK_ROOT = `${first.base}/moved`);
  assert.ok(stepsOf(await first.succeeds("build rooted")).includes("rooted:lib: compile"));
});
