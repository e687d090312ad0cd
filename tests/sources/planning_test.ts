import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { app, asked, compilerOnly, inFolder, planned, project, refusal } from "./support.ts";

Deno.test("only what the targets need is fetched: tools too, but no dependency's tests", async () => {
  await using hackage = new Hackage();
  const program = (needs) => ({ "main-is": "Main.hs", "build-depends": needs });
  const suite = (needs) => ({ type: "exitcode-stdio-1.0", ...program(needs) });
  const acme = cabalFile("acme", {
    library: { "build-tool-depends": "tool:tool" },
    "executable demo": program("for-demo"),
    "test-suite spec": suite("idle"),
  });
  const ids = hackage.publish(
    { "acme.cabal": acme },
    { "tool.cabal": cabalFile("tool", { "executable tool": program("base") }) },
    ...["for-demo", "for-tests", "idle"].map((name) => library(name)),
  );
  hackage.snapshot("lts-1.0", ids);
  using box = project(hackage, "snapshot: lts-1.0", "", {
    "app.cabal": app("acme", { "test-suite spec": suite("for-tests") }),
    "Main.hs": "main = pure ()",
  });
  assert.deepEqual(await planned(box), ["acme", "for-demo", "tool"]);
  assert.deepEqual(asked(hackage, /idle|for-tests|index/), []);
  assert.deepEqual(await planned(box, "--test"), ["acme", "for-demo", "for-tests", "tool"]);
});

Deno.test("project packages shadow extra-deps, which shadow the snapshot", async () => {
  await using hackage = new Hackage();
  const acme = (version, needs) => library("acme", { version, "build-depends": needs });
  const ids = hackage.publish(acme("1", "one"), library("one"), library("two"), library("three"));
  hackage.publish(acme("2", "two"));
  hackage.snapshot("lts-1.0", ids);
  using box = project(hackage, "snapshot: lts-1.0", "acme", inFolder("own", acme("3", "three")));
  for (
    const [more, marker] of [
      ["extra-deps: [acme-2]", "two"],
      ["extra-deps: [own]", "three"],
      ["extra-deps: [acme-2]\npackages: [., own]", "three"],
    ]
  ) {
    box.write({ "stack.yaml": `snapshot: lts-1.0\n${more}` });
    assert.deepEqual(await planned(box), ["acme", marker]);
  }
  box.write({ "stack.yaml": "snapshot: lts-1.0\nextra-deps:\n- acme-2\n- own\n" });
  assert.match(await refusal(box), /stack.yaml:4:.*has `acme` twice/);
});

Deno.test("a failed plan shows the chain, and lines that mend it when pasted", async () => {
  await using hackage = new Hackage();
  const bolts = ["1", "2", "3"].map((version) => library("bolt", { version }));
  hackage.publish(library("acme", { "build-depends": "bolt ==2, nut" }), library("nut"), ...bolts);
  hackage.snapshot("lts-1.0", ["bolt-1"]);
  using box = project(hackage, "snapshot: lts-1.0\nextra-deps:\n- acme-1.0\n", "acme");
  const stderr = await refusal(box);
  assert.match(stderr, /app:lib -> acme:lib needs `bolt ==2`, but the project has version 1/);
  assert.match(stderr, /^stack.yaml:\d+:\d+: error: Cannot plan/m);
  const lines = stderr.match(/- \S+@sha256:\S+/g);
  assert.deepEqual(lines, ["bolt-2", "nut-1.0"].map((id) => `- ${hackage.pin(id).hackage}`));
  box.write({ "stack.yaml": box.read("stack.yaml") + lines.join("\n") });
  assert.deepEqual(await planned(box), ["acme", "bolt", "nut"]);

  // Within a snapshot, the same bound is not checked.
  hackage.snapshot("lts-2.0", ["acme-1.0", "bolt-1", "nut-1.0"]);
  box.write({ "stack.yaml": "snapshot: lts-2.0" });
  assert.deepEqual(await planned(box), ["acme", "bolt", "nut"]);
});

Deno.test("replacing a boot package prunes those built on it, unless the version is the same", async () => {
  await using hackage = new Hackage();
  using box = project(hackage, `${compilerOnly}extra-deps: [filepath-99]`, "directory, filepath");
  const versionOf = async (name) =>
    (await box.run(["ghc-pkg", "field", "--global", "--simple-output", name, "version"])).stdout
      .trim();
  const [filepath, directory] = [await versionOf("filepath"), await versionOf("directory")];
  hackage.publish(
    library("filepath", { version: "99" }),
    library("filepath", { version: filepath }),
    library("directory", { version: directory }),
  );
  const stderr = await refusal(box);
  assert.match(stderr, /needs `directory`, but GHC's copy is built on `filepath`/);
  assert.ok(stderr.includes(`- directory-${directory}@sha256:`), stderr);
  box.edit("stack.yaml", "-99", `-99, directory-${directory}`);
  assert.deepEqual(await planned(box), ["directory", "filepath"]);
  box.edit("stack.yaml", "-99", `-${filepath}`);
  assert.deepEqual(await planned(box), []);
});

Deno.test("a target outside the project comes from the snapshot, or else from Hackage", async () => {
  await using hackage = new Hackage();
  const acme = (version, needs) => library("acme", { version, "build-depends": needs });
  hackage.snapshot("lts-1.0", hackage.publish(acme("1", "base"), library("nut")));
  hackage.publish(acme("2", "nut"), library("bolt"));
  using box = project(hackage, "snapshot: lts-1.0");
  assert.deepEqual(await planned(box, "acme", "base"), ["acme"]);
  assert.deepEqual(asked(hackage, /index/), []);
  assert.deepEqual(await planned(box, "acme-2", "bolt"), ["acme", "bolt", "nut"]);
  assert.match(box.read("stack.yaml.lock"), /packages: \[\]/);
  assert.match(await refusal(box, "build acne"), /no package of that name[^]*`acme`/);
});
