import assert from "node:assert/strict";
import { cabalFile, stepsOf } from "../support/packages.ts";
import { cairnCommand } from "../support/sandbox.ts";
import { libraryFile, Loop, sound } from "../support/watching.ts";
import { dockerProject, dockerSandbox, takeCalls } from "./engine.ts";

const includesAll = (call, words) => assert.deepEqual(words.filter((w) => !call.includes(w)), []);

Deno.test("a command runs in a container, with the project's mounts and variables", async () => {
  using box = dockerSandbox({
    "stack.yaml": dockerProject(`
  image: one
  env: [SAID=project, TOKEN]
  mount: [./data, "cache:/cache:ro"]
  mount-mode: z
  run-args: [--cpus=1]
  container-name: mine
  require-docker-version: ">= 24.0.7"
unheard-of: 1`),
  });
  const script = 'echo "$IMAGE $SAID $TOKEN [$MINE] $HOME"; cat; exit 7';
  const { code, stdout, stderr } = await box.cairn(
    ["exec", "-v", "--docker-env", "SAID=flag", "--", "sh", "-c", script],
    { input: "typed", env: { TOKEN: "secret", CAIRN_CACHE_TOKEN: "secret", MINE: "mine" } },
  );
  const home = box.path(".stack-work/cairn/docker/home");
  assert.equal(stdout, `sha256:1111 flag secret [] ${home}\ntyped`, stderr);
  assert.equal(code, 7);
  assert.equal(stderr.match(/unheard-of` is unknown/g).length, 1);
  assert.doesNotMatch(stderr, /secret|SAID=(flag|project)/);
  includesAll(takeCalls(box).at(-1), [
    ...["run", "--rm", "--network=host", "--name=mine", "--cpus=1", "--env=TOKEN"],
    `--user=${Deno.uid()}:${Deno.gid()}`,
    "--env=CAIRN_CACHE_TOKEN",
    "--volume=cache:/cache:ro,z",
    ...[box.project, box.stackRoot, box.path("data")].map((path) => `--volume=${path}:${path}:z`),
  ]);
});

Deno.test("a file's mounts start at the project, and a flag's at the current folder", async () => {
  using box = dockerSandbox({
    "stack.yaml": dockerProject('{image: one, mount: ["./a:/a"]}'),
    "below/file": "",
  });
  await box.succeeds("exec true --docker-mount ./b:/b", { cwd: "below" });
  const volumes = [`--volume=${box.path("a")}:/a`, `--volume=${box.path("below/b")}:/b`];
  includesAll(takeCalls(box).at(-1), volumes);
});

Deno.test("the flags choose the executable, the user, the network and the container's life", async () => {
  using box = dockerSandbox({
    "../engine/image-bin/cairn": '#!/bin/sh\necho "image $*"\n',
    "other": '#!/bin/sh\necho "other $*"\n',
  });
  const kept = "--docker-stack-exe image --docker-persist --docker-network none build";
  assert.equal((await box.succeeds(kept)).stdout, `image ${kept}\n`);
  const first = takeCalls(box).at(-1);
  assert.deepEqual(first.filter((word) => /^--(rm|network)/.test(word)), ["--network=none"]);

  const detached = "--docker-stack-exe other --docker-detach --no-docker-set-user build";
  assert.equal((await box.succeeds(detached)).stdout, `other ${detached}\n`);
  const second = takeCalls(box).at(-1);
  assert.deepEqual(second.filter((word) => /^--(rm|user|det|inter)/.test(word)), ["--detach"]);
});

Deno.test("outputs and dependencies are per image, and `docker reset` removes the outputs", async () => {
  using box = dockerSandbox({
    "stack.yaml": dockerProject("{image: one}\nextra-deps: [dep.tar]"),
    "app.cabal": cabalFile("app", { library: { "exposed-modules": "A", "build-depends": "dep" } }),
    "A.hs": "module A where\n",
    "../dep/dep.cabal": cabalFile("dep", { library: { "exposed-modules": "D" } }),
    "../dep/D.hs": "module D where\n",
  });
  await box.run(["tar", "-cf", "dep.tar", "-C", "..", "dep"]);
  const compiledIn = async (id) => {
    box.write({ "../engine/images/one": `sha256:${id}\n` });
    const steps = stepsOf(await box.succeeds("check"));
    return [...new Set(steps.map((step) => step.slice(0, 3)))];
  };
  assert.deepEqual(await compiledIn(1111), ["app", "dep"]);
  assert.deepEqual(await compiledIn(2222), ["app", "dep"]);
  assert.deepEqual(await compiledIn(1111), []);

  takeCalls(box);
  await box.succeeds("docker reset --keep-home");
  const left = [...Deno.readDirSync(box.path(".stack-work/cairn"))].map(({ name }) => name);
  assert.deepEqual(left.sort(), ["docker", "lock"]);
  await box.succeeds("docker reset");
  assert.ok(!box.exists(".stack-work/cairn/docker/home"));
  assert.deepEqual(takeCalls(box), []);
});

Deno.test("a missing image is pulled, and the password goes to stdin alone", async () => {
  const image = "host.test:5000/team/ghc:lts-22.44";
  using box = dockerSandbox({
    "stack.yaml": "resolver: lts-22.44\ndocker:\n  repo: host.test:5000/team/ghc\n",
    "../root/config.yaml": "docker: {image: one, registry-username: me, stack-exe: image}\n",
    [`../engine/registry/${image.replaceAll("/", "_")}`]: "sha256:3333\n",
    "../engine/image-bin/cairn": '#!/bin/sh\necho "$IMAGE $*"\n',
  });
  assert.match((await box.fails("build --no-docker-auto-pull")).stderr, /cairn docker pull/);
  const refused = await box.fails("docker pull --docker-registry-password wrong");
  assert.match(refused.stderr, /refused: \*\*\*\n.*Cannot log in/s);
  takeCalls(box);

  const { stdout, stderr } = await box.succeeds("build -v --docker-registry-pass=sesame");
  assert.equal(stdout, "sha256:3333 build -v\n");
  assert.equal(box.read("../engine/typed"), "sesame");
  const calls = takeCalls(box);
  assert.doesNotMatch(stderr + calls, /sesame/);
  assert.deepEqual(calls.slice(1, 3), [
    ["login", "--username=me", "--password-stdin", "host.test:5000"],
    ["pull", "--", image],
  ]);
  await box.succeeds("docker pull --no-docker-registry-login");
  assert.deepEqual(takeCalls(box), [["pull", "--", image]]);
});

Deno.test("a container that cannot be had is an error, and nothing runs on the host", async () => {
  using box = dockerSandbox({ "../engine/images/foreign": "sha256:4444 windows\n" });
  const cases = [
    ["{image: absent}", /Cannot pull `absent`/],
    ["{repo: team/ghc}", /Cannot choose a tag/],
    ["{image: foreign}", /the image for `windows/],
    ["{image: one, require-docker-version: < 20}", /`< 20` is required/],
    ["{image: one, mount: ['a:b']}", /Cannot mount `a:b`/],
  ];
  for (const [settings, pattern] of cases) {
    box.write({ "stack.yaml": dockerProject(settings) });
    assert.match((await box.fails("exec touch ran")).stderr, pattern);
  }
  assert.ok(!box.exists("ran"));
});

Deno.test("a watch loop in a container sees saves, answers `status`, and ends on a signal", async () => {
  using box = dockerSandbox({ "app.cabal": libraryFile("app", "A"), "src/A.hs": sound("A") });
  await using loop = new Loop(box, ["check", "--file-watch", "--exec", "printenv IMAGE"]);
  await loop.reaches("sha256:1111");
  box.write({ "src/A.hs": sound("A", "'x'") });
  await loop.fails(/Char/);
  assert.equal((await box.run([...cairnCommand, "status", "--wait"])).code, 1);
  assert.equal(await loop.stop("SIGTERM"), 143);
  assert.equal((await box.cairn("status")).code, 3);
});
