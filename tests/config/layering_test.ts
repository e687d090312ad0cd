import assert from "node:assert/strict";
import { hasChanged } from "../../src/platform/files/inputs.ts";
import { Sandbox } from "../support/sandbox.ts";
import { load, rejectsAt } from "./support.ts";

const SNAPSHOT = "snapshot: ghc-9.6.6\n";

Deno.test("a flag beats the project, the user and the system, and knows what it overrode", async () => {
  using box = new Sandbox({
    "stack.yaml": `${SNAPSHOT}jobs: 3\n`,
    "../root/config.yaml": "jobs: 2\n",
    "../system-config.yaml": "jobs: 1\nconcurrent-tests: no\n",
  });
  const { configuration, get } = await load(box, { flags: ["-j4"] });
  assert.equal(get("jobs"), 4);
  assert.equal(get("concurrent-tests"), false);
  assert.deepEqual(configuration.settings("jobs").map(({ value, origin }) => [value, origin]), [
    [4, { flag: "-j" }],
    [3, { file: box.path("stack.yaml"), line: 2, column: 1 }],
    [2, { file: box.path("../root/config.yaml"), line: 1, column: 1 }],
    [1, { file: box.path("../system-config.yaml"), line: 1, column: 1 }],
  ]);
  assert.equal(configuration.origin("allow-newer"), undefined);
});

Deno.test("GHC options are joined with the highest layer last, and folders with it first", async () => {
  using box = new Sandbox({
    "stack.yaml":
      `${SNAPSHOT}extra-lib-dirs: [lib]\nghc-options:\n  $locals: -O2 "-DA=b c"\n  constructor: [-w]\n`,
    "../root/config.yaml": "extra-lib-dirs: [lib]\nghc-options: {$locals: -O0, $targets: -Wall}\n",
    "sub/file": "",
  });
  const { get } = await load(box, {
    cwd: "sub",
    flags: ["--extra-lib-dirs=a", "--extra-lib-dirs=b"],
  });
  assert.deepEqual(get("ghc-options"), {
    $locals: ["-O0", "-O2", "-DA=b c"],
    $targets: ["-Wall"],
    constructor: ["-w"],
  });
  assert.deepEqual(
    get("extra-lib-dirs"),
    ["sub/a", "sub/b", "lib", "../root/lib"].map((path) => box.path(path)),
  );
});

Deno.test("a section is layered key by key", async () => {
  using box = new Sandbox({
    "stack.yaml": `${SNAPSHOT}build: {test-arguments: {additional-args: [a b]}}\n`,
    "../root/config.yaml": "build: {test: true, test-arguments: {rerun-tests: false}}\n",
  });
  const { get } = await load(box, { flags: ["--no-run-tests", "--ta", '-m "x y"'] });
  assert.equal(get("build.test"), true);
  assert.equal(get("build.keep-going"), undefined);
  assert.equal(get("build.test-arguments.rerun-tests"), false);
  assert.equal(get("build.test-arguments.no-run-tests"), true);
  assert.deepEqual(get("build.test-arguments.additional-args"), ["-m", "x y", "a b"]);
});

Deno.test("STACK_WORK yields to any file, and a work folder must lie below the project", async () => {
  using box = new Sandbox();
  const env = { STACK_WORK: "from-variable" };
  assert.equal((await load(box, { env })).configuration.workDirectory, box.path("from-variable"));
  box.write({ "../system-config.yaml": "work-dir: ./from/file/\n" });
  assert.equal((await load(box, { env })).configuration.workDirectory, box.path("from/file"));
  for (const path of ["/tmp/x", "../x", "a/../..", ".", ""]) {
    await rejectsAt(load(box, { flags: ["--work-dir", path] }), /`--work-dir`.*relative path/);
  }
});

Deno.test("a hook's path starts at the project, or at the current folder outside one", async () => {
  using box = new Sandbox({ "../root/config.yaml": "file-watch-hook: hook\n", "sub/file": "" });
  assert.equal((await load(box, { cwd: "sub" })).get("file-watch-hook"), box.path("hook"));
  assert.equal(
    (await load(box, { cwd: "../home" })).get("file-watch-hook"),
    box.path("../home/hook"),
  );
});

Deno.test("keys in the wrong file are ignored, with a warning that says where they belong", async () => {
  using box = new Sandbox({
    "../root/global-project/stack.yaml": `${SNAPSHOT}packages: []\nfile-watch-hook: hook\n`,
    "../root/config.yaml": "resolver: lts-1.2\n",
  });
  const { configuration, get, warnings } = await load(box, { cwd: "../home" });
  assert.ok(configuration.isGlobalProject);
  assert.equal(get("file-watch-hook"), undefined);
  assert.equal(get("snapshot").compiler, "ghc-9.6.6");
  assert.deepEqual(warnings.map(({ place }) => place.line), [3, 1]);
  assert.match(warnings[0].hint, /config\.yaml/);
  assert.match(warnings[1].hint, /stack\.yaml/);
});

Deno.test("loading without a project reads config.yaml alone", async () => {
  using box = new Sandbox({ "stack.yaml": "[broken" });
  const { configuration, get } = await load(box, {
    withoutProject: true,
    flags: ["--resolver=lts-22.10"],
  });
  assert.equal(configuration.projectRoot, box.stackRoot);
  assert.deepEqual(get("snapshot"), { kind: "lts", major: 22, minor: 10 });
  assert.deepEqual(get("packages"), []);
  assert.equal(get("system-ghc"), true);
});

Deno.test("a nearer project file, a new system file and an edited include are all noticed", async () => {
  using box = new Sandbox({
    "stack.yaml": `${SNAPSHOT}jobs: !include jobs.yaml\n`,
    "jobs.yaml": "3",
    "sub/file": "",
  });
  const changes = [["jobs.yaml", "4", 4], ["../system-config.yaml", "jobs: 5", 4], [
    "sub/stack.yaml",
    SNAPSHOT,
    5,
  ]];
  for (const [name, text, jobs] of changes) {
    // The second load answers from the memo, and must observe just as much.
    await load(box, { cwd: "sub" });
    const { observations, digests } = (await load(box, { cwd: "sub" })).inputs;
    assert.ok(!observations.some((seen) => hasChanged(seen, digests)));
    box.write({ [name]: text });
    assert.ok(observations.some((seen) => hasChanged(seen, digests)), name);
    assert.equal((await load(box, { cwd: "sub" })).get("jobs"), jobs);
  }
});
