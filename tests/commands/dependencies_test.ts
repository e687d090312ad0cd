import assert from "node:assert/strict";
import { asOldLicense } from "../../src/commands/inspect/licenses.ts";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, projectFile } from "../support/packages.ts";
import { cairnCommand, dedent, Sandbox } from "../support/sandbox.ts";
import { linesOf, twoPackages } from "./project.ts";

/** app -> core -> acme -> leaf, and `spare`, `checker` and `timer` on request. */
function sandboxOn(hackage) {
  const packages = ["leaf", "spare", "checker", "timer"].map((name) => library(name));
  const acme = library("acme", { "version": "2.1", "build-depends": "leaf" });
  hackage.snapshot("lts-1.0", hackage.publish(acme, ...packages));
  return new Sandbox({
    ...hackage.configuration(),
    ...twoPackages({ library: "acme", extra: "spare", test: "checker", bench: "timer" }),
    "stack.yaml": "snapshot: lts-1.0\npackages: [core, app]",
  });
}

Deno.test("ls dependencies follows targets, flags, depth and filters", async () => {
  await using hackage = new Hackage();
  using box = sandboxOn(hackage);
  const lines = async (words) => linesOf((await box.succeeds(`ls dependencies ${words}`)).stdout);
  const names = async (words) =>
    (await lines(`--no-include-base ${words}`)).map((line) => line.split(" ")[0]).join(" ");
  const whole = linesOf((await box.succeeds("ls dependencies text")).stdout);
  assert.deepEqual(whole.slice(0, 2), ["acme 2.1", "app 0.1.0"]);
  assert.ok(whole.some((line) => /^ghc-prim \d/.test(line)));
  assert.equal(await names("--test --bench"), "acme app checker core leaf timer");
  assert.equal(await names("core --flag core:extra"), "acme core leaf spare");
  assert.equal(await names("app:spec --depth 1"), "app checker core");
  assert.equal(await names("--no-external"), "app core");
  assert.equal(await names("--prune acme"), "app core");
  assert.equal(await names("--test --reach acme"), "acme app core");
  assert.equal(await names("--filter $locals --filter leaf"), "acme");
  assert.deepEqual(await lines("--license --separator \\t --query base --query $locals"), [
    "app\tAllRightsReserved",
    "base\tBSD-3",
    "core\tBSD3",
  ]);
});

Deno.test("the tree, JSON, constraints and Graphviz forms are Stack's", async () => {
  await using hackage = new Hackage();
  using box = sandboxOn(hackage);
  const printed = async (words) => (await box.succeeds(`${words} --no-include-base`)).stdout;
  assert.equal(
    await printed("ls dependencies tree --test --depth 2"),
    dedent(`
      Packages
      ├─┬ app 0.1.0
      │ ├── checker 1.0
      │ └─┬ core 1.0
      │   └── acme 2.1
      └─┬ core 1.0
        └─┬ acme 2.1
          └── leaf 1.0
    `),
  );
  assert.equal(
    await printed("ls dependencies cabal core"),
    "constraints:\n  , acme ==2.1\n  , core ==1.0\n  , leaf ==1.0\n",
  );
  assert.deepEqual(JSON.parse(await printed("ls dependencies json core --depth 1")), [{
    dependencies: ["acme"],
    license: "BSD3",
    location: { type: "project package", url: `file://${box.path("core")}/` },
    name: "core",
    version: "1.0",
  }, {
    dependencies: ["leaf"],
    license: "AllRightsReserved",
    location: { type: "hackage", url: "https://hackage.haskell.org/package/acme-2.1" },
    name: "acme",
    version: "2.1",
  }]);
  assert.equal(
    await printed("dot"),
    dedent(`
      strict digraph deps {
      "app" [style=solid];
      "core" [style=solid];
      {rank=max; "core"; };
      "app" -> "core";
      }
    `),
  );
  hackage.files.set("global-hints.yaml", "ghc-9.10.99: { base: 4.99.0 }");
  const hinted = await box.succeeds("dot --external --global-hints --compiler ghc-9.10.99");
  assert.match(hinted.stdout, /^"core" \[style=dashed\];\n\{rank=max; "base" \[shape=box\]; \};$/m);
});

Deno.test("a cycle through a test suite ends, and mistakes are named", async () => {
  using box = new Sandbox(twoPackages({ library: "app", extra: "absent" }));
  const cycle = await box.succeeds("ls dependencies tree app --no-include-base");
  assert.equal(cycle.stdout, "Packages\n└─┬ app 0.1.0\n  └─┬ core 1.0\n    └── app 0.1.0\n");
  const missing = await box.fails("ls dependencies --flag core:extra");
  assert.match(missing.stderr, /`absent` is not in the project/);
  assert.match(missing.stderr, /core\.cabal:\d+/);
  assert.match((await box.fails("dot cor")).stderr, /Did you mean `core`/);
  assert.match((await box.fails("dot --depth=-1")).stderr, /`-1` is not a whole number/);
  assert.match((await box.fails("dot", { cwd: "../home" })).stderr, /Cannot find a project/);
});

Deno.test("a tree too large to print ends when its reader leaves, or at a signal", async () => {
  // Each package needs all before it, so the tree has 800 lines, of 100 KB each.
  const names = Array.from({ length: 40 }, (_, index) => `p${index}`);
  using box = new Sandbox({
    "stack.yaml": projectFile(names),
    ...Object.fromEntries(names.map((name, index) => [
      `${name}/${name}.cabal`,
      cabalFile(name, { library: { "build-depends": ["base", ...names.slice(0, index)].join() } }),
    ])),
  });
  const exitCodeAfter = async (action) => {
    const words = ["ls", "dependencies", "tree", "--separator", "-".repeat(100_000)];
    const child = box.start([...cairnCommand, ...words], { stderr: "null" });
    const giveUp = setTimeout(() => child.kill("SIGKILL"), 60_000);
    const reader = child.stdout.getReader();
    await reader.read();
    await action(child, reader);
    return (await child.status.finally(() => clearTimeout(giveUp))).code;
  };
  assert.equal(await exitCodeAfter((_, reader) => reader.cancel()), 0);
  const terminate = async (child, reader) => {
    child.kill("SIGTERM");
    while (!(await reader.read()).done);
  };
  assert.equal(await exitCodeAfter(terminate), 143);
});

Deno.test("licences that have no old name are squeezed into the old syntax, as by Stack", () => {
  const names = ["MIT", "BSD-3-Clause", "Apache-2.0", "GPL-3.0-or-later", "MIT OR Apache-2.0"];
  assert.deepEqual(names.map(asOldLicense), [
    "MIT",
    "BSD-3",
    "Apache-2.0",
    "GPL-3.0",
    "MITORApache20",
  ]);
});
