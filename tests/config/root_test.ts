import assert from "node:assert/strict";
import { STACK_VERSION } from "../../src/project/config/support.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";
import { serve } from "../toolchain/distribution.ts";

Deno.test("a missing config.yaml is created, and sets nothing", async () => {
  using box = new Sandbox({ "stack.yaml": "", "../root": null, "../system-config.yaml": null });
  const { stdout, stderr } = await box.succeeds("config show");
  assert.deepEqual([stdout, stderr], ["", ""]);
  assert.match(box.read("../root/config.yaml"), /^# Settings for all/);
});

Deno.test("the global project starts with the newest LTS, and `config set` changes it", async () => {
  using box = new Sandbox({
    "snapshots.json": '{"lts": "lts-30.2", "lts-29": "lts-29.9"}',
    "lts/30/2.yaml": `resolver: {compiler: ghc-${ghcVersion}}\n`,
    "lts/29/9.yaml": `resolver: {compiler: ghc-${ghcVersion}}\n`,
  });
  await using server = serve(box);
  box.write({
    "../root/config.yaml": `
      system-ghc: true
      snapshot-location-base: ${server.url}
      urls: { latest-snapshot: "${server.url}/snapshots.json" }`,
  });
  const [outside, file] = [{ cwd: "../home" }, "../root/global-project/stack.yaml"];
  assert.match((await box.fails("build", outside)).stderr, /there is no `stack.yaml` in/);
  assert.deepEqual(server.requests, []);
  const { stdout } = await box.succeeds("exec -- ghc --numeric-version", outside);
  assert.equal(stdout, `${ghcVersion}\n`);
  assert.match(box.read(file), /^packages: \[\]\nresolver: lts-30.2\n$/m);

  await box.succeeds("config set resolver lts-29", outside);
  assert.match((await box.fails("config set resolver lts-29.10", outside)).stderr, /404/);
  assert.match(box.read(file), /^resolver: lts-29.9$/m);
});

Deno.test("require-stack-version holds in every file that has it", async () => {
  using box = new Sandbox({
    "stack.yaml": `require-stack-version: ">= 2.1 && <= ${STACK_VERSION}"`,
  });
  await box.succeeds("path --project-root");
  box.write({ "../root/config.yaml": `require-stack-version: "> ${STACK_VERSION}"` });
  assert.match((await box.fails("build")).stderr, /config.yaml:1:1: error: .*requires Stack `> /);
  box.write({ "stack.yaml": "require-stack-version: newest" });
  assert.match(
    (await box.fails("path --project-root")).stderr,
    /stack.yaml:1:1: error: .*`newest`/,
  );
});

// Only root can give a folder away.
Deno.test(
  "another user's root or project is left untouched",
  { ignore: Deno.uid() !== 0 },
  async () => {
    using box = new Sandbox({ "../root/config.yaml": null });
    Deno.chownSync(box.stackRoot, 1, 1);
    assert.match(
      (await box.fails("path --project-root")).stderr,
      /root`: it belongs to another user/,
    );
    await box.fails("config set --global jobs 1");
    assert.deepEqual([...Deno.readDirSync(box.stackRoot)], []);
    await box.succeeds("path --project-root --allow-different-user");
    // With `set-user` off, a container runs as its image's user.
    await box.succeeds("path --project-root", { env: { CAIRN_ENCLOSURE: "docker-1" } });

    Deno.chownSync(box.stackRoot, 0, 0);
    Deno.chownSync(box.project, 1, 1);
    assert.match((await box.fails("build")).stderr, /project` belongs to another user/);
    assert.ok(!box.exists(".stack-work"));

    Deno.chownSync(box.path("stack.yaml"), 1, 1);
    await box.fails("config set jobs 1");
    box.write({ "../root/config.yaml": "allow-different-user: true\n" });
    await box.succeeds("config set jobs 1");
  },
);
