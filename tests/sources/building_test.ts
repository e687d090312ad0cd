import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, prints, stepsOf } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { asked, project } from "./support.ts";

Deno.test("a program builds on a snapshot and an extra-dep, and then needs no network", async () => {
  await using hackage = new Hackage();
  const acme = {
    ...library("acme"),
    "Acme.hs": "{-# LANGUAGE CPP #-}\nmodule Acme where\nacme = show (LEVEL :: Int)\n",
  };
  hackage.publish(acme, library("bolt", { "build-depends": "acme" }), library("idle"));
  hackage.snapshot("lts-1.0", ["acme-1.0", "idle-1.0"], { "ghc-options": { acme: "-DLEVEL=7" } });
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\nextra-deps: [bolt-1.0]\n",
    "app.cabal": cabalFile("app", {
      "executable app": { "main-is": "Main.hs", "build-depends": "acme, bolt" },
    }),
    "Main.hs": "import Acme\nimport Bolt\nmain = putStrLn (acme ++ bolt)\n",
  });
  await prints(box, "7bolt-1.0");
  assert.deepEqual(asked(hackage, /package/).sort(), [
    "GET /package/acme-1.0.tar.gz",
    "GET /package/bolt-1.0.tar.gz",
  ]);

  hackage.requests.length = 0;
  const again = await box.succeeds("build --explain");
  assert.deepEqual(stepsOf(again), []);
  box.write({ "stack.yaml.lock": null });
  await box.succeeds("build");
  assert.ok(box.exists("stack.yaml.lock"));
  assert.match((await box.succeeds("build --explain")).stderr, /Nothing has changed/);
  assert.deepEqual(hackage.requests, []);
});

Deno.test("a package compiles while the tarball of another is still on its way", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("acme"), library("bolt")));
  hackage.servesCasa = true;
  const compiling = Promise.withResolvers();
  hackage.intercept = ({ url }) => url.endsWith("bolt-1.0.tar.gz") && compiling.promise;
  using box = project(hackage, "snapshot: lts-1.0", "acme, bolt");
  const child = box.start([...cairnCommand, "build", "--only-dependencies"], { stdout: "null" });
  let stderr = "";
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    if (/^acme:lib: compile/m.test(stderr += text)) compiling.resolve();
  }
  compiling.resolve();
  assert.equal((await child.status).code, 0, stderr);
  assert.deepEqual(asked(hackage, /bolt/), ["GET /package/bolt-1.0.tar.gz"]);
});

Deno.test("an interrupt ends a build that waits for a download", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("acme")));
  // Planning then needs no tarball, so it is the build itself that asks for it.
  hackage.servesCasa = true;
  const [arrived, gate] = [Promise.withResolvers(), Promise.withResolvers()];
  hackage.intercept = ({ url }) => url.endsWith(".tar.gz") && (arrived.resolve(), gate.promise);
  using box = project(hackage, "snapshot: lts-1.0", "acme");
  const child = box.start([...cairnCommand, "build"]);
  const output = child.output();
  await Promise.race([arrived.promise, output]);
  child.kill("SIGINT");
  const { code } = await output.finally(gate.resolve);
  assert.equal(code, 130);
  assert.ok(!box.exists("../root/cairn/v1/sources/trees"));
});
