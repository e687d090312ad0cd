import assert from "node:assert/strict";
import { cabalFile, modulesOf, prints, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

async function project() {
  const box = new Sandbox({
    "stack.yaml": projectFile(["."], "extra-deps: [./dep.tar.gz]\n"),
    "../dep/dep.cabal": cabalFile("dep", {
      "library": { "exposed-modules": "Dep" },
      "executable dep-tool": { "main-is": "Tool.hs" },
    }),
    "../dep/Dep.hs": 'module Dep where\ndep = "sound"\n',
    "../dep/Tool.hs": 'main = putStrLn "tool"\n',
    "app.cabal": cabalFile("app", {
      "executable app": { "main-is": "Main.hs", "build-depends": "dep" },
    }),
    "Main.hs": "import Dep\nmain = putStrLn dep\n",
  });
  await box.run(["tar", "czf", "dep.tar.gz", "-C", "..", "dep"]);
  box.write({ "../root/config.yaml": box.read("../root/config.yaml") + SHARED });
  await prints(box, "sound", "--fast");
  return box;
}

const SHARED = "cairn: { shared-dependencies: true }\n";

/** Runs a shell command on each file of that name in the Stack root, as `$0`. */
async function damage(box, name, command) {
  const find = ["find", box.stackRoot, "-type", "f", "-name", name];
  const { stdout } = await box.run([...find, "-print", "-exec", "sh", "-c", command, "{}", ";"]);
  assert.notEqual(stdout, "", `no ${name}`);
}

async function rebuilt(box) {
  box.edit("Main.hs", "main =", "\nmain =");
  return modulesOf(await prints(box, "sound", "--fast")).includes("Dep");
}

const REMOVE = 'rm "$0"';
const HALVE = 'truncate -s $(($(wc -c <"$0") / 2)) "$0"';

Deno.test("a dependency that has lost or changed a file is built again", async () => {
  using box = await project();
  await damage(box, "*", 'touch "$0"');
  assert.equal(await rebuilt(box), false);
  const damages = [
    ["libHSdep*.a", REMOVE],
    ["libHSdep*.so", HALVE],
    ["Dep.hi", HALVE],
    ["dep-tool", REMOVE],
  ];
  for (const [name, command] of damages) {
    await damage(box, name, command);
    assert.ok(await rebuilt(box), name);
  }
  assert.equal((await box.succeeds("exec dep-tool")).stdout, "tool\n");
});

Deno.test("an entry without checksums is kept if it is whole, and else built from sound sources", async () => {
  using box = await project();
  await damage(box, "checksums.json", REMOVE);
  assert.equal(await rebuilt(box), false);
  await damage(box, "checksums.json", REMOVE);
  await damage(box, "libHSdep*.a", HALVE);
  await damage(box, "Dep.hs", 'sed -i.bak s/sound/wrong/ "$0" && rm "$0.bak"');
  assert.ok(await rebuilt(box));
});
