import assert from "node:assert/strict";
import { globSync } from "node:fs";
import { join } from "node:path";
import { archive, pack } from "../../scripts/packing/pack.ts";
import { repository, Sandbox } from "../support/sandbox.ts";

// The archive holds a link to Deno, which keeps unpacking cheap. The rest of the suite runs the real one.
const packed = await (async () => {
  using box = new Sandbox();
  Deno.mkdirSync(box.path("runtime"));
  Deno.symlinkSync(Deno.execPath(), box.path("runtime/deno"));
  await archive(box.path("runtime"), box.path("runtime.tgz"));
  await pack(join(repository, "tests/scripts/probe.ts"), box.path("runtime.tgz"), box.path("out"));
  return Deno.readFileSync(box.path("out"));
})();

function sandbox(files = {}) {
  const box = new Sandbox({ ...files, "../tmp/.keep": "" });
  box.variables = { HOME: box.variables.HOME, TMPDIR: box.path("../tmp") };
  Deno.writeFileSync(box.path("cairn"), packed, { mode: 0o755 });
  return box;
}

async function probe(box, args, options) {
  const { code, stdout, stderr } = await box.run([box.path("cairn"), ...args], options);
  assert.deepEqual({ code, stderr }, { code: 0, stderr: "" });
  return stdout;
}

const CACHE = "../home/.cache/cairn";
const FALLBACK = `../tmp/cairn-${Deno.uid()}`;
const find = (box, pattern) => globSync(pattern, { cwd: box.project });

Deno.test("arguments, stdin and the exit code pass through the packed executable", async () => {
  using box = sandbox();
  assert.equal(await probe(box, ["cat"], { input: "first run\n\0é" }), "first run\n\0é");
  for (const args of [["--", "", "a b", "*", "$HOME", "'\"\n", "--"], ["--help", "-V"], []]) {
    assert.deepEqual(JSON.parse(await probe(box, args)).args, args);
  }
  assert.equal((await box.run([box.path("cairn"), "exit", "37"])).code, 37);
});

Deno.test("the packed program takes over the launcher's process and gets its signals", async () => {
  using box = sandbox();
  const child = box.start([box.path("cairn"), "wait"], { stderr: "null" });
  const reader = child.stdout.getReader();
  const pid = Number(new TextDecoder().decode((await reader.read()).value));
  child.kill("SIGTERM");
  assert.equal((await child.status).code, 42);
  assert.equal(pid, child.pid);
  await reader.cancel();
});

Deno.test("the packed program finds its own file through a link named stack", async () => {
  using box = sandbox({ "my bin/.keep": "" });
  Deno.symlinkSync("../cairn", box.path("my bin/stack"));
  for (const command of ["stack", "'my bin/stack'"]) {
    const { stdout } = await box.run(["/bin/sh", "-c", command], { env: { PATH: "my bin" } });
    assert.equal(JSON.parse(stdout).executable, box.path("cairn"));
  }
});

Deno.test("programs that the packed executable starts get exactly the caller's variables", async () => {
  using box = sandbox({ "noisy.sh": "echo noise" });
  const users = {
    PATH: "/no/node/here",
    PWD: "/stale",
    SHLVL: "7",
    PS1: "$ ",
    IFS: "a",
    BASH_ENV: box.path("noisy.sh"),
    SHELLOPTS: "xtrace",
    "BASH_FUNC_mkdir%%": "() { false; }",
    "dotted.name-1": "two\nlines=",
    DENO_DIR: box.path("deno"),
    DENO_V8_FLAGS: "--help",
    DENO_COVERAGE_DIR: box.path("coverage"),
    DENO_NO_UPDATE_CHECK: "",
    NODE_OPTIONS: "--require ./missing.js",
    NODE_CHANNEL_FD: "99",
    TAR_OPTIONS: "--no-such-option",
  };
  for (const env of [users, {}]) {
    const expected = Object.entries({ ...box.variables, ...env }).map((pair) => pair.join("="));
    const seen = (await probe(box, ["env"], { env })).split("\0").slice(0, -1);
    assert.deepEqual(seen.sort(), expected.sort());
  }
  assert.ok(!box.exists("deno") && !box.exists("coverage"));
});

Deno.test("a lazily imported CommonJS library works beside the user's JavaScript files", async () => {
  using box = sandbox({
    "deno.json": "{ broken",
    "deno.lock": "{ broken",
    "package.json": "{ broken",
    ".npmrc": "[broken",
    "../home/.npmrc": "[broken",
    "../home/package.json": '{ "type": "commonjs" }',
  });
  const before = find(box, "*");
  assert.equal(await probe(box, ["yaml", "key: value"]), "value\n");
  assert.deepEqual(find(box, "*"), before);
});

Deno.test("bundling adds no import of a Node.js module, which would slow every start", async () => {
  using box = sandbox();
  await probe(box, []);
  const code = find(box, `${CACHE}/cairn-*/*.js`).map((file) => box.read(file)).join("\n");
  assert.match(code, /__require\("node:/);
  assert.deepEqual(code.match(/^import .*"node:.*/gm), null);
});

Deno.test("first runs at the same time all succeed and leave one private copy", async () => {
  using box = sandbox();
  await Promise.all([1, 2, 3, 4].map(() => probe(box, ["yaml", "key: value"])));
  const folders = find(box, `${CACHE}/*`);
  assert.equal(folders.length, 2);
  for (const path of [CACHE, ...folders, ...find(box, `${CACHE}/cairn-*/*`)]) {
    assert.equal(Deno.statSync(box.path(path)).mode & 0o077, 0, path);
  }
  assert.ok(!box.exists(FALLBACK));
});

Deno.test("unpacked files are used again, and one that was cleaned away is restored", async () => {
  using box = sandbox();
  await probe(box, []);
  const folder = box.path(CACHE);
  Deno.utimeSync(folder, 1, 1);
  await probe(box, []);
  assert.equal(Deno.statSync(folder).mtime.getTime(), 1000);
  Deno.removeSync(box.path(find(box, `${CACHE}/cairn-*/yaml-*.js`)[0]));
  assert.equal(await probe(box, ["yaml", "key: value"]), "value\n");
});

Deno.test("unpacking removes the versions that are long unused, and nothing else", async () => {
  using box = sandbox();
  const running = box.start([box.path("cairn"), "wait"], { stderr: "null" });
  const reader = running.stdout.getReader();
  await reader.read();
  const [own] = find(box, `${CACHE}/cairn-*`);
  const [unused, runtime, recent, inUse, foreign] = [
    ...["cairn-a", "deno-b", "cairn-c", "cairn-d"].map((name) => name + "0".repeat(15)),
    "cairn-notes",
  ].map((name) => `${CACHE}/${name}`);
  Deno.renameSync(box.path(own), box.path(inUse));
  for (const folder of [unused, runtime, recent, inUse, foreign]) {
    box.write({ [`${folder}/.used`]: "" });
    if (folder !== recent) Deno.utimeSync(box.path(`${folder}/.used`), 1, 1);
    Deno.utimeSync(box.path(folder), 1, 1);
  }
  await probe(box, []);
  running.kill("SIGTERM");
  await Promise.all([running.status, reader.cancel()]);
  const remain = [unused, runtime, recent, inUse, foreign].filter((folder) => box.exists(folder));
  assert.deepEqual(remain, [recent, inUse, foreign]);

  Deno.utimeSync(box.path(`${own}/.used`), 1, 1);
  await probe(box, []);
  assert.ok(Deno.statSync(box.path(`${own}/.used`)).mtime.getTime() > 1000);
});

Deno.test("without a home that can be written, the executable unpacks into a temporary folder", async () => {
  // A file in the way stops root too, which permissions would not.
  using box = sandbox({ "../home/.cache": "" });
  for (const HOME of [undefined, box.path("absent"), box.variables.HOME]) {
    await probe(box, [], { env: { HOME } });
    assert.equal(Deno.statSync(box.path(FALLBACK)).mode & 0o777, 0o700);
    box.write({ [FALLBACK]: null });
  }
  assert.ok(!box.exists("absent"));
});

Deno.test("a link in place of the temporary folder is refused", async () => {
  using box = sandbox({ "elsewhere/.keep": "" });
  Deno.symlinkSync(box.path("elsewhere"), box.path(FALLBACK));
  const { code, stderr } = await box.run([box.path("cairn")], { env: { HOME: undefined } });
  assert.equal(code, 1);
  assert.match(stderr, /Cannot unpack.*is a link or belongs to another user.*CAIRN_UNPACK_DIR/s);
  assert.deepEqual(find(box, "elsewhere/*"), []);
});

Deno.test("a truncated executable fails and leaves nothing that a whole one would trust", async () => {
  using box = sandbox();
  Deno.writeFileSync(box.path("cut"), packed.subarray(0, -100), { mode: 0o755 });
  const { code, stderr } = await box.run([box.path("cut")]);
  assert.equal(code, 1);
  assert.match(stderr, /Cannot unpack/);
  assert.deepEqual(find(box, `${CACHE}/cairn-*/*`), []);
  assert.equal(await probe(box, ["yaml", "key: value"]), "value\n");
});
