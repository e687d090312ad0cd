import assert from "node:assert/strict";
import { resolve } from "node:path";
import { cabalFile, projectFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const libraryPackage = (name, fields = {}, body = "") => ({
  [`${name}/${name}.cabal`]: cabalFile(name, {
    library: { "exposed-modules": name.toUpperCase(), ...fields },
  }),
  [`${name}/${name.toUpperCase()}.hs`]: `module ${name.toUpperCase()} where\n${body}`,
});

const planned = async (box, words, options) =>
  (await box.succeeds(["build", "--dry-run", ...words], options)).stdout.trim().split("\n")
    .map((line) => line.split(": ")[0]).sort();

Deno.test("targets choose components, and a dry run builds none", async () => {
  const suite = { "type": "exitcode-stdio-1.0", "main-is": "Main.hs" };
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    ...libraryPackage("a"),
    "b/b.cabal": cabalFile("b", {
      "executable tool": { "main-is": "Main.hs", "build-depends": "a" },
      "executable off": { "main-is": "Main.hs", "buildable": "False" },
      "test-suite check": suite,
      "benchmark check-speed": suite,
    }),
    "b/Main.hs": "main = pure ()\n",
  });
  assert.deepEqual(await planned(box, []), ["a:lib", "b:exe:tool"]);
  assert.deepEqual(await planned(box, ["a"]), ["a:lib"]);
  assert.deepEqual(await planned(box, ["."], { cwd: "a" }), ["a:lib"]);
  assert.deepEqual(await planned(box, [":check", "b:check-speed"]), [
    "b:bench:check-speed",
    "b:test:check",
  ]);
  assert.deepEqual(await planned(box, ["b", "--test"]), ["a:lib", "b:exe:tool", "b:test:check"]);
  assert.equal((await box.run(["find", ".", "-name", "*.o"])).stdout, "");

  assert.match((await box.fails("build b:exe:tol")).stderr, /Did you mean `b:exe:tool`/);
  assert.match((await box.fails("build :off")).stderr, /buildable: False/);
  assert.match((await box.fails("build nothing")).stderr, /no package of that name/);
  assert.match((await box.fails("build --flag a:x")).stderr, /`a` has no such flag/);
});

Deno.test("a plan that cannot be met names the chain and the place", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    ...libraryPackage("a", { "build-depends": "b >= 2" }),
    ...libraryPackage("b", { "build-depends": "absent" }),
  });
  const { stderr } = await box.fails("build a");
  assert.match(stderr, /^a\/a\.cabal:\d+/m);
  assert.match(stderr, /a:lib needs `b >=2`, but the project has version 1\.0/);
  assert.match((await box.fails("build a --allow-newer")).stderr, /a:lib -> b:lib needs `absent`/);
  box.write(libraryPackage("b", { "build-depends": "a" }));
  assert.match((await box.fails("build a --allow-newer")).stderr, /cycle: a:lib -> b:lib -> a:lib/);
});

Deno.test("--keep-going builds what it can, and errors come last with paths that resolve", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b", "c"]),
    ...libraryPackage("a", {}, "a = missing\n"),
    ...libraryPackage("b", { "build-depends": "a" }),
    ...libraryPackage("c"),
  });
  const result = await box.fails("build --keep-going -j1", { cwd: "b" });
  assert.equal(result.code, 1);
  assert.deepEqual(stepsOf(result), ["a:lib: compile", "c:lib: archive", "c:lib: compile"]);
  const [, path] = /c:lib: archive[^]*^(\S+):2:5: error/m.exec(result.stderr);
  assert.equal(resolve(box.path("b"), path), box.path("a/A.hs"));
  assert.deepEqual(await planned(box, []), ["a:lib", "b:lib"]);

  await box.succeeds("build c --fast");
  await box.succeeds("clean c --omit-this");
  assert.deepEqual(await planned(box, ["c"]), ["Nothing to build."]);
  assert.deepEqual(await planned(box, ["c", "--fast"]), ["c:lib"]);
  await box.succeeds("clean c");
  assert.deepEqual(await planned(box, ["c"]), ["c:lib"]);
});

Deno.test("suites run in their package with their arguments, and a failure fails the build", async () => {
  const suite = { "type": "exitcode-stdio-1.0", "main-is": "Main.hs" };
  using box = new Sandbox({
    "stack.yaml": projectFile(["a"]),
    "a/a.cabal": cabalFile("a", { "test-suite check": suite, "benchmark speed": suite }),
    "a/verdict": "0",
    "a/Main.hs": `
      import System.Environment
      import System.Exit
      main = do
        print =<< getArgs
        verdict <- readFile "verdict"
        if verdict == "0" then pure () else exitWith (ExitFailure 3)
    `,
  });
  assert.equal((await box.succeeds(["test", "--ta", '"a b" c'])).stdout, '["a b","c"]\n');
  assert.equal((await box.succeeds("test")).stdout, "[]\n");
  assert.equal((await box.succeeds("test --no-rerun-tests")).stdout, "");
  assert.equal((await box.succeeds("test --no-run-tests")).stdout, "");
  assert.equal((await box.succeeds("bench --ba quick")).stdout, '["quick"]\n');
  box.write({ "a/verdict": "1" });
  const { code, stderr } = await box.fails("test");
  assert.equal(code, 1);
  assert.match(stderr, /Test suite `a:test:check` failed with exit code 3/);
});

Deno.test("options reach the packages that they are for, the named package's last", async () => {
  const report = "#if LEVEL != WANTED\n#error wrong\n#endif\n";
  const cpp = (wanted) => ({ "default-extensions": "CPP", "cpp-options": `-DWANTED=${wanted}` });
  const level = (value) => `-ULEVEL -DLEVEL=${value}`;
  using box = new Sandbox({
    "stack.yaml": projectFile(
      ["a", "b", "c"],
      `apply-ghc-options: targets
ghc-options: { $everything: ${level(1)}, $locals: ${level(2)}, $targets: ${level(3)}, c: ${
        level(5)
      } }`,
    ),
    ...libraryPackage("a", cpp(2), report),
    ...libraryPackage("b", { ...cpp(4), "build-depends": "a" }, report),
    ...libraryPackage("c", cpp(5), report),
  });
  await box.succeeds(["build", "b", "c", "--ghc-options", level(4)]);
  await box.fails("build b");
});
