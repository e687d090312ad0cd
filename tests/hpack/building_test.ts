import assert from "node:assert/strict";
import { tarball } from "../support/hackage.ts";
import { projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { broken, Loop, READY, sound } from "../support/watching.ts";

const library = (name, rest = "") =>
  `spec-version: 0.36.0\nname: ${name}\ndependencies: base\nlibrary:\n  source-dirs: src\n${rest}`;

Deno.test("a project and its dependencies build from `package.yaml`, with no Hpack", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["."], "extra-deps: [./near, { archive: far.tar.gz }]\n"),
    "package.yaml": `
      name: demo
      license: BSD-3-Clause
      defaults: acme/style@v1
      executable: { main: App.start, source-dirs: app, dependencies: [near, far] }
    `,
    "../home/.hpack/defaults/acme/style/v1/.hpack/defaults.yaml": "dependencies: base\n",
    "app/App.hs":
      "module App where\nimport Far\nimport Near\nstart = print (Far.value + Near.value)\n",
    "near/package.yaml": library("near"),
    "near/src/Near.hs": sound("Near", 40),
    "far.tar.gz": tarball("far", { "package.yaml": library("far"), "src/Far.hs": sound("Far", 2) }),
    "../bin/hpack": "#!/bin/sh\nexit 1\n",
  });
  const env = { PATH: `${box.path("../bin")}:${box.variables.PATH}` };
  assert.equal((await box.succeeds("run", { env })).stdout, "42\n");
  assert.match(box.read("demo.cabal"), /^cabal-version: 2\.2\n/);
});

Deno.test("while watching, each change to the modules or the description is one round", async () => {
  using box = new Sandbox({ "package.yaml": library("demo"), "src/A.hs": sound("A") });
  await using loop = new Loop(box);
  await loop.succeeds();
  box.write({ "src/B.hs": broken("B", "added") });
  await loop.fails(/added/);
  Deno.renameSync(box.path("src/B.hs"), box.path("src/C.hs"));
  await loop.fails(/C\.hs/);
  box.write({ "src/C.hs": null });
  await loop.succeeds();
  box.write({ "package.yaml": library("demo", "version: one\n") });
  await loop.fails(/package\.yaml:6/);
  box.write({ "package.yaml": library("demo", "version: 2\n") });
  await loop.succeeds();
  box.write({ "src/A.hs": broken("A", "last") });
  await loop.fails(/last/);
  await loop.stop();
  assert.equal(loop.output.split(READY).length - 1, 7);
  assert.match(box.read("demo.cabal"), /^version: +2\n[^]*exposed-modules:\n +A\n +hs-source/m);
});

Deno.test("`--hpack-force` replaces a file that is otherwise kept with a warning", async () => {
  const byHand = "cabal-version: 1.12\nname: demo\nversion: 1\n";
  using box = new Sandbox({
    "stack.yaml": projectFile(["."], "extra-deps: [{ archive: far.tar.gz }]\n"),
    "far.tar.gz": tarball("far", { "far.cabal": byHand.replace("demo", "far") }),
    "package.yaml": "name: demo\n",
    "demo.cabal": byHand,
  });
  assert.match((await box.succeeds("config build-files")).stderr, /edited by hand[^]*hpack-force/);
  assert.equal(box.read("demo.cabal"), byHand);
  await box.succeeds("--hpack-force config build-files");
  assert.match(box.read("demo.cabal"), /generated from package\.yaml/);
  assert.match(box.read("stack.yaml.lock"), /name: far/);
  assert.equal((await box.succeeds("--hpack-numeric-version")).stdout, "0.39.6\n");
});

Deno.test("`with-hpack` runs an outside Hpack, and only when something has changed", async () => {
  using box = new Sandbox({
    "package.yaml": "name: demo\nlibrary: { source-dirs: src }\n",
    "src/A.hs": "",
    "../outside": '#!/bin/sh\necho "run $*" >> ../runs\nexec hpack "$@"\n',
    "../failing": "#!/bin/sh\necho 'no luck' >&2\nexit 3\n",
  });
  const through = (name, ...more) => [`--with-hpack=../${name}`, ...more, "config", "build-files"];
  await box.succeeds(through("outside"));
  await box.succeeds(through("outside"));
  assert.equal(box.read("../runs"), "run \n");
  box.write({ "src/B.hs": "" });
  await box.succeeds(through("outside"));
  assert.match(box.read("demo.cabal"), /A\n +B\n/);
  await box.succeeds(through("outside", "--hpack-force"));
  assert.equal(box.read("../runs"), "run \nrun \nrun --force\n");
  assert.match((await box.fails(through("failing"))).stderr, /code 3\n\s*no luck/);
  assert.match((await box.fails(through("absent"))).stderr, /no such program/);
});
