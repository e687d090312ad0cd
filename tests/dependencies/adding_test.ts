import assert from "node:assert/strict";
import {
  asked,
  COMMIT,
  compilerOnly,
  gitSettings,
  inFolder,
  lockOf,
  planned,
  project,
  refusal,
  shell,
} from "../sources/support.ts";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, prints } from "../support/packages.ts";
import { dedent, ghcVersion, Sandbox } from "../support/sandbox.ts";

const release = (name, version, needs = "base") =>
  library(name, { version, "build-depends": needs });
const extraDeps = (box) => box.read("stack.yaml").match(/(?<=^- )[\w.-]+-\d[\d.]*/gm) ?? [];
const locked = (box) =>
  lockOf(box).packages.map(({ completed }) => completed.hackage.split("@")[0]);
const textsOf = (box, ...names) => names.map((name) => box.exists(name) && box.read(name));
const FILES = ["app.cabal", "stack.yaml", "stack.yaml.lock"];

Deno.test("a project gains and loses packages, builds each time, and ends as it began", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("washer")));
  hackage.publish(release("acme", "1.0", "bolt"), release("bolt", "1.0", "nut"), library("nut"));
  const manifest = "name: app\ndependencies:\n  - base # always\nexecutable:\n  main: Main.hs\n";
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0 # ours\n",
    "package.yaml": manifest,
    "Main.hs": "import Acme\nimport Washer\nmain = putStrLn (acme ++ washer)\n",
  });
  await box.succeeds("add washer");
  assert.deepEqual([extraDeps(box), asked(hackage, /index/)], [[], []]);
  await box.succeeds("add acme");
  assert.equal(box.read("package.yaml"), manifest.replace("always\n", "$&  - washer\n  - acme\n"));
  assert.deepEqual(extraDeps(box), ["acme-1.0", "bolt-1.0", "nut-1.0"]);
  assert.deepEqual(locked(box), extraDeps(box));
  await prints(box, "acme-1.0washer-1.0", "--fast", "--lock-file", "error-on-write");
  assert.match((await box.succeeds("add acme")).stderr, /Nothing to change/);

  await box.succeeds("remove acme washer");
  assert.deepEqual(textsOf(box, "package.yaml", "stack.yaml"), [
    manifest,
    "snapshot: lts-1.0 # ours\n",
  ]);
  assert.deepEqual(locked(box), []);
  assert.doesNotMatch(box.read("app.cabal"), /acme|washer/);
});

Deno.test("the newest versions that fit are taken, and deprecated ones only by name", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(release("washer", "1")));
  hackage.publish(
    release("washer", "2"),
    release("acme", "1"),
    release("acme", "2", "bolt, nut"),
    release("acme", "3", "washer >=2"),
    release("acme", "4", "base <1"),
    release("acme", "5"),
    { "acme.cabal": "cabal-version: 99.0\nname: acme\nversion: 6\nlibrary\n" },
    release("bolt", "1"),
    release("bolt", "2"),
    release("bolt", "3"),
    release("nut", "1", "bolt <3"),
    release("nut", "2", "unheard-of"),
  );
  hackage.append("acme/preferred-versions", "acme <5 || >5");
  using box = project(hackage, "snapshot: lts-1.0\n");
  await box.succeeds("add acme");
  assert.deepEqual(extraDeps(box), ["acme-2", "bolt-2", "nut-1"]);
  assert.match((await box.succeeds("add acme@5")).stderr, /`acme-5` is deprecated/);
  assert.equal(extraDeps(box)[0], "acme-5");
  assert.deepEqual(await planned(box), ["acme"]);
});

Deno.test("a conflict is shown as a chain of bounds, and changes nothing", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(release("washer", "1")));
  hackage.publish(
    release("acme", "1", "bolt >=2"),
    release("bolt", "2", "washer >=2"),
    release("washer", "2"),
    release("old", "1", "base <1"),
    { "tool.cabal": cabalFile("tool", { "executable tool": { "main-is": "Main.hs" } }) },
  );
  using box = project(hackage, "snapshot: lts-1.0\n");
  const before = textsOf(box, ...FILES);
  const stderr = await refusal(box, "add washer acme");
  const chain = "app:lib needs `acme` -> acme-1 needs `bolt >=2` -> bolt-2 needs `washer >=2`";
  assert.ok(stderr.includes(`${chain}, but the snapshot has version 1`), stderr);
  assert.match(stderr, /`--shadow`, `washer-2`/);
  for (
    const [args, cause] of [
      ["add old", `old-1 needs \`base <1\`, but GHC ${ghcVersion} comes with version`],
      ["add tool", "that package has no library"],
      ["add wahser", "Did you mean `washer`?"],
      ["add acme@7", "The newest is `1`"],
      ["add base@1", "the compiler decides its version"],
      ["add acme@x", "expected `NAME` or `NAME@1.2`"],
      ["add app", "a dependency cycle"],
      ["add washer --to app:exe:none", "the project has no such component"],
      ["remove washer", "it is not a dependency of `app`"],
    ]
  ) {
    const stderr = await refusal(box, args);
    assert.ok(stderr.includes(cause), stderr);
  }
  hackage.files.delete("package/acme-1.tar.gz");
  assert.match(await refusal(box, "add acme --shadow"), /acme-1/);
  assert.deepEqual(textsOf(box, ...FILES), before);
});

Deno.test("a version sets the bounds, and --dry-run and --json tell what would change", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(release("acme", "1.0"), release("bolt", "1.2.3.4")));
  hackage.publish(release("acme", "2.1.5"));
  using box = project(hackage, "snapshot: lts-1.0\n", "acme ^>=1.0");
  const before = textsOf(box, ...FILES);
  const { stdout: diff } = await box.succeeds("add acme@2.1 bolt --dry-run");
  const report = JSON.parse((await box.succeeds("add acme@2.1 bolt --dry-run --json")).stdout);
  assert.deepEqual(report, {
    dryRun: true,
    dependencies: [{ package: "bolt", change: "added", components: ["app:lib"] }],
    extraDeps: [{ package: "acme", change: "added", version: "2.1.5" }],
    files: [box.path("app.cabal"), box.path("stack.yaml")],
    diff,
  });
  assert.deepEqual(textsOf(box, ...FILES), before);
  assert.equal((await box.run(["git", "apply"], { input: diff })).code, 0);
  assert.match(box.read("app.cabal"), /base, bolt \^>=1\.2\.3\n.*: acme \^>=2\.1\.5\n/);
  assert.deepEqual(await planned(box), ["acme", "bolt"]);
});

Deno.test("targets choose the place, and extra-deps stay while anything needs them", async () => {
  await using hackage = new Hackage();
  hackage.publish(release("acme", "1", "nut"), release("bolt", "1", "nut"), library("nut"));
  const suite = { type: "exitcode-stdio-1.0", "main-is": "Spec.hs" };
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": `${compilerOnly}packages: [a, b]\n`,
    "a/a.cabal": cabalFile("a", { library: {}, "test-suite spec": suite }),
    "b/b.cabal": cabalFile("b", { library: { "if os(haiku)": "build-depends: bolt" } }),
  });
  const run = async (args, cwd) =>
    JSON.parse((await box.succeeds(`${args} --json`, { cwd })).stdout);
  assert.match(await refusal(box, "add acme"), /the project has `a`, `b`[^]*--to a/);
  const added = await run("add acme bolt --to a:test:spec");
  assert.deepEqual(added.dependencies[0].components, ["a:test:spec"]);
  assert.deepEqual((await run("add a", "b")).dependencies[0].components, ["b:lib"]);
  assert.match(await refusal(box, "remove acme --from b"), /one of `a:test:spec`/);
  await run("remove acme bolt", "a");
  assert.deepEqual(extraDeps(box), ["bolt-1", "nut-1.0"]);
  await run("remove bolt --from b");
  assert.equal(box.read("stack.yaml"), `${compilerOnly}packages: [a, b]\n`);
});

Deno.test("a failed plan names every extra-dep at once, and --missing adds them", async () => {
  await using hackage = new Hackage();
  hackage.publish(
    library("acme", { "build-depends": "bolt", "build-tool-depends": "tool:tool" }),
    release("bolt", "1", "nut <2"),
    release("nut", "1"),
    release("nut", "2"),
    { "tool.cabal": cabalFile("tool", { "executable tool": { "main-is": "Main.hs" } }) },
  );
  using box = project(hackage, `${compilerOnly}extra-deps:\n- nut-2\n`, "acme");
  const stderr = await refusal(box);
  const lines = ["acme-1.0", "bolt-1", "nut-1", "tool-1.0"];
  assert.deepEqual(stderr.match(/(?<=^- )\S+/gm), lines.map((id) => hackage.pin(id).hackage));
  assert.match(stderr, /`cairn add --missing`.* in place of `nut`/);
  await box.succeeds("add --missing");
  assert.deepEqual(extraDeps(box), ["nut-1", "acme-1.0", "bolt-1", "tool-1.0"]);
  assert.deepEqual(await planned(box), ["acme", "bolt", "nut", "tool"]);

  box.edit("app.cabal", "acme", "acme, unheard-of");
  assert.match(await refusal(box, "add --missing"), /`unheard-of`, but .* no such package/);
});

Deno.test("--git pins the commit, finds the folder, and brings what the package needs", async () => {
  await using hackage = new Hackage();
  hackage.publish(library("nut"));
  using box = project(hackage, compilerOnly, "base", {
    ...gitSettings,
    ...inFolder("../repo/libs/one", release("acme", "1.0", "nut")),
    ...inFolder("../repo/two", library("bolt")),
  });
  const first = await shell(box, "../repo", `git init -q; ${COMMIT}; git tag v1`);
  const second = await shell(box, "../repo", `echo >note; ${COMMIT}`);
  assert.match(await refusal(box, "add --git ../repo"), /It has `acme`, `bolt`/);
  await box.succeeds("add acme --git ../repo");
  const entry = (commit) =>
    dedent(`
      - git: ${box.path("../repo")}
        commit: ${commit}
        subdirs:
        - libs/one
    `);
  assert.ok(box.read("stack.yaml").includes(entry(second)), box.read("stack.yaml"));
  assert.deepEqual(await planned(box, "--lock-file", "error-on-write"), ["acme", "nut"]);
  await box.succeeds("add --git ../repo --subdir libs/one --commit v1");
  assert.deepEqual(box.read("stack.yaml").match(/commit: .*/g), [`commit: ${first}`]);
  await box.succeeds("remove acme");
  assert.equal(box.read("stack.yaml"), compilerOnly);
});

Deno.test("an import that GHC cannot find is answered with the command that adds it", async () => {
  await using hackage = new Hackage();
  const gizmo = { "gizmo.cabal": cabalFile("gizmo", { library: { "exposed-modules": "Widget" } }) };
  const fillers = Array.from({ length: 12 }, (_, index) => library(`filler${index}`));
  hackage.snapshot("lts-1.0", hackage.publish(library("acme"), gizmo, ...fillers));
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\n",
    "app.cabal": cabalFile("app", { library: {}, "executable go": { "main-is": "Main.hs" } }),
    "Main.hs": "import Acme\nimport Data.Map ()\nimport Widget\nimport Typo\nmain = pure ()\n",
  });
  const hint = async () => /run `(cairn add .*)`/.exec(await refusal(box, "build --fast"))?.[1];
  assert.equal(await hint(), "cairn add acme containers --to app:exe:go");
  assert.deepEqual(asked(hackage, /index|filler/), []);
  await box.succeeds("update");
  assert.equal(await hint(), "cairn add acme containers gizmo --to app:exe:go");
  box.write({ "Main.hs": "import Typo\nmain = pure ()\n" });
  assert.equal(await hint(), undefined);
});
