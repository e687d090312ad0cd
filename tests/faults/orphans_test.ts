import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { Gate, isRunning } from "../support/watching.ts";

/** A module whose preprocessor waits at the gate, in a child that has none of its variables. */
function slowModule(box, gate, name) {
  box.write({
    "../pp": `
      #!/bin/sh
      cp "$2" "$3"
      env -i PATH="$PATH" sh -c 'echo $0 $$ > ${box.path("../ids")}; exec ${gate.script}' "$PPID $$"
    `,
  });
  return `{-# OPTIONS_GHC -F -pgmF ${box.path("../pp")} #-}\nmodule ${name} where\n`;
}

async function startStuck(box, gate) {
  gate.shut();
  const child = box.start([...cairnCommand, "build", "--fast"], { stdout: "null", stderr: "null" });
  await gate.reached();
  const tools = box.read("../ids").trim().split(" ");
  assert.equal(tools.filter(isRunning).length, 3);
  return { child, tools };
}

Deno.test("the tools of a killed Cairn end with it", async () => {
  using box = new Sandbox({ "a.cabal": cabalFile("a", { library: { "exposed-modules": "A" } }) });
  const gate = new Gate(box);
  box.write({ "A.hs": slowModule(box, gate, "A") });
  const { child, tools } = await startStuck(box, gate);
  child.kill("SIGKILL");
  await child.status;
  const wait =
    `for id; do while grep -qs '^State:.[^Z]' /proc/$id/status; do sleep 0.02; done; done`;
  assert.equal((await box.run(["timeout", "60", "sh", "-c", wait, "sh", ...tools])).code, 0);
});

Deno.test("tools that have outlived Cairn and its helpers are ended by another project's build", async () => {
  await using hackage = new Hackage();
  const files = {
    "stack.yaml": "snapshot: lts-1.0\n",
    "a.cabal": cabalFile("a", { library: { "build-depends": "acme" } }),
  };
  using box = new Sandbox({ ...hackage.configuration(), ...files });
  const gate = new Gate(box);
  const acme = { ...library("acme"), "Acme.hs": slowModule(box, gate, "Acme") };
  hackage.snapshot("lts-1.0", hackage.publish(acme));
  for (const [name, text] of Object.entries(files)) box.write({ [`../other/${name}`]: text });
  const { child, tools } = await startStuck(box, gate);
  const { stdout } = await box.run(["ps", "-o", "pid=", "--ppid", `${child.pid}`]);
  for (const id of stdout.match(/\d+/g)) if (!tools.includes(id)) Deno.kill(Number(id), "SIGKILL");
  child.kill("SIGKILL");
  await child.status;
  assert.deepEqual(tools.filter(isRunning), tools);
  await box.succeeds("build --fast", { cwd: "../other" });
  assert.deepEqual(tools.filter(isRunning), []);
});

Deno.test("building a copy of a project leaves the build of the original alone", async () => {
  using box = new Sandbox({ "a.cabal": cabalFile("a", { library: { "exposed-modules": "A" } }) });
  const gate = new Gate(box);
  box.write({ "A.hs": slowModule(box, gate, "A") });
  gate.shut();
  const first = box.succeeds("build --fast");
  await gate.hold(async () => {
    await box.run(["cp", "-a", ".", "../copy"]);
    await box.succeeds("build --fast", { cwd: "../copy" });
  });
  await first;
});
