import assert from "node:assert/strict";
import { parse } from "yaml";
import { yamlScalar } from "../../src/platform/text/yaml_scalar.ts";
import { Hackage } from "../support/hackage.ts";
import { dedent, ghcVersion, Sandbox } from "../support/sandbox.ts";
import { linesOf, twoPackages } from "./project.ts";

Deno.test("ide lists targets and packages in Stack's order, with no compiler", async () => {
  using box = new Sandbox({
    ...twoPackages(),
    "stack.yaml": "snapshot: lts-99.0\npackages: [core, app]",
  });
  const all = await box.succeeds("ide targets");
  assert.equal(all.stdout, "");
  assert.deepEqual(linesOf(all.stderr), [
    "app:lib",
    "app:exe:abc",
    "app:exe:zed",
    "app:test:spec",
    "app:bench:speed",
    "core:lib",
  ]);
  const some = await box.succeeds("ide targets --benchmarks --tests --stdout");
  assert.deepEqual([some.stdout, some.stderr], ["app:test:spec\napp:bench:speed\n", ""]);
  assert.equal((await box.succeeds("ide targets --exes")).stderr, "app:exe:abc\napp:exe:zed\n");
  assert.equal((await box.succeeds("ide packages")).stderr, "app\ncore\n");
  const files = await box.succeeds("ide packages --cabal-files --stdout", { cwd: "core" });
  assert.deepEqual(linesOf(files.stdout), [box.path("app/app.cabal"), box.path("core/core.cabal")]);
});

Deno.test("query prints YAML, and the part of it that selectors name", async () => {
  using box = new Sandbox(twoPackages());
  const expected = dedent(`
    compiler:
      actual: ghc-${ghcVersion}
      wanted: ghc-${ghcVersion}
    locals:
      app:
        path: ${box.path("app")}/
        version: 0.1.0
      core:
        path: ${box.path("core")}/
        version: '1.0'
  `);
  assert.equal((await box.succeeds("query")).stdout, `${expected}\n`);
  assert.equal((await box.succeeds("query locals app version")).stdout, "0.1.0\n\n");
  assert.match((await box.fails("query locals cor")).stderr, /no `cor`[^]*Did you mean `core`/);
  assert.match((await box.fails("query compiler actual x")).stderr, /there is no `x`/);
});

Deno.test("text that is written as YAML reads back as the same text", () => {
  const texts = [
    "1.0",
    "1.",
    "1e3",
    "0x1F",
    "1_000",
    ".inf",
    ".NaN",
    "no",
    "a: b",
    "a #b",
    "it's",
    " a",
    "a ",
    "",
    "a\nb",
    "-",
    "*",
    "~",
    "Zoë",
    "2024-01-02",
    "http://a:1/b",
    "a@b.c",
    "1.2.3",
  ];
  for (const text of texts) {
    for (const version of ["1.1", "1.2"]) {
      assert.equal(parse(`key: ${yamlScalar(text)}`, { version }).key, text);
    }
  }
});

Deno.test("ls globals reads the hints, or asks the compiler", async () => {
  await using hackage = new Hackage();
  using box = new Sandbox(hackage.configuration());
  const real = await box.succeeds("ls globals --no-global-hints");
  const listed = await box.run(["ghc-pkg", "list", "--global", "--simple-output"]);
  // `ghc-pkg` also lists sublibraries, under encoded names.
  const packages = listed.stdout.trim().split(/\s+/).filter((name) => !name.startsWith("z-"));
  assert.deepEqual(linesOf(real.stdout).sort(), packages.sort());

  const without = await box.succeeds("ls globals");
  assert.equal(without.stdout, real.stdout);
  assert.match(without.stderr, /asking the compiler instead/);

  hackage.files.set("global-hints.yaml", "ghc-9.99.1: { base: 4.99.0, Cabal: '3.99' }");
  const hinted = await box.succeeds("ls globals --snapshot ghc-9.99.1");
  assert.equal(hinted.stdout, "Cabal-3.99\nbase-4.99.0\n");
});

Deno.test("ls snapshots lists those that were downloaded, and Stackage's newest", async () => {
  await using hackage = new Hackage();
  using box = new Sandbox({
    "../system-config.yaml": `urls: { recent-snapshots: "${hackage.url}recent" }`,
    ...hackage.configuration(),
  });
  for (const name of ["lts-20.10", "lts-20.9", "nightly-2024-01-02"]) {
    hackage.snapshot(name, []);
    await box.succeeds(`query compiler wanted --snapshot ${name}`);
  }
  const all = await box.succeeds("ls snapshots");
  assert.deepEqual(linesOf(all.stdout), ["lts-20.9", "lts-20.10", "nightly-2024-01-02"]);
  assert.equal((await box.succeeds("ls snapshots local --nightly")).stdout, "nightly-2024-01-02\n");

  hackage.files.set("recent", "<html>");
  assert.match((await box.fails("ls snapshots remote")).stderr, /Cannot read the list of recent/);
  const snapshots = [
    [["nightly-2024-01-02", "Nightly", "today"], ["lts-2.0", "LTS 2", "today"]],
    [["lts-1.0", "LTS 1", "a week ago"]],
  ];
  hackage.files.set("recent", JSON.stringify({ snapshots, totalCount: 3 }));
  assert.equal(
    (await box.succeeds("ls snapshots --lts remote")).stdout,
    "a week ago\n\nSnapshot name: lts-1.0\nLTS 1\n\ntoday\n\nSnapshot name: lts-2.0\nLTS 2\n\n",
  );
});

Deno.test("ls tools lists whole installations, the newest first", async () => {
  using box = new Sandbox();
  const programs = (await box.succeeds("path --programs")).stdout.trim();
  Deno.mkdirSync(`${programs}/ghc-9.4.8`, { recursive: true });
  for (const name of ["ghc-9.8.4", "ghc-9.10.1", "ghc-tinfo6-9.6.6"]) {
    Deno.writeTextFileSync(`${programs}/${name}.installed`, "installed");
  }
  const all = await box.succeeds("ls tools");
  assert.deepEqual(linesOf(all.stdout), ["ghc-9.10.1", "ghc-9.8.4", "ghc-tinfo6-9.6.6"]);
  assert.equal((await box.succeeds("ls tools --filter ghc")).stdout, "ghc-9.10.1\nghc-9.8.4\n");
});

Deno.test("ls stack-colors shows the styles in force", async () => {
  using box = new Sandbox();
  const full = await box.succeeds("ls stack-colors --stack-colors error=1;95");
  assert.match(full.stdout, /^error=1;95 \[bold, bright magenta\]\nwarning=33 \[yellow\]\n/);
  const shown = await box.succeeds("ls stack-colours --no-sgr --example --color always");
  assert.ok(shown.stdout.includes("\nwarning=33 \x1b[33mExample\x1b[0m\n"));
  assert.match(
    (await box.succeeds("ls stack-colors --basic")).stdout,
    /^error=\d+:warning=33:\S+\n$/,
  );
});

Deno.test("purge removes Cairn's outputs and leaves Stack's", async () => {
  using box = new Sandbox({ ".stack-work/cairn/v1/packages/a": "", ".stack-work/dist/b": "" });
  await box.succeeds("purge");
  assert.deepEqual([box.exists(".stack-work/cairn/v1"), box.exists(".stack-work/dist/b")], [
    false,
    true,
  ]);
  box.write({ ".stack-work/cairn/v1/packages/a": "", ".stack-work/dist": null });
  await box.succeeds("purge");
  assert.equal(box.exists(".stack-work"), false);
});

Deno.test("templates, upgrade and uninstall only say what to do", async () => {
  using box = new Sandbox({ "../root/cairn/v1/kept": "" });
  assert.match((await box.succeeds("templates")).stdout, /START_FILE/);
  assert.match((await box.succeeds("upgrade --binary-only")).stdout, /has changed nothing/);
  assert.ok((await box.succeeds("uninstall")).stdout.includes(`${box.stackRoot}/cairn\n`));
  assert.ok(box.exists("../root/cairn/v1/kept"));
});
