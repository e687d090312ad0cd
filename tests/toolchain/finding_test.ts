import assert from "node:assert/strict";
import { matchesCompiler } from "../../src/haskell/ghc/versions.ts";
import { hostPlatform } from "../../src/platform/platform.ts";
import { parsePlatform } from "../../src/project/toolchain/inspect.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";
import { spy, toolchainOf } from "./machine.ts";

const configure = (box, text) =>
  box.write({ "stack.yaml": `resolver: ghc-${ghcVersion}\n${text}\n` });

Deno.test("the system's GHC is found with its tools, and another version is refused", async () => {
  using box = new Sandbox();
  const toolchain = await toolchainOf(box);
  assert.equal(toolchain.version.join("."), ghcVersion);
  assert.deepEqual(toolchain.platform, hostPlatform);
  for (const path of Object.values(toolchain.programs)) assert.ok(Deno.statSync(path).isFile);
  const base = toolchain.globalUnits.find((unit) => unit.package === "base");
  assert.ok(Deno.statSync(`${base.importDirectories[0]}/Prelude.hi`).isFile);
  assert.ok(base.exposedModules.some(({ origin }) => origin?.endsWith(":GHC.Num.Integer")));

  await assert.rejects(toolchainOf(box, "9.98.1"), (error) => {
    assert.match(error.message, /^Cannot find GHC 9\.98\.1 on the `PATH`/);
    return error.message.includes(`/ghc\` is GHC ${ghcVersion}`);
  });
  configure(box, "skip-ghc-check: true");
  assert.equal((await toolchainOf(box, "9.98.1")).identity, toolchain.identity);
});

Deno.test("without system-ghc, only a GHC that Stack finished installing is used", async () => {
  using box = new Sandbox();
  const { programs, identity } = await toolchainOf(box);
  const folder =
    `../root/programs/${hostPlatform.arch}-${hostPlatform.os}/ghc-tinfo6-${ghcVersion}`;
  configure(box, "system-ghc: false");
  box.write({ [`${folder}/bin/ghc`]: spy(box, `exec ${programs.ghc} "$@"`) });
  await assert.rejects(toolchainOf(box), { hint: /--system-ghc/ });
  box.write({ [`${folder}.installed`]: "installed" });
  const installed = await toolchainOf(box);
  assert.equal(installed.programs.ghc, box.path(`${folder}/bin/ghc`));
  assert.equal(installed.identity, identity);
});

Deno.test("facts are kept until a global package is added, which keeps the identity", async () => {
  using box = new Sandbox();
  const { programs, globalDatabase } = await toolchainOf(box);
  await box.run(["cp", "-rL", globalDatabase, "global"]);
  const info = `${programs.ghc} "$@" | sed 's|${globalDatabase}|${box.path("global")}|'`;
  box.write({ "bin/ghc": "#!/bin/sh\nexit 1\n", [`bin/ghc-${ghcVersion}`]: spy(box, info) });
  configure(box, "extra-path: [bin]");
  const before = await toolchainOf(box);
  assert.equal(before.programs.ghc, box.path(`bin/ghc-${ghcVersion}`));
  assert.deepEqual(await toolchainOf(box), before);
  assert.equal(box.read("calls"), "--info\n");

  box.write({ "global/more.conf": "name: more\nversion: 1\nid: more-1\nkey: more-1\n" });
  await box.run([programs.ghcPkg, "recache", "--package-db=global"]);
  const after = await toolchainOf(box);
  assert.ok(after.globalUnits.some(({ id }) => id === "more-1"));
  assert.equal(after.identity, before.identity);

  const base = [...Deno.readDirSync(box.path("global"))].find(({ name }) => /^base-\d/.test(name));
  box.edit(
    `global/${base.name}`,
    after.globalUnits.find((unit) => unit.package === "base").abi,
    "0",
  );
  await box.run([programs.ghcPkg, "recache", "--package-db=global"]);
  assert.notEqual((await toolchainOf(box)).identity, before.identity);
});

Deno.test("compiler-check accepts the versions that Stack's does", () => {
  const accepted = (check, wanted = [9, 6, 6]) =>
    [[9, 6, 5], [9, 6, 6], [9, 6, 6, 1], [9, 6, 7], [9, 8, 6]]
      .filter((actual) => matchesCompiler(check, wanted, actual)).map((v) => v.join("."));
  assert.deepEqual(accepted("match-exact"), ["9.6.6"]);
  assert.deepEqual(accepted("match-minor"), ["9.6.6", "9.6.6.1"]);
  assert.deepEqual(accepted("newer-minor"), ["9.6.6", "9.6.6.1", "9.6.7"]);
  assert.deepEqual(accepted("match-minor", [9, 6]), ["9.6.5", "9.6.6", "9.6.6.1", "9.6.7"]);
  assert.deepEqual(accepted("match-exact", [9, 6]), []);
});

Deno.test("target triples get Cabal's names", () => {
  assert.deepEqual(parsePlatform("aarch64-apple-darwin"), { os: "osx", arch: "aarch64" });
  assert.deepEqual(parsePlatform("x86_64-unknown-mingw32"), { os: "windows", arch: "x86_64" });
  assert.deepEqual(parsePlatform("i686-alpine-linux-musl"), { os: "linux", arch: "i386" });
});
