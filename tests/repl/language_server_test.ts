/** The commands of hie-bios's Stack cradle, through which Haskell Language Server reads a project. */

import assert from "node:assert/strict";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";
import { Gate, Loop } from "../support/watching.ts";
import { layered } from "./support.ts";

/** Stands in for GHC, and writes down its folder and its arguments. */
const recorder = {
  "../recorder": '#!/bin/sh\n{ pwd; printf "%s\\n" "$@"; } > "$HIE_BIOS_OUTPUT"\n',
};

async function askCompiler(box, question, before = []) {
  assert.equal((await box.succeeds([...before, "setup", "--silent"])).stdout, "");
  return (await box.succeeds([...before, "exec", "ghc", "--", question])).stdout;
}

const replCommand = (
  box,
  components,
) => ["repl", "--no-nix-pure", "--with-ghc", box.path("../recorder"), ...components];
const outputVariable = (box) => ({ env: { HIE_BIOS_OUTPUT: box.path("../recorded") } });

async function loadCradle(box, components, before = []) {
  await box.succeeds([...before, ...replCommand(box, components)], outputVariable(box));
  return await readCradle(box, before);
}

/** The options and targets that hie-bios makes of the recording. */
async function readCradle(box, before = []) {
  const [folder, first, ...words] = box.read("../recorded").trimEnd().split("\n");
  assert.equal(first, "--interactive");
  const path = (await box.succeeds([...before, "path", "--ghc-package-path"])).stdout;
  const databases = path.trimEnd().split(":").flatMap((database) => ["-package-db", database]);
  const script = words.find((word) => word.startsWith("-ghci-script=")).replace(/^.*?=/, "");
  const [, added] = /^:add (.*)$/m.exec(Deno.readTextFileSync(script));
  return { folder, options: [...words, ...databases], targets: added.split(" ") };
}

/** Like the language server, this has none of Cairn's variables, and wants the shared way. */
async function typeCheck(box, { folder, options, targets }) {
  const way = /"GHC Dynamic","YES"/.test((await box.run(["ghc", "--info"])).stdout)
    ? ["-dynamic"]
    : [];
  const command = ["ghc", "--make", "-fno-code", ...way, ...options, ...targets];
  const { code, stdout, stderr } = await box.run(["env", "-C", folder, ...command]);
  assert.equal(code, 0, stderr);
  return [...stdout.matchAll(/Compiling (\w+)/g)].map(([, name]) => name).sort();
}

Deno.test("the cradle's options compile a component of a project that was never built", async () => {
  using box = new Sandbox({ ...layered, ...recorder, "other.yaml": layered["stack.yaml"] });
  box.write({ "stack.yaml": "not: [this one" });
  box.edit("app/app/Main.hs", "import", "{-# LANGUAGE TemplateHaskell #-}\nimport Middle\nimport");
  box.edit("app/app/Main.hs", "greeting", '$(if null middle then fail "" else [|greeting|])');
  const before = ["--stack-yaml", box.path("other.yaml")];
  assert.equal(await askCompiler(box, "--numeric-version", before), `${ghcVersion}\n`);
  const { stdout: libraries } = await box.run(["ghc", "--print-libdir"]);
  assert.equal(await askCompiler(box, "--print-libdir", before), libraries);

  const component = await loadCradle(box, ["app:exe:app"], before);
  assert.equal(component.folder, box.path("app"));
  assert.deepEqual(await typeCheck(box, component), ["Main", "Paths_app", "Words"]);
  const whole = await loadCradle(box, [], before);
  assert.deepEqual(await typeCheck(box, whole), ["Core", "Main", "Middle", "Paths_app", "Words"]);
});

Deno.test("beside a watch loop, the cradle waits only for the build that is under way", async () => {
  using box = new Sandbox({ ...layered, ...recorder });
  const gate = new Gate(box);
  box.write({ "../filter": `#!/bin/sh\n'${gate.script}'\ncp "$2" "$3"\n` });
  box.edit("core/src/Core.hs", "module", `{-# OPTIONS_GHC -F -pgmF ${box.base}/filter #-}\nmodule`);
  gate.shut();
  await using watching = new Loop(box, "build middle --fast --file-watch");
  await using stack = new AsyncDisposableStack();
  let repl;
  await gate.hold(async () => {
    assert.equal(await askCompiler(box, "--numeric-version"), `${ghcVersion}\n`);
    await box.succeeds("path --ghc-package-path");
    repl = stack.use(new Loop(box, replCommand(box, ["middle:lib"]), outputVariable(box)));
    await repl.until("Waiting for another build");
  });
  await watching.succeeds();
  assert.equal(await repl.exitCode(), 0, repl.output);
  const cradle = await readCradle(box);
  assert.deepEqual(await typeCheck(box, cradle), ["Middle"]);
});

Deno.test("an open GHCi keeps no build waiting", async () => {
  using box = new Sandbox(layered);
  await using session = new Loop(box, "ghci core");
  await session.until("Ok, one module");
  assert.doesNotMatch((await box.succeeds("build core --fast")).stderr, /Waiting/);
  await session.type(":quit");
  assert.equal(await session.exitCode(), 0);
});
