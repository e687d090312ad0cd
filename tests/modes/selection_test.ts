import assert from "node:assert/strict";
import { shareOf } from "../../src/project/plan/shard.ts";
import { cabalFile, projectFile, stepsOf } from "../support/packages.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";
import { suite } from "./support.ts";

const library = (module, fields) => ({
  "exposed-modules": module,
  "hs-source-dirs": "src",
  ...fields,
});

/** `app` needs `core`, and `lone` needs nothing. */
const files = {
  "stack.yaml": "resolver: snapshot.yaml\npackages: [core, app, lone]\n",
  "snapshot.yaml": `name: own\nresolver: ghc-${ghcVersion}\n`,
  "README.md": "Text\n",
  "fixtures/shared.txt": "1\n",
  "linked/golden.txt": "1\n",
  "core/core.cabal": cabalFile("core", {
    "library": library("Core"),
    "test-suite one": suite("One.hs", { "build-depends": "core" }),
    "test-suite two": suite("Two.hs"),
  }),
  "core/src/Core.hs": "module Core where\n",
  "core/test/One.hs": 'main = putStrLn "one"\n',
  "core/test/Two.hs": 'import Helper\nmain = putStrLn "two"\n',
  "core/test/Helper.hs": "module Helper where\n",
  "app/app.cabal": cabalFile("app", {
    "library": library("App", { "build-depends": "core" }),
    "executable tool": { "main-is": "Tool.hs", "ghc-options": "-dynamic" },
    "test-suite spec": suite("Spec.hs", { "build-depends": "app, process" }),
  }),
  "app/src/App.hs": "module App where\n",
  "app/Tool.hs": 'main = putStrLn "app"\n',
  "app/test/Spec.hs": 'import System.Process\nmain = callProcess "tool" []\n',
  "lone/package.yaml":
    "name: lone\ntests: { spec: { main: Spec.hs, source-dirs: test, dependencies: base, ghc-options: -dynamic } }\n",
  "lone/test/Spec.hs": 'main = readFile "../fixtures/shared.txt" >> putStrLn "lone"\n',
  "lone/golden.txt": "1\n",
};
const APP = ["app:exe:tool", "app:lib", "app:test:spec"];
const ALL = [...APP, "core:lib", "core:test:one", "core:test:two", "lone:test:spec"];

async function git(box, ...words) {
  const identity = ["-c", "user.name=T", "-c", "user.email=t@example.invalid"];
  const { code, stderr } = await box.run(["git", ...identity, ...words]);
  assert.equal(code, 0, stderr);
}

/** The project is a subfolder of the repository, and nothing in it is ignored. */
async function repository() {
  const box = new Sandbox({ ...files, "../.gitignore": "/root\n/home\n" });
  Deno.symlinkSync("../linked", box.path("lone/data"));
  await git(box, "init", "-q", "..");
  await git(box, "add", "..");
  await git(box, "commit", "-qm", "First");
  return box;
}

async function selected(box, ...words) {
  const { stdout } = await box.succeeds(["test", "--dry-run", "--json", ...words]);
  const events = stdout.trim().split("\n").map((line) => JSON.parse(line));
  return events.find(({ event }) => event === "selected").targets.map(({ subject }) => subject);
}

Deno.test("`--changed-since` selects what each kind of change can reach", async () => {
  using box = await repository();
  const reaches = async (changes, expected) => {
    const before = Object.keys(changes).map((name) => [name, files[name] ?? null]);
    box.write(changes);
    assert.deepEqual(await selected(box, "--changed-since", "HEAD"), expected, before.join());
    box.write(Object.fromEntries(before));
  };
  const edited = (name, comment = "--") => ({ [name]: `${files[name]}${comment} more\n` });
  const lone = ["lone:test:spec"];
  const fromCore = ["app:lib", "app:test:spec", "core:lib", "core:test:one"];

  await reaches(edited("README.md"), []);
  await reaches(edited("core/test/Helper.hs"), ["core:test:two"]);
  await reaches(edited("core/src/Core.hs"), fromCore);
  await reaches(edited("app/Tool.hs"), ["app:exe:tool", "app:test:spec"]);
  await reaches(edited("app/app.cabal"), APP);
  await reaches(edited("lone/package.yaml", "#"), lone);
  await reaches({ "lone/golden.txt": null }, lone);
  await reaches({ 'lone/né "w"\n.txt': "" }, lone);
  await reaches(edited("fixtures/shared.txt"), lone);
  await reaches({ "linked/golden.txt": null }, lone);
  await reaches(edited("stack.yaml", "#"), ALL);

  box.edit("core/test/Two.hs", "main =", 'linted = "src"\nmain =');
  await git(box, "commit", "-qam", "Name a folder of sources");
  await reaches(edited("core/src/Core.hs"), [...fromCore, "core:test:two"]);

  await git(box, "mv", "lone/golden.txt", "app/golden.txt");
  assert.deepEqual(await selected(box, "--changed-since", "HEAD"), [...APP, ...lone]);
  await git(box, "commit", "-qm", "Second");
  const { stdout } = await box.succeeds("test lone --dry-run --changed-since HEAD~");
  assert.match(stdout, /^lone:test:spec: selected, because `lone\/golden.txt` changed$/m);
  assert.doesNotMatch(stdout, /app:|core:/);
  await reaches(edited("snapshot.yaml", "#"), ALL);
});

Deno.test("`--changed-since` builds and runs only that, and follows a revision that moves", async () => {
  using box = await repository();
  box.edit("core/src/Core.hs", "where", "where\ncore = ()");
  await git(box, "commit", "-qam", "Second");
  await git(box, "branch", "base");
  const build = "build core --fast --changed-since base";
  await box.succeeds(build);
  const idle = await box.succeeds(build);
  assert.match(idle.stderr, /Nothing is affected by the changes since `base`/);
  assert.deepEqual(stepsOf(idle), []);
  await git(box, "branch", "-f", "base", "HEAD~");
  assert.ok(stepsOf(await box.succeeds(build)).includes("core:lib: compile"));

  box.edit("core/test/Two.hs", '"two"', '"2"');
  const run = await box.succeeds("test --fast --changed-since HEAD");
  assert.equal(run.stdout, "2\n");
  assert.ok(stepsOf(run).every((step) => step.startsWith("core:test:two")), run.stderr);
  const shards = [];
  for (const shard of ["1/2", "2/2"]) {
    shards.push(await selected(box, "--changed-since", "HEAD", "--shard", shard));
  }
  assert.deepEqual(shards, [["core:test:two"], []]);
});

Deno.test("each suite runs in one shard, which builds only what it needs", async () => {
  using box = new Sandbox(files);
  const second = await box.succeeds("test --fast -j1 --shard 2/2");
  assert.deepEqual(second.stdout.trim().split("\n").sort(), ["lone", "one"]);
  assert.doesNotMatch(stepsOf(second).join(), /app:|two/);
  const first = await box.succeeds("test --fast -j1 --shard 1/2");
  assert.deepEqual(first.stdout.trim().split("\n").sort(), ["app", "two"]);
  assert.match((await box.succeeds("test --shard 5/5")).stderr, /Nothing is in shard 5\/5/);
});

Deno.test("a shard runs only its own suites of a package that Setup builds whole", async () => {
  using box = new Sandbox({
    ...files,
    "stack.yaml": projectFile(["core"], "configure-options: { core: [--disable-optimization] }"),
  });
  assert.equal((await box.succeeds("test --fast --shard 2/2")).stdout, "two\n");
});

Deno.test("shards are even, and do not depend on the order of the suites", () => {
  const suites = [..."gcaebfd"].map((name) => ({ name }));
  const split = (some) =>
    [1, 2, 3].map((index) => shareOf(some, { index, count: 3 }).map(({ name }) => name).join(""));
  assert.deepEqual(split(suites), ["adg", "be", "cf"]);
  assert.deepEqual(split(suites.toReversed()), split(suites));
});

Deno.test("a selection that cannot be made is an error that says why", async () => {
  using box = new Sandbox(files);
  const refuses = async (words, pattern) => assert.match((await box.fails(words)).stderr, pattern);
  for (const shard of ["0/2", "3/2", "1", "1/x"]) {
    await refuses(`test --shard ${shard}`, /Cannot read `--shard`: `.*` is not a shard/);
  }
  await refuses("build --shard 1/2", /no test suite or benchmark is a target/);
  await refuses("test --changed-since HEAD", /is not in a Git repository/);
  await refuses("test --changed-since=", /the revision is empty/);
  await refuses("test --changed-since HEAD --file-watch", /while watching/);
  await git(box, "init", "-q");
  await refuses("test --changed-since nowhere", /since `nowhere`: .* has no such revision/);
  await refuses("test --changed-since=--all", /has no such revision/);
});
