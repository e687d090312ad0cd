import assert from "node:assert/strict";
import { walk } from "../../src/platform/files/files.ts";
import { cabalFile, modulesOf, prints } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const files = {
  "p.cabal": cabalFile("p", {
    "library": { "exposed-modules": "A, B", "hs-source-dirs": "src" },
    "executable app": { "main-is": "Main.hs", "build-depends": "p" },
  }),
  "src/A.hs": "module A where\na :: Int\na = 1\n",
  "src/B.hs": "module B where\n",
  "Main.hs": "import A\nmain = print a\n",
};

async function plannedActions(box) {
  const { stdout } = await box.succeeds("build --fast --dry-run --json");
  return stdout.trim().split("\n").map((line) => JSON.parse(line))
    .filter(({ event }) => event === "action-planned");
}

Deno.test("a dry run gives the actions that would run, with their commands and reasons", async () => {
  using box = new Sandbox(files);
  const all = ["p:lib compile", "p:lib archive", "p:exe:app compile", "p:exe:app link"].sort();
  const names = (actions) => actions.map(({ subject, action }) => `${subject} ${action}`).sort();
  assert.deepEqual(names(await plannedActions(box)), all);
  assert.deepEqual(modulesOf(await prints(box, "1", "--fast")), ["A", "B", "Main"]);
  assert.deepEqual(await plannedActions(box), []);

  box.edit("src/A.hs", "a = 1", "a = 2");
  const actions = await plannedActions(box);
  assert.deepEqual(names(actions), all);
  const [{ reason, commands: [command], inputs, outputs, roots }] = actions;
  assert.equal(reason, "`src/A.hs` changed");
  assert.equal(roots.project, box.project);
  assert.deepEqual(inputs, ["${project}/src/A.hs"]);

  // The command is the real one: it writes the outputs that were named.
  const expand = (text) => text.replace(/\$\{(\w+)\}/g, (_, name) => roots[name]);
  const object = expand(outputs.find((path) => path.endsWith("/A.o")));
  Deno.removeSync(object);
  assert.equal(expand(command.directory), box.project);
  const { code, stderr } = await box.run([command.program, ...command.arguments].map(expand));
  assert.equal(code, 0, stderr);
  assert.ok(Deno.statSync(object).size > 0);
  await prints(box, "2", "--fast");
});

Deno.test("gc removes the outputs of the first release once their package is built again", async () => {
  using box = new Sandbox(files);
  const old = ".stack-work/cairn/v1/packages/p/0123456789";
  box.write({ [`${old}/lib-p/records/compile-static.json`]: "{}" });
  await box.succeeds("build --fast");
  await box.succeeds("gc");
  assert.ok(!box.exists(old));
  assert.deepEqual(modulesOf(await prints(box, "1", "--fast", "--no-reuse")), []);
});

Deno.test("a dry run gives no name to the folder of a module that cannot be shared", async () => {
  const unshared = "{-# OPTIONS_GHC -fforce-recomp #-}\nmodule B where\n";
  using box = new Sandbox({ ...files, "src/B.hs": unshared });
  const names = () => walk(box.path(".stack-work")).filter((path) => path.endsWith("/id"));
  await plannedActions(box);
  assert.deepEqual(names(), []);
  await box.succeeds("build --fast");
  assert.equal(names().length, 1);
  assert.deepEqual(await plannedActions(box), []);
});
