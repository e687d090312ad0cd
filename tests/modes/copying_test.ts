import assert from "node:assert/strict";
import { Hackage } from "../support/hackage.ts";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { doesNothing, pathOf, workOf } from "./support.ts";

Deno.test("`install` copies stripped executables, and again when a copy is gone or replaced", async () => {
  const program = { "main-is": "Main.hs", "ghc-options": "-dynamic" };
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { "executable one": program, "executable two": program }),
    "Main.hs": 'main = putStrLn "first"\n',
  });
  const copy = "../home/.local/bin/one";
  const prints = async (path) => (await box.run([box.path(path)])).stdout;
  const sections = async (path) => (await box.run(["readelf", "-S", path])).stdout;

  const first = await box.succeeds("install :one --fast");
  assert.match(first.stderr, /warning: `.*\.local\/bin` is not on the `PATH`/);
  assert.equal(await prints(copy), "first\n");
  assert.match(await sections(copy), /\.text/);
  assert.doesNotMatch(await sections(copy), /\.symtab/);
  assert.ok(!box.exists("../home/.local/bin/two"));
  await doesNothing(box, "install :one --fast");

  for (const damage of [null, "#!/bin/sh\n"]) {
    box.write({ [copy]: damage });
    assert.deepEqual(workOf(await box.succeeds("install :one --fast")), ["a:exe:one: copy"]);
    assert.equal(await prints(copy), "first\n");
  }
  await box.fails("install :one --fast --strip-option=--no-such-option");
  assert.deepEqual([...Deno.readDirSync(box.path(`${copy}/..`))].map(({ name }) => name), ["one"]);

  const env = { PATH: `${box.path("out")}:${box.variables.PATH}` };
  const words = "build :one --fast --copy-bins --local-bin-path out --no-executable-stripping";
  assert.doesNotMatch((await box.succeeds(words, { env })).stderr, /warning/);
  assert.match(await sections("out/one"), /\.symtab/);
  box.write({ "stack.yaml": projectFile(["."], "local-bin-path: debug") });
  await box.succeeds("install :one --fast --no-strip");
  assert.match(await sections("debug/one"), /\.debug_info/);

  await box.succeeds("build :one --fast --copy-compiler-tool");
  assert.equal(
    (await box.run([`${await pathOf(box, "compiler-tools-bin")}/one`])).stdout,
    "first\n",
  );
});

Deno.test("`install` takes a package from the index", async () => {
  await using hackage = new Hackage();
  hackage.publish({
    "tool.cabal": cabalFile("tool", {
      "executable tool": { "main-is": "Main.hs", "ghc-options": "-dynamic -O0" },
    }),
    "Main.hs": 'main = putStrLn "from the index"\n',
  });
  using box = new Sandbox({ ...hackage.configuration(), "stack.yaml": projectFile([]) });
  await box.succeeds("install tool --local-bin-path out");
  assert.equal((await box.run([box.path("out/tool")])).stdout, "from the index\n");
});

Deno.test("`--ddump-dir` gathers GHC's dumps, and `--force-dirty` compiles each time", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { library: { "exposed-modules": "A" } }),
    "A.hs": "module A where\nanswer = ()\n",
  });
  const build = ["build", "--fast", "--ghc-options", "-ddump-to-file -ddump-simpl"];
  await box.succeeds([...build, "--ddump-dir", "dumps"]);
  assert.match(box.read("dumps/a/lib-a/objects/A.dump-simpl"), /answer/);
  assert.match(
    (await box.succeeds([...build, "--force-dirty", "--dry-run"])).stdout,
    /^a:lib: compile/,
  );
  await doesNothing(box, build);
  for (const _ of [1, 2]) {
    assert.ok(workOf(await box.succeeds([...build, "--force-dirty"])).includes("a:lib: compile"));
  }
});
