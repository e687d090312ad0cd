import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { dedent, ghcVersion } from "../support/sandbox.ts";
import { appOn, reportOf } from "./support.ts";

const at = (version, name, needs = "base") => library(name, { version, "build-depends": needs });

Deno.test("outdated shows newer snapshots, and newer extra-deps with what holds them back", async () => {
  await using hackage = new Hackage();
  for (const name of ["lts-1.9", "lts-1.10", "lts-2.0"]) hackage.snapshot(name, []);
  hackage.publish(at("1.0", "acme"), at("1.0", "leaf"), at("1.0", "fresh"));
  const project = "snapshot: lts-1.9\nextra-deps: [acme-1.0, leaf-1.0, fresh-1.0, ./near]";
  using box = appOn(hackage, "acme <2, leaf, fresh", project, {
    "near/near.cabal": cabalFile("near", { library: {} }),
  });
  assert.deepEqual((await reportOf(box, "outdated")).extraDeps, []);

  hackage.publish(
    at("1.10", "acme"),
    at("2.0", "acme"),
    at("1.1", "leaf"),
    at("1.2", "leaf"),
    at("2", "fresh"),
  );
  hackage.append("leaf/preferred-versions", "leaf <1.2");
  hackage.append("fresh/preferred-versions", "fresh <2");
  const { code, stdout } = await box.cairn("outdated --exit-code");
  assert.equal(code, 1);
  assert.equal(
    stdout,
    dedent(`
      The snapshot lts-1.9 is older than lts-1.10 and lts-2.0.

      Newer \`extra-deps\`:
        acme  1.0 -> 2.0  up to 1.10 fits: app:lib needs <2
        leaf  1.0 -> 1.1

      Not from Hackage, so not checked:
        near
    `),
  );
  box.write({ "stack.yaml": "snapshot: own.yaml", "own.yaml": "snapshot: lts-2.0" });
  assert.deepEqual((await reportOf(box, "outdated --exit-code")).snapshot, {
    current: "own.yaml",
    stackage: "lts-2.0",
    newer: [],
  });
});

Deno.test("upgrade-snapshot reports, edits, and leaves a project that builds", async () => {
  await using hackage = new Hackage();
  const [steady] = hackage.publish(at("1.0", "steady"));
  hackage.snapshot("lts-1.0", [
    steady,
    ...hackage.publish(
      at("1.0", "acme", "former"),
      at("1.0", "former"),
      at("1.0.1", "minor"),
      at("1.0", "gone", "under"),
      at("1.0", "under"),
      at("2.0", "held"),
      at("1.0", "spare"),
    ),
  ]);
  hackage.snapshot("lts-2.0", [
    steady,
    "held-2.0",
    ...hackage.publish(
      at("1.1", "acme", "latter"),
      at("1.0", "latter"),
      at("1.0.2", "minor"),
      at("2.0", "joined"),
      at("2.0", "spare"),
    ),
  ]);
  hackage.publish(
    at("1.0", "joined", "helper"),
    at("1.0", "helper"),
    at("1.0", "held"),
    at("1.0", "tool"),
  );
  const before = dedent(`
    # Ours.
    resolver: lts-1.0 # for now
    extra-deps:
      - joined-1.0
      - helper-1.0
      # Until the port is done.
      - held-1.0
      - tool-1.0
  `).replaceAll("\n", "\r\n");
  using box = appOn(hackage, "acme, minor, steady, gone, joined, held", before);

  const dry = await box.succeeds("upgrade-snapshot --dry-run");
  const [report, diff] = dry.stdout.split(/\n(?=--- )/);
  assert.equal(
    report,
    dedent(`
      Snapshot: lts-1.0 -> lts-2.0
      Compiler: ghc-${ghcVersion}, as before

      Versions that change:
        acme    1.0 -> 1.1      major
        joined  1.0 -> 2.0      major
        minor   1.0.1 -> 1.0.2

      Newly needed:
        latter  1.0

      No longer needed:
        former  1.0
        helper  1.0

      Packages that leave the snapshot:
        gone   1.0  kept in \`extra-deps\`
        under  1.0  kept in \`extra-deps\`

      \`extra-deps\` that go:
        joined  1.0  the snapshot has 2.0
        helper  1.0  nothing needs it any more
    `),
  );
  assert.match(diff, /^\+resolver: lts-2.0 # for now/m);
  assert.deepEqual([box.read("stack.yaml"), box.exists("stack.yaml.lock")], [before, false]);

  await box.fails("upgrade-snapshot --lock-file error-on-write");
  assert.equal(box.read("stack.yaml"), before);
  assert.equal((await box.succeeds("upgrade-snapshot")).stdout, report);
  const pins = ["gone-1.0", "under-1.0"].map((id) => `  - ${hackage.pin(id).hackage}\r\n`).join("");
  assert.equal(
    box.read("stack.yaml"),
    before.replace("lts-1.0", "lts-2.0").replace(/ {2}- (joined|helper).*\r\n/g, "") + pins,
  );
  await box.succeeds("build --dry-run --lock-file error-on-write");
  assert.match((await box.succeeds("upgrade-snapshot")).stderr, /Nothing had to change/);
});

Deno.test("upgrade-snapshot shows what another compiler breaks, without installing it", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(at("1.0", "acme"), at("1.0", "stuck", "base <5")));
  const newer = hackage.publish(
    at("2.0", "acme", "base <5"),
    at("1.0", "shim"),
    at("2.0", "pinned"),
  );
  hackage.snapshot("lts-2.0", newer, { resolver: "ghc-9.99.1" });
  hackage.publish(at("1.0", "pinned", "base <6"));
  hackage.files.set("global-hints.yaml", "ghc-9.99.1: { base: 5.0.0 }");
  using box = appOn(hackage, "", "snapshot: lts-1.0\nextra-deps: [pinned-1.0]\n", {
    "app.cabal": cabalFile("app", {
      library: {
        "build-depends": "acme <2, stuck, pinned <2",
        "if impl(ghc >=9.99)": "build-depends: shim",
      },
    }),
  });
  const report = await reportOf(box, "upgrade-snapshot lts-2 --dry-run");
  assert.deepEqual(report.compiler, { from: `ghc-${ghcVersion}`, to: "ghc-9.99.1" });
  assert.deepEqual(report.changed.map((it) => [it.package, it.to, it.isMajor]), [[
    "acme",
    "2.0",
    true,
  ], ["base", "5.0.0", true]]);
  assert.deepEqual(report.added, [{ package: "shim", version: "1.0" }]);
  assert.deepEqual(report.leaving, [{ package: "stuck", version: "1.0", isKept: false }]);
  assert.deepEqual(report.brokenBounds.map((it) => [it.from, it.package, it.bounds]), [[
    "app:lib",
    "acme",
    "<2",
  ]]);
  assert.deepEqual(report.droppedExtraDeps, []);
  assert.deepEqual(
    (await reportOf(box, "upgrade-snapshot --dry-run --allow-newer")).brokenBounds,
    [],
  );

  box.write({ "next.yaml": "snapshot: ghc-9.99.3", "far.yaml": "snapshot: ghc-9.100.1" });
  assert.equal(
    (await reportOf(box, "upgrade-snapshot next.yaml --dry-run")).compiler.packagesOf,
    "ghc-9.99.1",
  );
  assert.match((await box.fails("upgrade-snapshot far.yaml")).stderr, /do not cover `ghc-9.100.1`/);
  assert.match(
    (await box.fails("upgrade-snapshot lts-3.0")).stderr,
    /Check that a snapshot of that name exists/,
  );
  assert.match((await box.fails("upgrade-snapshot --snapshot lts-2.0")).stderr, /C-4721/);
  assert.match(
    (await box.succeeds("upgrade-snapshot")).stderr,
    /Widen the bounds[^]*add --missing/,
  );
  assert.equal(box.read("stack.yaml"), "snapshot: lts-2.0\nextra-deps: [pinned-1.0]\n");
  box.write({ "stack.yaml": `snapshot: ghc-${ghcVersion}` });
  assert.match((await box.fails("upgrade-snapshot")).stderr, /C-4720/);
});

Deno.test("upgrade-snapshot still compares versions when a Cabal file cannot be had", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(at("1.0", "acme", "leaf"), at("1.0", "leaf")));
  await using elsewhere = new Hackage();
  elsewhere.snapshot("lts-2.0", elsewhere.publish(at("2.0", "acme", "leaf"), at("2.0", "leaf")));
  using box = appOn(hackage, "acme", "snapshot: lts-1.0\n", {
    "next.yaml": elsewhere.files.get("lts/2/0.yaml"),
  });
  const report = await reportOf(box, "upgrade-snapshot next.yaml");
  assert.deepEqual(report.changed.map((it) => `${it.package} ${it.to}`), ["acme 2.0", "leaf 2.0"]);
  assert.deepEqual(report.unread.map((it) => it.package), ["acme"]);
  assert.equal(box.read("stack.yaml"), "snapshot: ./next.yaml\n");
});

Deno.test("upgrade-snapshot minds the flags that the project sets", async () => {
  await using hackage = new Hackage();
  const flagged = (name) => ({
    [`${name}.cabal`]: cabalFile(name, { "flag fast": {}, "library": {} }),
  });
  hackage.snapshot("lts-1.0", hackage.publish(flagged("acme"), flagged("spare")));
  hackage.snapshot("lts-2.0", hackage.publish(at("2.0", "acme")));
  const flags = "flags:\n  acme: { fast: false }\n";
  using box = appOn(hackage, "acme", `snapshot: lts-1.0\n${flags}  spare: { fast: false }\n`);
  const { stdout, stderr } = await box.succeeds("upgrade-snapshot");
  assert.match(stdout, /Flags that break:\n.*`fast`.*`acme`/);
  assert.match(stdout, /go with their package:\n +spare\n/);
  assert.match(stderr, /Take the flags that break/);
  assert.equal(box.read("stack.yaml"), `snapshot: lts-2.0\n${flags}`);
});
