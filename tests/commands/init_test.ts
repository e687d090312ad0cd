import assert from "node:assert/strict";
import { parse } from "yaml";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";

const needing = (name, dependencies) =>
  cabalFile(name, { library: { "build-depends": dependencies } });

/** The newest LTS has `acme-2`, the nightly `acme-3`, and the older LTS `acme-1`. */
function stackage() {
  const hackage = new Hackage();
  ["lts-21.5", "lts-22.0", "nightly-2024-01-02"].forEach((name, index) =>
    hackage.snapshot(name, hackage.publish(library("acme", { version: `${index + 1}` })))
  );
  return hackage;
}

Deno.test("init takes the first of LTS, nightly and older LTS that fits", async () => {
  await using hackage = stackage();
  using box = new Sandbox({ ...hackage.configuration(), "stack.yaml": null });
  for (
    const [range, snapshot] of [["", "lts-22.0"], [">2", "nightly-2024-01-02"], ["<2", "lts-21.5"]]
  ) {
    box.write({ "app.cabal": needing("app", `acme ${range}`) });
    await box.succeeds("init --force");
    assert.deepEqual(parse(box.read("stack.yaml")), { snapshot, packages: ["."] });
  }
  const before = box.read("stack.yaml");
  assert.match((await box.fails("init")).stderr, /exists already[^]*--force/);
  const misfit = await box.fails("init --force --snapshot lts");
  assert.match(misfit.stderr, /do not fit `lts-22.0`\n\s+`app` needs `acme <2`, but there is 2/);
  assert.equal(box.read("stack.yaml"), before);
});

Deno.test("init finds packages below, sets flags, and leaves out what cannot be built", async () => {
  await using hackage = stackage();
  using box = new Sandbox({
    ...hackage.configuration("default-init-snapshot: lts-21\n"),
    "stack.yaml": null,
    "top.cabal": cabalFile("top", {
      "flag new": { default: "True" },
      "library": { "if flag(new)": "build-depends: acme >=2" },
    }),
    "libs/one/package.yaml": "name: one\nlibrary: { dependencies: [base, top] }",
    "libs/old/top/top.cabal": needing("top", "base"),
    "odd/odd.cabal": needing("odd", "absent"),
    "user/user.cabal": needing("user", "odd"),
    "dist-newstyle/src/x/x.cabal": "broken",
    ".hidden/y.cabal": "broken",
  });
  assert.match((await box.fails("init")).stderr, /`odd` needs `absent`, which is missing/);
  assert.ok(!box.exists("stack.yaml"));
  await box.succeeds("init --omit-packages");
  assert.deepEqual(parse(box.read("stack.yaml")), {
    snapshot: "lts-21.5",
    packages: [".", "libs/one"],
    flags: { top: { new: false } },
  });
  assert.deepEqual(box.read("stack.yaml").match(/(?<=^# - )(libs.*|odd|user)$/gm), [
    "libs/old/top",
    "odd",
    "user",
  ]);
  await box.succeeds("build --dry-run");

  await box.succeeds("init . libs/one --ignore-subdirs --force");
  assert.deepEqual(parse(box.read("stack.yaml")).packages, [".", "libs/one"]);
  assert.match((await box.fails("init absent --force")).stderr, /is not a folder/);
});

Deno.test("a snapshot for another GHC is judged by the hints, without installing it", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-22.0", []);
  hackage.snapshot("lts-23.0", [], { resolver: "ghc-9.99.1" });
  hackage.snapshot("nightly-2024-01-02", [], { resolver: "ghc-9.100.1" });
  hackage.files.set("global-hints.yaml", "ghc-9.99.1: { base: 5.0.0 }");
  using box = new Sandbox({ ...hackage.configuration(), "app.cabal": needing("app", "base") });
  const chosen = async (...words) => {
    await box.succeeds(["init", "--force", ...words]);
    return parse(box.read("stack.yaml")).snapshot;
  };
  assert.equal(await chosen(), "lts-23.0");
  box.write({ "app.cabal": needing("app", "base <5"), "own.yaml": `resolver: ghc-${ghcVersion}` });
  assert.equal(await chosen(), "lts-22.0");
  assert.equal(await chosen("--snapshot", "own.yaml"), "./own.yaml");
});
