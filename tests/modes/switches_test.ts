import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("a Setup program gets the verbosity, the stripping and the programs' options", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { "build-type": "Custom", "library": {} }) +
      "custom-setup\n  setup-depends: base, Cabal\n",
    // It stops after noting its arguments, which spares the test Cabal's own work.
    "Setup.hs": `import System.Environment
main = getArgs >>= writeFile "given.txt" . unlines >> fail "noted"
`,
  });
  const given = async (flags) => {
    await box.fails(["build", ...flags]);
    return box.read("given.txt").split("\n");
  };
  const options = [
    "--greencard-option=g",
    "--hscolour-option=h",
    "--pkg-config-option=p",
    "--tar-option=t",
  ];
  const first = await given(["--cabal-verbose", ...options]);
  for (const word of ["--verbose=verbose", ...options]) assert.ok(first.includes(word), word);
  assert.ok(!first.includes("--disable-library-stripping"));

  const unstripped = ["--no-library-stripping", "--no-executable-stripping"];
  const second = await given(["--cabal-verbosity=silent", ...unstripped]);
  assert.ok(second.includes("--verbose=silent"));
  assert.ok(second.includes("--disable-library-stripping"));
});

Deno.test("--reconfigure configures a package in which nothing has changed", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { "build-type": "Configure", "library": {} }),
  });
  box.write({ "configure": `#!/bin/sh\necho ran >> '${box.path("../configured.txt")}'\n` });
  await box.succeeds("build");
  await box.succeeds("build");
  assert.equal(box.read("../configured.txt"), "ran\n");
  await box.succeeds("build --reconfigure");
  assert.equal(box.read("../configured.txt"), "ran\nran\n");
});

Deno.test("each preprocessor gets its own options", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { library: { "exposed-modules": "A" } }),
  });
  const options = ["--alex-option=for-x", "--c2hs-option=for-chs", "--cpphs-option=for-cpphs"];
  const env = { PATH: `${box.path("../tools")}:${Deno.env.get("PATH")}` };
  for (const [tool, extension] of [["alex", "x"], ["c2hs", "chs"], ["cpphs", "cpphs"]]) {
    box.write({
      [`../tools/${tool}`]: '#!/bin/sh\necho "$@" >&2\nexit 1\n',
      [`A.${extension}`]: "module A where\n",
    });
    Deno.chmodSync(box.path(`../tools/${tool}`), 0o755);
    const { stderr } = await box.fails(["build", ...options], { env });
    assert.deepEqual(new Set(stderr.match(/\bfor-\w+/g)), new Set([`for-${extension}`]), stderr);
    box.write({ [`A.${extension}`]: null });
  }
});

Deno.test("--keep-tmp-files keeps the folder in which a dependency was built", async () => {
  await using hackage = new Hackage();
  hackage.snapshot("lts-1.0", hackage.publish(library("low")));
  using box = new Sandbox({
    ...hackage.configuration(),
    "stack.yaml": "snapshot: lts-1.0\n",
    "a.cabal": cabalFile("a", { library: { "build-depends": "low" } }),
  });
  await box.succeeds("build --only-dependencies --keep-tmp-files");
  const building = "../root/cairn/v1/building";
  const [kept] = Deno.readDirSync(box.path(building));
  assert.ok(box.exists(`${building}/${kept.name}/source/low.cabal`));
});
