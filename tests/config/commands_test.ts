import assert from "node:assert/strict";
import { cairnCommand, ghcVersion, Sandbox } from "../support/sandbox.ts";

const resolver = `resolver: ghc-${ghcVersion}\n`;

Deno.test("config show gives each value with its origin and what it overrode", async () => {
  using box = new Sandbox({
    "stack.yaml": `${resolver}jobs: 4\nghc-options: {$locals: -Wall}\nbuild: {split-objs: yes}\n`,
    "../root/config.yaml": "ghc-options: {$locals: -O0}\ndocker: {registry-password: secret}\n",
  });
  const { stdout } = await box.succeeds("config show -j2", { env: { STACK_WORK: "out" } });
  assert.match(stdout, /^jobs: 2\n {2}# from -j\n {2}# overrides 4 from stack.yaml:2\n/m);
  assert.match(
    stdout,
    /^ghc-options: {"\$locals":\["-O0","-Wall"\]}\n.*joins.*:3\n.*config.yaml:1\n/m,
  );
  assert.match(stdout, /^work-dir: out\n {2}# from \$STACK_WORK\n/m);
  assert.match(stdout, /^build.split-objs: true\n.*\n {2}# refused/m);
  assert.ok(stdout.includes(`snapshot: ghc-${ghcVersion}\n`));
  assert.doesNotMatch(stdout, /secret|install-ghc/);

  const [jobs] = JSON.parse((await box.succeeds("config show jobs --json")).stdout);
  const origin = { file: box.path("stack.yaml"), line: 2, column: 1 };
  assert.deepEqual(jobs, { key: "jobs", value: 4, merged: false, layers: [{ value: 4, origin }] });
  const all = await box.succeeds("config show --all", { cwd: "../home" });
  assert.match(all.stdout, /^install-ghc: true\n {2}# by default\n/m);
  assert.match((await box.fails("config show jbos")).stderr, /Did you mean `jobs`/);
});

Deno.test("config set writes to the right file, mends a bad value and refuses one", async () => {
  using box = new Sandbox({ "stack.yaml": `${resolver}jobs: many # at most\n` });
  await box.succeeds("config set jobs 2");
  await box.succeeds(`config set snapshot ghc-${ghcVersion}`);
  await box.succeeds("config set recommend-stack-upgrade --project false");
  const expected =
    `snapshot: ghc-${ghcVersion}\njobs: 2 # at most\nrecommend-stack-upgrade: false\n`;
  assert.equal(box.read("stack.yaml"), expected);
  await box.succeeds("config set package-index download-prefix --global http://127.0.0.1:9/");
  assert.equal(
    box.read("../root/config.yaml"),
    "system-ghc: true\ninstall-ghc: false\npackage-index:\n  download-prefix: http://127.0.0.1:9/\n",
  );
  const refusals = [
    ["config set system-ghc maybe", ".", /Cannot set `system-ghc`: expected `true` or `false`/],
    ["config set sytem-ghc true", ".", /Did you mean `system-ghc`/],
    ["config set snapshot --global ghc-9.6.6", ".", /belongs in a project's file/],
    ["config set jobs 2", "../home", /Pass `--global`/],
  ];
  for (const [words, cwd, pattern] of refusals) {
    assert.match((await box.fails(words, { cwd })).stderr, pattern);
  }
  assert.equal(box.read("stack.yaml"), expected);
});

Deno.test("config env gives a shell the environment that path describes", async () => {
  using box = new Sandbox({ "stack.yaml": `${resolver}extra-path: ["it's here"]\n` });
  const script = (await box.succeeds("config env")).stdout;
  const shell = await box.run(["sh", "-c", `${script}echo "$PATH"`]);
  assert.equal(shell.stdout, (await box.succeeds("path --bin-path")).stdout);
  assert.ok(shell.stdout.includes(`:${box.path("it's here")}:`));
  // Cairn has no one file to name while it runs from source.
  assert.equal(/^STACK_EXE=/m.test(script), cairnCommand.length === 1);

  const flags = "--no-locals --no-ghc-package-path --no-stack-exe --locale-utf8 --no-keep-ghc-rts";
  const bare = (await box.succeeds(`config env ${flags}`, { env: { GHCRTS: "-A1m" } })).stdout;
  assert.match(bare, /^unset GHCRTS;\nGHC_CHARENC='UTF-8'; export GHC_CHARENC;\n/);
  assert.doesNotMatch(bare, /STACK_EXE|GHC_PACKAGE_PATH|stack.yaml\/bin/);

  await box.succeeds("config compiler-tools");
  const tools = (await box.succeeds("path --compiler-tools-bin")).stdout.trim();
  assert.ok(Deno.statSync(tools).isDirectory);
});

Deno.test("path answers each of its flags from the settings in force", async () => {
  using box = new Sandbox({
    "sub/other.yaml":
      `${resolver}local-bin-path: bin\nextra-include-dirs: [/a, /b]\nwork-dir: out\n`,
  });
  const at = (path) => box.path(`sub/${path}`);
  const install = `${at("out")}/cairn/v1/install/GHC/other.yaml`;
  const { stdout: info } = await box.run(["ghc", "--info"]);
  const expected = {
    "--global-config": `${box.stackRoot}/config.yaml`,
    "--programs": `${box.stackRoot}/programs/${Deno.build.arch}-linux`,
    "--local-bin": at("bin"),
    "--config-location": at("other.yaml"),
    "--extra-include-dirs": "/a, /b",
    "--snapshot-pkg-db": `${install}/dependencies/pkgdb`,
    "--local-pkg-db": `${install}/pkgdb`,
    "--global-pkg-db": /"Global Package DB","(.*)"/.exec(info)[1],
    "--snapshot-install-root": `${install}/dependencies`,
    "--local-install-root": install,
    "--snapshot-doc-root": `${install}/doc`,
    "--local-doc-root": `${install}/doc`,
    "--local-hoogle-root": `${install}/hoogle`,
    "--dist-dir": "out/cairn/v1",
    "--local-hpc-root": `${install}/hpc`,
  };
  const { stdout } = await box.succeeds([
    "--stack-yaml=sub/other.yaml",
    "path",
    ...Object.keys(expected),
  ]);
  assert.equal(
    stdout.replaceAll(/install\/ghc-[^/]+/g, "install/GHC"),
    Object.entries(expected).map(([flag, path]) => `${flag.slice(2)}: ${path}\n`).join(""),
  );
  const flagged = await box.succeeds("path --local-bin -w sub/other.yaml --local-bin-path here");
  assert.equal(flagged.stdout, `${box.path("here")}\n`);
});

Deno.test("config show hides a token in an address, whatever else is beside it", async () => {
  const entry = '{ git: "https://secret@host.invalid/a", commit: a, place: }';
  using box = new Sandbox({ "stack.yaml": `${resolver}extra-deps: [${entry}]` });
  const { stdout } = await box.succeeds("config show extra-deps");
  assert.match(stdout, /"git":"https:\/\/\*\*\*@host.invalid\/a"/);
});

Deno.test("config set replaces a key's other spelling, which would override it", async () => {
  using box = new Sandbox({ "stack.yaml": "color: never\n" });
  await box.succeeds("config set colour auto");
  assert.equal(box.read("stack.yaml"), "colour: auto\n");
});

Deno.test("config set writes to a key's own spelling where that would override the given one", async () => {
  using box = new Sandbox({ "stack.yaml": `${resolver}casa: { enable: true }\n` });
  const set = (key, path) => box.succeeds(`config set --project ${key} http://127.0.0.1:9/${path}`);
  await set("casa-repo-prefix", "first");
  assert.match(box.read("stack.yaml"), /^casa-repo-prefix: .*first$/m);
  await set("casa.repo-prefix", "second");
  await set("casa-repo-prefix", "third");
  const { stdout } = await box.succeeds("config show casa.repo-prefix");
  assert.match(stdout, /^casa.repo-prefix: .*third/);
});
