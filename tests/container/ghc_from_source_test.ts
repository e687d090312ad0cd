import assert from "node:assert/strict";
import { cabalFile } from "../support/packages.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";
import { makeDistribution, programs } from "../toolchain/distribution.ts";

/** A repository with Hadrian's entry points, whose "build" copies a ready distribution. */
async function makeRepository(box) {
  await makeDistribution(box);
  const note = `>> '${box.path("steps")}'`;
  box.write({
    "../ghc/boot": `#!/bin/sh\necho boot ${note}\n`,
    "../ghc/configure":
      `#!/bin/sh\necho "configure $(ghc --numeric-version) [$GHC_PACKAGE_PATH]" ${note}\n`,
    "../ghc/hadrian/stack.yaml": `resolver: ghc-${ghcVersion}\npackages: []\n`,
    "../ghc/hadrian/build-stack": `
      #!/bin/sh
      set -e
      echo "$* by $(stack --version | grep -o -m1 Cairn)" ${note}
      [ "$2" != --flavour=broken ] || { echo "no such flavour"; exit 1; }
      mkdir out && cp '${box.path("ghc.tar.xz")}' out/ghc-9.99.tar.xz
    `,
  });
  const script =
    "git init -q && git add . && git -c user.name=a -c user.email=a@a.test commit -qm. " +
    "&& git rev-parse HEAD";
  return (await box.run(["sh", "-c", script], { cwd: "../ghc" })).stdout.trim();
}

Deno.test("a GHC of a commit is built by Hadrian once, and then builds the project", async () => {
  using box = new Sandbox({
    "../root/config.yaml": "system-ghc: true\nsetup-info-locations: []\njobs: 3\n",
    "app.cabal": cabalFile("app", { library: { "exposed-modules": "A" } }),
    "A.hs": "module A where\n",
  });
  const commit = await makeRepository(box);
  const name = `ghc-git-${commit}-quick+werror`;
  box.write({
    "stack.yaml": `
      resolver: ghc-8.0.1
      compiler: ${name}
      compiler-repository: ../ghc
      compiler-target: own-dist
      compiler-bindist-path: out
    `,
  });
  assert.match((await box.fails("check --no-install-ghc")).stderr, /Cannot find `ghc-git-/);
  await box.succeeds("check");
  const { stdout } = await box.succeeds("path --compiler-exe");
  assert.equal(stdout, `${box.path(`${programs}/${name}/bin/ghc`)}\n`);
  assert.equal(
    box.read("steps"),
    `boot\nconfigure ${ghcVersion} []\n-j3 --flavour=quick+werror own-dist by Cairn\n`,
  );

  const broken = await box.fails(`setup ghc-git-${commit}-broken`);
  assert.match(broken.stderr, /exited with code 1\n\s+no such flavour/);
  assert.match(
    (await box.fails("setup ghc-git-0123abc-quick")).stderr,
    /Cannot get commit `0123abc`/,
  );
  const left = [...Deno.readDirSync(box.path(programs))].map(({ name }) => name);
  assert.deepEqual(left.filter((each) => !each.endsWith(".lock")).sort(), [
    name,
    `${name}.installed`,
  ]);
});

Deno.test("the install hook is asked first for a GHC of a commit", async () => {
  using box = new Sandbox({
    "../root/config.yaml": "install-ghc: false\n",
    "../root/hooks/ghc-install.sh": `
      #!/bin/sh
      echo "$HOOK_GHC_TYPE $HOOK_GHC_COMMIT $HOOK_GHC_FLAVOR" >&2
      command -v ghc
    `,
    "stack.yaml": "resolver: ghc-git-5be7ad-quick-debug\n",
  });
  const { stdout, stderr } = await box.succeeds("query compiler");
  assert.match(stderr, /git 5be7ad quick-debug\n/);
  assert.ok(stdout.startsWith(`actual: ghc-${ghcVersion}\nwanted: ghc-git-5be7ad-quick-debug\n`));
});
