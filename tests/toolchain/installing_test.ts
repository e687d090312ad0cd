import assert from "node:assert/strict";
import { cairnCommand, ghcVersion, Sandbox } from "../support/sandbox.ts";
import {
  configure,
  makeDistribution,
  platform,
  programs,
  serve,
  setupInfo,
} from "./distribution.ts";

const standard = `${programs}/ghc-${ghcVersion}`;
const visible = (box, folder) =>
  [...Deno.readDirSync(box.path(folder))].map(({ name }) => name)
    .filter((name) => !name.endsWith(".lock")).sort();

async function offerLocally(box) {
  const entry = { url: "ghc.tar.xz", ...await makeDistribution(box) };
  configure(box, `ghc-build: standard\nsetup-info: ${setupInfo(entry)}`);
}

Deno.test("two commands that need a missing GHC install it once, as setup-info says", async () => {
  using box = new Sandbox();
  await using server = serve(box);
  const entry = {
    url: `${server.url}/ghc.tar.xz`,
    "configure-opts": ["--quiet"],
    "configure-env": { FLAVOUR: "mint" },
    ...await makeDistribution(box),
  };
  configure(box, `ghc-build: tinfo6\nsetup-info: ${setupInfo(entry, `${platform}-tinfo6`)}`);
  assert.match((await box.fails("path --compiler-exe --no-install-ghc")).stderr, /Cannot find GHC/);
  assert.match((await box.succeeds("setup --no-install-ghc")).stderr, /does nothing/);
  assert.deepEqual(server.requests, []);

  const name = `ghc-tinfo6-${ghcVersion}`;
  const home = box.path(`${programs}/${name}`);
  const [path, setup] = await Promise.all([
    box.succeeds("path --compiler-exe"),
    box.succeeds("setup"),
  ]);
  assert.equal(path.stdout, `${home}/bin/ghc\n`);
  assert.ok(setup.stderr.includes(`is ready: \`${home}/bin/ghc\``));
  assert.match(path.stderr + setup.stderr, /: download\n.*: unpack\n.*: configure\n.*: install\n/);
  assert.deepEqual(server.requests, ["ghc.tar.xz"]);
  assert.deepEqual(visible(box, programs), [name, `${name}.installed`]);
  assert.equal(
    box.read(`${programs}/${name}/configured`),
    `--prefix=${home} --quiet CC= FLAVOUR=mint\n`,
  );
  assert.equal(
    (await box.succeeds("exec -- sh -c type${IFS}ghc")).stdout,
    `ghc is ${home}/bin/ghc\n`,
  );
  await box.fails("path --compiler-exe --ghc-build gmp4");
});

Deno.test("an archive that is not the promised one, or no distribution, leaves nothing", async () => {
  using box = new Sandbox({ "junk.tar.xz": "junk" });
  await using server = serve(box);
  const good = { url: `${server.url}/ghc.tar.xz`, ...await makeDistribution(box) };
  const cases = [
    [{ ...good, sha256: "0".repeat(64) }, /expected the SHA-256 `0+`/],
    [{ ...good, url: "ghc.tar.xz", sha1: "0".repeat(40) }, /expected the SHA-1 `0+`/],
    [{ url: `${server.url}/gone.tar.xz` }, /404/],
    [{ url: "ghc-dist" }, /ghc-dist` cannot be read: Is a directory/],
    [{ url: "junk.tar.xz" }, /tar .* exited with code|exactly one folder/],
  ];
  for (const [entry, pattern] of cases) {
    configure(box, `ghc-build: standard\nsetup-info: ${setupInfo(entry)}`);
    assert.match((await box.fails("setup")).stderr, pattern);
    assert.deepEqual(visible(box, programs), []);
  }
});

Deno.test("a killed installation is not used, and a failed reinstallation keeps the old one", async () => {
  using box = new Sandbox();
  await offerLocally(box);
  await box.run(["mkfifo", "gate"]);
  const env = { LAST_STEP: `echo half way; cat ${box.path("gate")}` };
  const child = box.start([...cairnCommand, "setup", "-v"], { env, stdout: "null" });
  let heard = "";
  for await (const text of child.stderr.pipeThrough(new TextDecoderStream())) {
    if ((heard += text).includes("half way")) break;
  }
  assert.match(heard, /half way/);
  child.kill("SIGKILL");
  await child.status;
  await Deno.writeTextFile(box.path("gate"), "");
  assert.ok(box.exists(`${standard}/bin/ghc`));
  await box.fails("path --compiler-exe --no-install-ghc");

  await box.succeeds("path --compiler-exe");
  box.write({ [`${standard}/old`]: "" });
  const failed = await box.fails("setup --reinstall", {
    env: { LAST_STEP: "echo no room; false" },
  });
  assert.match(failed.stderr, /make install` exited with code 2\n[^]*no room/);
  assert.ok(box.exists(`${standard}/old`));
  assert.deepEqual(visible(box, programs), [`ghc-${ghcVersion}`, `ghc-${ghcVersion}.installed`]);
  await box.succeeds("setup --reinstall --system-ghc");
  assert.ok(!box.exists(`${standard}/old`));
});

Deno.test("tools are looked for before the download, which then outlives a failure", async () => {
  using box = new Sandbox();
  await using server = serve(box);
  const offer = async () => {
    const entry = { url: `${server.url}/ghc.tar.xz`, ...await makeDistribution(box) };
    configure(box, `ghc-build: standard\nsetup-info: ${setupInfo(entry)}`);
  };
  await offer();
  // The packed executable's launcher needs the usual tools, so all but these few are linked.
  const few = "mkdir few; ln -s /usr/bin/* few; cd few; rm -f xz gcc clang cc";
  await box.run(["sh", "-c", few]);
  const { stderr } = await box.fails("setup", { env: { PATH: box.path("few") } });
  assert.match(stderr, /lacks `xz` to unpack the archive, and `gcc`/);
  assert.deepEqual(server.requests, []);

  const failing = { env: { LAST_STEP: "false" } };
  await box.fails("setup", failing);
  box.write({ "ghc-dist/newer": "" });
  await offer();
  await box.fails("setup", failing);
  assert.equal(server.requests.length, 2);
  await box.succeeds("setup");
  assert.equal(server.requests.length, 2);
  assert.deepEqual(visible(box, programs), [`ghc-${ghcVersion}`, `ghc-${ghcVersion}.installed`]);
});

Deno.test("lists of downloads are read in order, and only as far as needed", async () => {
  using box = new Sandbox();
  await using server = serve(box);
  const entry = { url: "ghc.tar.xz", ...await makeDistribution(box) };
  const older = ghcVersion.replace(/\d+$/, "0");
  box.write({
    "lists/first.yaml": setupInfo({ url: "absent.tar.xz" }, platform, older),
    "lists/second.yaml": setupInfo(entry),
  });
  configure(box, "ghc-build: standard\nsetup-info-locations: [lists/first.yaml]");
  assert.ok((await box.fails("setup")).stderr.includes(`It has ${older}.`));
  assert.match((await box.fails(`setup ${older}`)).stderr, /absent.tar.xz` does not exist/);
  assert.match((await box.fails("setup 8.10.7")).stderr, /needs GHC 9.0 or later/);
  const lists = ["second", "third"].map((name) =>
    `--setup-info-yaml=${server.url}/lists/${name}.yaml`
  );
  await box.succeeds(["path", "--compiler-exe", ...lists]);
  assert.deepEqual(server.requests, ["lists/second.yaml"]);

  box.write({ "lists/third.yaml": `!include ${box.path("lists/second.yaml")}` });
  assert.match((await box.fails(["setup", older, lists[1]])).stderr, /cannot use `!include`/);
});

Deno.test("--ghc-bindist installs a variant, which only those who ask for it get", async () => {
  using box = new Sandbox();
  await makeDistribution(box);
  configure(box, `local-programs-path: ${box.path("tools")}`);
  assert.match((await box.fails("setup --ghc-bindist ghc.tar.xz")).stderr, /--ghc-variant NAME/);
  await box.succeeds("setup --ghc-bindist ghc.tar.xz --ghc-variant mine");
  const { stdout } = await box.succeeds("path --compiler-bin --ghc-variant custom-mine");
  assert.match(stdout, /\/project\/tools\/[^/]+\/ghc-custom-mine-[^/]+\/bin\n$/);
  await box.fails("path --compiler-bin --no-install-ghc");
  const clash = await box.fails("path --compiler-bin --ghc-variant mine --system-ghc");
  assert.match(clash.stderr, /`system-ghc` is on/);
});

Deno.test("the hook names the compiler, and one that fails is passed over", async () => {
  using box = new Sandbox();
  await offerLocally(box);
  const hook = (body) =>
    box.write({ "../root/hooks/ghc-install.sh": `#!/bin/sh\nset -eu\n${body}\n` });
  const compiler = (flags) => box.succeeds(`path --compiler-exe ${flags}`.trim());
  const system = (await compiler("--system-ghc")).stdout.trim();
  // As GHCup's does, the script asks a tool for a folder, and ends its answer without a line end.
  box.write({ "ghcup/ghc": `#!/bin/sh\nexec ${system} "$@"\n` });
  hook(`echo "$HOOK_GHC_TYPE $HOOK_GHC_VERSION" >&2; printf %s/ghc ${box.path("ghcup")}`);
  const hooked = await compiler("--no-install-ghc");
  assert.deepEqual([hooked.stdout, hooked.stderr], [
    `${box.path("ghcup/ghc")}\n`,
    `bindist ${ghcVersion}\n`,
  ]);
  assert.equal((await compiler("--system-ghc")).stderr, "");

  hook("echo ghc");
  assert.match(
    (await box.fails("path --compiler-exe --no-install-ghc")).stderr,
    /not an absolute path/,
  );
  hook("exit 3");
  const fallen = await compiler("");
  assert.match(fallen.stderr, /ghc-install.sh: warning: .* exited with code 3/);
  assert.equal(fallen.stdout, `${box.path(standard)}/bin/ghc\n`);
});

Deno.test("compiler, compiler-check, skip-ghc-check and arch decide whether a GHC will do", async () => {
  using box = new Sandbox();
  const older = ghcVersion.replace(/\d+$/, "0");
  const attempt = (text, flags = []) => {
    box.write({ "stack.yaml": `resolver: ghc-${older}\n${text}\n` });
    return box.cairn(["path", "--compiler-exe", ...flags]);
  };
  assert.equal((await attempt("")).code, 1);
  assert.equal((await attempt(`compiler: ghc-${ghcVersion}`)).code, 0);
  assert.equal((await attempt("compiler-check: newer-minor")).code, 0);
  assert.equal((await attempt("skip-ghc-check: true")).code, 0);
  const other = await attempt("compiler-check: newer-minor", ["--arch", "PowerPC"]);
  assert.match(other.stderr, /programs\/ppc-linux`\n.* for `\w+`, not `ppc`/);
  assert.match((await attempt("arch: z80")).stderr, /stack.yaml:2:1: warning: .*`z80`/);
  assert.doesNotMatch((await attempt("arch: z80\nnotify-if-arch-unknown: no")).stderr, /warning/);
});

Deno.test("setup says when there is no temporary folder to try the compiler in", async () => {
  using box = new Sandbox();
  const { stderr } = await box.fails("setup --install-ghc", { env: { TMPDIR: box.path("gone") } });
  assert.match(stderr, /Cannot create a temporary folder[^]*`TMPDIR`/);
});
