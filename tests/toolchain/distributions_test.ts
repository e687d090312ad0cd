import assert from "node:assert/strict";
import { chooseDistribution } from "../../src/project/toolchain/distributions.ts";
import { platformKey, suitableBuilds, USUAL_BUILD } from "../../src/project/toolchain/naming.ts";

Deno.test("a machine's libraries decide its builds of GHC, and each is found again", () => {
  const gmp = "libgmp.so.10";
  const cases = [
    ["linux", [gmp, "libtinfo.so.6"], [2, 36], ["tinfo6"]],
    ["linux", [gmp, "libtinfo.so.6", "libtinfo.so.5"], [2, 31], [
      "tinfo6-libc6-pre232",
      "standard",
    ]],
    ["linux", [gmp, "libncursesw.so.6"], [2, 38], ["standard", "ncurses6"]],
    ["linux", ["libgmp.so.3"], [2, 12], ["standard", "gmp4"]],
    ["linux", [gmp, "libtinfo.so.6", "libc.musl-x86_64.so.1"], undefined, ["musl"]],
    ["freebsd", [], undefined, ["ino64"]],
    ["openbsd", [], undefined, ["maj13-min2"]],
    ["osx", [], undefined, ["standard"]],
  ];
  for (const [os, libraries, glibc, expected] of cases) {
    const builds = suitableBuilds(os, { libraries: new Set(libraries), glibc, release: "13.2" });
    assert.deepEqual(builds, expected);
    for (const build of builds) assert.ok(build === "standard" || USUAL_BUILD.test(`-${build}`));
  }
  assert.equal(platformKey({ os: "osx", arch: "aarch64" }), "macosx-aarch64");
  assert.equal(platformKey({ os: "windows", arch: "x86_64" }), "windows64");
});

Deno.test("the best build wins, then the newest version that matches, then the first entry", () => {
  const downloads = [
    ["linux64", "9.6.7"],
    ["linux64", "9.8.1"],
    ["linux64-tinfo6", "9.6.5"],
    ["linux64-tinfo6", "9.6.6"],
    ["linux64-tinfo6", "9.6.6"],
  ].map(([platform, version], location) => ({ tool: "ghc", platform, version, location }));
  const builds = ["tinfo6", "standard"];
  const choose = (version, check) =>
    chooseDistribution(downloads, { version, check, platform: "linux64", builds })?.archive
      .location;
  assert.equal(choose([9, 6, 5], "match-minor"), 2);
  assert.equal(choose([9, 6, 5], "newer-minor"), 3);
  assert.equal(choose([9, 8, 1], "match-exact"), 1);
  assert.equal(choose([9, 8, 2], "newer-minor"), undefined);
});
