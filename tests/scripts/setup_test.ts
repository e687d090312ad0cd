import assert from "node:assert/strict";
import { cpSync, existsSync, globSync } from "node:fs";
import { join } from "node:path";
import { repository, Sandbox } from "../support/sandbox.ts";

const logging = (name) => `#!/bin/sh\necho "${name} $*" >>"$HOME/calls"\n`;
const denoOfVersion = (version) => `${logging("deno")}echo "deno ${version} (stable)"\n`;

/** A copy of the scripts on a machine that has only the shell's basics and `programs`. */
function machine(programs) {
  const files = Object.entries(programs).map(([name, text]) => [`bin/${name}`, text]);
  const box = new Sandbox({
    "bin/id": "#!/bin/sh\necho 1000\n",
    "bin/sudo": `${logging("sudo")}exec "$@"\n`,
    "bin/apt-get": logging("apt-get"),
    ...Object.fromEntries(files),
  });
  cpSync(join(repository, "scripts"), box.path("scripts"), { recursive: true });
  for (
    const name of "cat dirname env grep mkdir mktemp readlink rm sed sha512sum uname".split(" ")
  ) {
    Deno.symlinkSync(
      [`/usr/bin/${name}`, `/bin/${name}`].find(existsSync),
      box.path(`bin/${name}`),
    );
  }
  box.variables.PATH = box.path("bin");
  return box;
}

Deno.test("a script installs only the packages that it lacks, through sudo, and says which", async () => {
  using box = machine({ deno: denoOfVersion(Deno.version.deno), ghc: logging("ghc") });
  const { code, stderr } = await box.run([box.path("scripts/bench"), "--seed", "2"]);
  assert.equal(code, 0, stderr);
  assert.equal(stderr, "Installing with apt: haskell-stack cabal-install\n");
  const calls = box.read("../home/calls");
  assert.match(calls, /^sudo .*apt-get install .*=0 haskell-stack cabal-install$/m);
  assert.match(calls, /^deno run .*benchmark\/main.ts --seed 2$/m);
});

Deno.test("an old Deno is passed over, and a download with the wrong checksum is not kept", async () => {
  using box = machine({ deno: denoOfVersion("2.1.4"), npm: "#!/bin/sh\necho other >deno.tgz\n" });
  const { code, stderr } = await box.run([box.path("scripts/build")]);
  assert.equal(code, 1);
  assert.match(stderr, /^Installing Deno .*does not have the pinned checksum/s);
  assert.deepEqual(globSync(".tools/*/*", { cwd: box.project }), []);
});

Deno.test("a package that not every release has is installed where apt offers it", async () => {
  for (const [candidate, isInstalled] of [["1.4.16", true], ["(none)", false]]) {
    using box = machine({
      deno: denoOfVersion(Deno.version.deno),
      "apt-cache": `#!/bin/sh\necho "  Candidate: ${candidate}"\n`,
    });
    const { code, stderr } = await box.run([box.path("scripts/test")]);
    assert.equal(code, 0, stderr);
    assert.equal(/^Installing with apt: mold lld buildbox$/m.test(stderr), isInstalled, stderr);
  }
});
