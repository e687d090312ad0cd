/** One project, used by several programs. */

import assert from "node:assert/strict";
import { Hackage } from "../support/hackage.ts";
import { cabalFile, modulesOf } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { dependentProject, readUntil, userFiles, wordModule } from "./support.ts";

Deno.test("builds of one project take turns and say so, while `path` and `exec` go ahead", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      library: { "exposed-modules": "A", "ghc-options": "-F -pgmF ./gate" },
    }),
    "A.hs": "module A where\n",
    "gate": `#!/bin/sh
      [ -e ../passed ] || { echo > ../reached; cat ../open; touch ../passed; }
      cp "$2" "$3"
    `,
  });
  await box.run(["mkfifo", "../reached", "../open"]);
  const first = box.succeeds("build");
  await box.run(["cat", "../reached"]);
  const others = [[], [], ["--fast"]].map((more) => box.start([...cairnCommand, "build", ...more]));
  try {
    for (const { stderr } of others) await readUntil(stderr, /Waiting for another build of `.*`/);
    assert.equal((await box.succeeds("path --project-root")).stdout, `${box.project}\n`);
    assert.equal((await box.succeeds("exec echo ahead")).stdout, "ahead\n");
  } finally {
    await box.run(["sh", "-c", ": > ../open"]);
  }
  assert.deepEqual(modulesOf(await first), ["A"]);
  const results = await Promise.all(others.map((child) => child.output()));
  const outcomes = results.map(({ code, stderr }) => [
    code,
    ...modulesOf({ stderr: new TextDecoder().decode(stderr) }),
  ]);
  assert.deepEqual(outcomes, [[0], [0], [0, "A"]]);
});

Deno.test("Cairn and Stack take turns in one project and root, and neither undoes the other", async () => {
  await using hackage = new Hackage();
  using box = new Sandbox({
    ...dependentProject(hackage),
    "package.yaml": "name: app\ndependencies: [base, acme]\nlibrary: { source-dirs: src }\n",
  });
  const stack = async (...words) => {
    const result = await box.run(["stack", "--no-terminal", ...words]);
    assert.equal(result.code, 0, result.stderr);
    return result;
  };
  const evaluate = ["exec", "--", "ghc", "-package", "app", "-e", "Word.word"];

  await box.succeeds("build --fast");
  const files = userFiles(box);
  await stack("build", "--fast");
  assert.deepEqual(modulesOf(await box.succeeds("build --fast")), []);

  box.write({ "src/Word.hs": wordModule("second") });
  assert.deepEqual(modulesOf(await box.succeeds("build --fast")), ["Word"]);
  assert.equal((await stack(...evaluate)).stdout, '"first"\n');
  box.write({ "src/Word.hs": wordModule("third") });
  await stack("build", "--fast");
  assert.deepEqual(modulesOf(await box.succeeds("build --fast")), ["Word"]);

  await box.succeeds("clean --full");
  assert.doesNotMatch((await stack("build", "--fast")).stderr, /configure|Compiling/);
  assert.equal((await stack(...evaluate)).stdout, '"third"\n');
  assert.deepEqual(userFiles(box), files);
});
