import assert from "node:assert/strict";
import { COMMIT, gitSettings, inFolder, shell } from "../sources/support.ts";
import { Hackage, library, tarball } from "../support/hackage.ts";
import { cabalFile, stepsOf } from "../support/packages.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";

/** A package that has the module `Acme` too, and that no test may need to build. */
const namesake = (name) => ({
  [`${name}.cabal`]: cabalFile(name, { library: { "exposed-modules": "Acme" } }),
});

const script = (options, imported = "Acme") =>
  `-- stack script ${options}\n{-# LANGUAGE PackageImports #-}\nimport ${imported}\nmain = putStrLn acme\n`;

Deno.test("imports name packages of the snapshot, but no hidden or excluded one", async () => {
  await using hackage = new Hackage();
  const ids = hackage.publish(library("acme"), ...["shy", "zip", "rival"].map(namesake));
  hackage.snapshot("lts-1.0", ids.slice(0, 3), { hidden: { shy: true } });
  using box = new Sandbox({ ...hackage.configuration(), "A.hs": script("--snapshot lts-1.0") });
  assert.deepEqual(await box.cairn("A.hs"), { code: 0, stdout: "acme-1.0\n", stderr: "" });

  hackage.requests.length = 0;
  const again = await box.succeeds("--verbose A.hs");
  assert.equal(again.stdout, "acme-1.0\n");
  assert.match(again.stderr, /Nothing has changed/, "the packages were planned again");
  assert.deepEqual(hackage.requests, []);
  assert.ok(!box.exists("../root/global-project"));

  const crowded = "--resolver lts-1.0 --extra-dep rival-1.0";
  box.write({ "B.hs": script(crowded), "C.hs": script(crowded, '"acme" Acme') });
  assert.match((await box.fails("B.hs")).stderr, /B.hs:3.*`Acme`.*`acme`, `rival`/);
  const named = await box.succeeds("--verbosity=info C.hs");
  assert.deepEqual([named.stdout, stepsOf(named)], ["acme-1.0\n", []]);
});

Deno.test("a package may come from the index, or from an archive beside the script", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("acme"), library("acme", { version: "2.0" }));
  hackage.snapshot("lts-1.0", []);
  using box = new Sandbox({
    ...hackage.configuration(),
    "Newest.hs": script("--snapshot lts-1.0 --package acme"),
    "tools/Own.hs": script("--snapshot own.yaml --extra-dep acme.tar.gz --compile"),
    "tools/own.yaml": "snapshot: lts-1.0\n",
    "tools/acme.tar.gz": tarball("acme", library("acme", { version: "3" })),
    "Folder.hs": script("--snapshot lts-1.0 --extra-dep ./tools"),
  });
  assert.equal((await box.succeeds("Newest.hs")).stdout, "acme-2.0\n");
  assert.equal((await box.succeeds("tools/Own.hs")).stdout, "acme-3\n");
  box.write({ "tools/acme.tar.gz": tarball("acme", library("acme", { version: "4" })) });
  assert.equal((await box.succeeds("tools/Own.hs")).stdout, "acme-4\n");
  assert.match((await box.fails("Folder.hs")).stderr, /names the folder/);
});

Deno.test("--extra-dep takes a location in YAML, such as a repository beside the script", async () => {
  using box = new Sandbox({
    ...gitSettings,
    "tools/all/README": "",
    ...inFolder("tools/all/acme", library("acme")),
  });
  const commit = await shell(box, "tools/all", `git init -q; ${COMMIT}`);
  const adding = (location) => script(`--snapshot ghc-${ghcVersion} --extra-dep "${location}"`);
  box.write({
    "tools/A.hs": adding(`{git: all, commit: ${commit}, subdirs: [acme]}`),
    "Unpinned.hs": adding("git: all"),
    "Unclosed.hs": adding("{git: all"),
  });
  assert.equal((await box.succeeds("tools/A.hs")).stdout, "acme-1.0\n");
  assert.match((await box.fails("Unpinned.hs")).stderr, /`--extra-dep`.*`commit`/);
  assert.match((await box.fails("Unclosed.hs")).stderr, /^--extra-dep:1:\d+: error: .*YAML/);
});

Deno.test("a boot package comes back when the snapshot stops replacing it", async () => {
  await using hackage = new Hackage();
  const [id] = hackage.publish(library("xhtml"));
  hackage.snapshot("lts-1.0", []);
  using box = new Sandbox({
    ...hackage.configuration(),
    "own.yaml": `snapshot: lts-1.0\npackages: [${id}]\n`,
    "A.hs": `
      -- stack script --snapshot own.yaml --package xhtml
      {-# LANGUAGE CPP #-}
      main = putStrLn VERSION_xhtml
    `,
  });
  assert.equal((await box.succeeds("A.hs")).stdout, "1.0\n");
  box.write({ "own.yaml": "snapshot: lts-1.0\n" });
  assert.match((await box.succeeds("A.hs")).stdout, /^3000\./);
});

Deno.test("ghci and eval build the snapshot's packages that they are asked for", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("acme")));
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\n",
    "app.cabal": cabalFile("app", {
      library: { "exposed-modules": "App", "build-depends": "acme" },
    }),
    "App.hs": "module App where\nimport Acme\napp = reverse acme\n",
  });
  const loaded = await box.succeeds("ghci --ghci-options=-v0", { input: "app\n" });
  assert.equal(loaded.stdout, '"0.1-emca"\n');
  box.write({ "stack.yaml": "snapshot: lts-1.0\npackages: []\n", ".stack-work": null });
  const alone = await box.succeeds("ghci acme --ghci-options=-v0", { input: "Acme.acme\n" });
  assert.equal(alone.stdout, '"acme-1.0"\n', alone.stderr);
  box.write({ ".stack-work": null });
  assert.equal((await box.succeeds("eval --package acme Acme.acme")).stdout, '"acme-1.0"\n');
});
