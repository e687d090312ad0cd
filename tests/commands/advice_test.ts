import assert from "node:assert/strict";
import { cabalFile, projectFile } from "../support/packages.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";

Deno.test("a project for cabal-install is told of init, from any folder and for any target", async () => {
  using box = new Sandbox({
    "stack.yaml": null,
    "cabal.project": "packages: core\n",
    "core/core.cabal": cabalFile("core", { library: {} }),
  });
  for (const words of ["build", "run", "build .", "test core:spec", "ls dependencies"]) {
    assert.match((await box.fails(words)).stderr, /`cabal.project` here. Run `cairn init`/);
  }
  const below = await box.fails("build", { cwd: "core" });
  assert.ok(below.stderr.includes(`Run \`cairn init\` in \`${box.project}\``), below.stderr);
  box.write({ "cabal.project": null, "../root/global-project/stack.yaml": projectFile([]) });
  assert.match((await box.fails("build core", { cwd: "core" })).stderr, /`core.cabal` here/);
});

Deno.test("a bound on a package that is tied to GHC points to another compiler", async () => {
  using box = new Sandbox();
  for (const name of ["base", "template-haskell", "ghc-boot-th", "containers"]) {
    box.write({ "p.cabal": cabalFile("p", { library: { "build-depends": `${name} <0.1` } }) });
    const { stderr } = await box.fails("build");
    const isTied = name !== "containers";
    assert.equal(stderr.includes(`GHC ${ghcVersion} comes with version`), isTied, stderr);
    assert.equal(stderr.includes(`\`${name}\` is tied to the compiler`), isTied, stderr);
    assert.equal(stderr.includes("cairn update"), !isTied, stderr);
  }
});

Deno.test("a fault in a package that Hpack describes is placed in package.yaml", async () => {
  const manifest = `
    name: p
    dependencies:
    - base
    - mtl
    library:
      exposed-modules:
      - A
      default-extensions: [CPP]
      when:
      - condition: os(plan9)
        dependencies: [text]
    executables:
      tool:
        main: Main.hs
        dependencies:
          containers: ">= 0"
          text: ">= 0"
  `;
  using box = new Sandbox({ "A.hs": "module A where\n", "Main.hs": "main = pure ()\n" });
  const faults = [
    ["- base", "- base < 1", "build", 3],
    ["- mtl", "- absent", "ls dependencies", 4],
    ["- A", "- Absent", "build p:lib", 7],
    ["- A", "- lower", "ide targets", 7],
    ["os(plan9)", "flag(absent)", "build", 10],
    ["main: Main.hs", "main: Absent.hs", "build :tool", 14],
    ['text: ">= 0"', 'text: "< 0.1"', "build --errors-file errors", 17],
  ];
  for (const [from, to, words, line] of faults) {
    box.write({ "package.yaml": manifest.replace(from, to) });
    const { stderr } = await box.fails(words);
    assert.match(stderr, new RegExp(`^package.yaml:${line}:\\d+: error`, "m"));
  }
  assert.match(box.read("errors"), /package.yaml:17:\d+: error/);

  // A Cabal file that Hpack may not replace is the one to mend.
  box.write({ "p.cabal": cabalFile("p", { library: { "build-depends": "absent" } }) });
  assert.match((await box.fails("build")).stderr, /^p.cabal:\d+:\d+: error/m);
});
