import assert from "node:assert/strict";
import { cairnCommand, ghcVersion, Sandbox } from "../support/sandbox.ts";

Deno.test("versions and help go to stdout, even in a broken project", async () => {
  using box = new Sandbox({ "stack.yaml": "[broken" });
  const numeric = (await box.succeeds("--numeric-version")).stdout;
  assert.match(numeric, /^\d+\.\d+\.\d+\n$/);
  assert.ok((await box.succeeds("--version")).stdout.startsWith(`Version ${numeric.trim()} `));
  assert.match((await box.succeeds("--help")).stdout, /^ {2}build +Build/m);
  assert.match((await box.succeeds("exec --help")).stdout, /--cwd DIR[^]*Examples:/);
  assert.equal((await box.succeeds("path --stack-root")).stdout, `${box.stackRoot}\n`);
});

Deno.test("a failure names its place, and has a stack trace only with --verbose", async () => {
  using box = new Sandbox({ "stack.yaml": `resolver: ghc-${ghcVersion}\njobs: many\n` });
  const { code, stdout, stderr } = await box.fails("path --project-root");
  assert.deepEqual([code, stdout], [1, ""]);
  assert.match(stderr, /stack\.yaml:2:7/);
  assert.match((await box.cairn("path --project-root -v")).stderr, /^\s+at /m);
  assert.match((await box.fails("exec ghc --version")).stderr, /Put `--` before/);
});

Deno.test("several paths are labelled, and a warning is given once", async () => {
  using box = new Sandbox({
    "stack.yaml": "user-message: Mind the gap\nextra-lib-dirs: [a, /b]\n",
  });
  const { stdout, stderr } = await box.succeeds("path --extra-library-dirs --project-root");
  assert.equal(stdout, `project-root: ${box.project}\nextra-library-dirs: ${box.path("a")}, /b\n`);
  assert.equal(stderr.match(/Mind the gap/g).length, 1);
});

Deno.test("colour follows the configuration, and the flag beats it", async () => {
  using box = new Sandbox({ "stack.yaml": "colour: always\nunknown: 1\n" });
  assert.ok((await box.succeeds("path --project-root")).stderr.includes("\x1b["));
  assert.ok(!(await box.succeeds("path --project-root --color never")).stderr.includes("\x1b["));
});

Deno.test("a closed pipe on stdout is not a failure", async () => {
  using box = new Sandbox();
  const child = box.start([...cairnCommand, "--help"]);
  await child.stdout.cancel();
  assert.equal(await new Response(child.stderr).text(), "");
  assert.equal((await child.status).code, 0);
});

Deno.test("a file with a command's name is not run in place of that command", async () => {
  using box = new Sandbox({ "test": "#!/bin/sh\n", "repl": "" });
  assert.match((await box.fails("test --pedantik")).stderr, /no flag `--pedantik`/);
  assert.match((await box.fails("-j2 repl --pedantik")).stderr, /no flag `--pedantik`/);
});
