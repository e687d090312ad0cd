import assert from "node:assert/strict";
import {
  registryOf,
  runArguments,
  withoutValues,
} from "../../src/commands/container/docker_arguments.ts";
import { withoutPasswords } from "../../src/commands/container/inner_command.ts";
import { withImplications } from "../../src/project/config/implications.ts";
import { entryPoints } from "../../src/project/toolchain/hadrian.ts";

const container = {
  image: "sha256:1",
  command: ["cairn", "build"],
  directory: "/p",
  mounts: [{ source: "/a", target: "/p" }, { source: "/p", target: "/p" }],
  variables: ["A=1", "B"],
  user: { id: 1000, group: 100, groups: [27] },
  hasTerminal: true,
  runArguments: ["--net=bridge"],
};

Deno.test("`docker run` gets one mount a target, one network, and the user's groups", () => {
  assert.equal(
    runArguments(container).join(" "),
    "run --init --interactive --tty --rm --user=1000:100 --group-add=27 --workdir=/p " +
      "--volume=/p:/p --env=A=1 --env=B --net=bridge sha256:1 cairn build",
  );
  const mounts = [{ source: "/a:b", target: "/a:b" }];
  assert.throws(() => runArguments({ ...container, mounts }), /Cannot mount `\/a:b`/);
});

Deno.test("only a first part with a dot or a port, or `localhost`, names a registry", () => {
  const images = ["haskell:9.6", "fpco/stack-build:1.2", "r.test/a/b", "r:50/a", "localhost/a"];
  assert.deepEqual(images.map(registryOf), [undefined, undefined, "r.test", "r:50", "localhost"]);
});

Deno.test("secrets are kept out of the inner command line and of the log", () => {
  const words = "--docker-registry-password a=b run --docker-registry-p=a=b -- a=b".split(" ");
  assert.deepEqual(withoutPasswords(words, ["a=b"]), ["run", "--", "a=b"]);
  assert.deepEqual(
    withoutValues("-e A=1 --env=B=2 --env=C --docker-env=D=4 --name=x".split(" ")).join(" "),
    "-e A=*** --env=B=*** --env=C --docker-env=D=*** --name=x",
  );
});

Deno.test("NixOS turns Nix on unless Docker is, and Windows turns it off", () => {
  const set = (key, value) => ({ key, value, origin: { file: "stack.yaml" } });
  const nixAndGhc = (os, isNixOs, ...settings) => {
    const all = withImplications(settings, undefined, { os, isNixOs });
    return ["nix.enable", "system-ghc"].map((name) => all.find(({ key }) => key === name)?.value);
  };
  assert.deepEqual(nixAndGhc("linux", false), [undefined, undefined]);
  assert.deepEqual(nixAndGhc("linux", true), [true, true]);
  assert.deepEqual(nixAndGhc("linux", true, set("nix.enable", false)), [false, undefined]);
  assert.deepEqual(nixAndGhc("linux", true, set("docker.enable", true)), [undefined, true]);
  assert.deepEqual(nixAndGhc("windows", false, set("nix.enable", true)), [false, undefined]);
});

Deno.test("GHC's tree is driven by each platform's own scripts", () => {
  assert.deepEqual(entryPoints("osx").configure, ["./configure", "--with-intree-gmp"]);
  assert.deepEqual(entryPoints("windows").boot, ["python3", "boot"]);
  assert.equal(entryPoints("windows").builders[0], "hadrian/build-stack.bat");
});
