import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { dedent, ghcVersion, Sandbox } from "../support/sandbox.ts";

Deno.test("commands that compile nothing answer although the project's GHC is missing", async () => {
  using box = new Sandbox({
    "p.cabal": cabalFile("p", { library: { "exposed-modules": "A" } }),
    "A.hs": "module A where\n",
  });
  const missing = "--compiler ghc-9.2.99";
  await box.succeeds(`clean --omit-this ${missing}`);
  await box.succeeds("build --fast");
  await box.fails(`build ${missing}`);
  assert.match((await box.fails(`clean q ${missing}`)).stderr, /not a project package/);
  await box.succeeds(`clean p ${missing}`);
  assert.match((await box.succeeds("build --fast --no-reuse")).stderr, /Compiling A/);
  const commands = [
    ...["clean", "clean --full", "purge", "ide packages", "ide targets", "config build-files"],
    ...["path --project-root --programs --local-bin", "query locals", "ls tools", "ls snapshots"],
    ...["config set jobs 1", "uninstall"],
  ];
  for (const words of commands) await box.succeeds(`${words} ${missing}`);
});

Deno.test("outside a project, config set writes the global project's file, and makes it if need be", async () => {
  using box = new Sandbox({ "stack.yaml": null });
  const file = "../root/global-project/stack.yaml";
  const { stderr } = await box.succeeds(
    `config set install-ghc false --snapshot ghc-${ghcVersion}`,
  );
  assert.match(stderr, /no effect in the global project's file\n.*`--global`/);
  await box.succeeds("config set system-ghc true");
  const ending = `resolver: ghc-${ghcVersion}\ninstall-ghc: false\nsystem-ghc: true\n`;
  assert.ok(box.read(file).endsWith(ending), box.read(file));
});

Deno.test("the tree of dependencies draws what is below a package once", async () => {
  const needs = { a: "b, c", b: "c", c: "d, e", d: "base", e: "base" };
  using box = new Sandbox({ "stack.yaml": projectFile(Object.keys(needs)) });
  for (const [name, list] of Object.entries(needs)) {
    box.write({
      [`${name}/${name}.cabal`]: cabalFile(name, { library: { "build-depends": list } }),
    });
  }
  const tree = async (words) =>
    (await box.succeeds(`ls dependencies tree --no-include-base ${words}`)).stdout;
  assert.equal(
    await tree("a b"),
    dedent(`
      Packages
      ├─┬ a 1.0
      │ ├─┬ b 1.0
      │ │ └─┬ c 1.0
      │ │   ├── d 1.0
      │ │   └── e 1.0
      │ └── c 1.0 (*)
      └── b 1.0 (*)
    `),
  );
  assert.match(await tree("a --depth 2"), /│ └── c 1.0\n {2}└─┬ c 1.0\n {4}├── d 1.0\n/);
});
