import assert from "node:assert/strict";
import { parseAccesses } from "../../src/driver/suites/accesses.ts";
import { cabalFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { Loop } from "../support/watching.ts";

const suite = (name, more = {}) => ({
  [`test-suite ${name}`]: { type: "exitcode-stdio-1.0", "main-is": `${name}.hs`, ...more },
});
const passed = (text) =>
  [...text.matchAll(/Test suite `a:test:(\w+)` passed/g)].map(([, name]) => name).sort();
const observes = Deno.build.os === "linux" && Deno.build.arch === "x86_64";

Deno.test(
  "a file starts a round for the one suite that reads it",
  { ignore: !observes },
  async () => {
    using box = new Sandbox({
      "a.cabal": cabalFile("a", {
        ...suite("own"),
        ...suite("child", { "build-depends": "base, process" }),
        ...suite("lister", { "build-depends": "base, directory" }),
      }),
      "own.hs": `main = do
      appendFile "run.log" "ran" >> writeFile "golden/actual" "ok"
      "ok" <- take 2 <$> readFile "golden/own"
      pure ()`,
      "child.hs": 'import System.Process\nmain = callCommand "cat golden/child"',
      "lister.hs": 'import System.Directory\nmain = listDirectory "cases" >>= print',
      "golden/own": "ok",
      "golden/child": "0",
      "cases/a": "",
    });
    const words = ["test", "--fast", "--file-watch", "--exec", "sh -c 'echo . >> rounds'"];
    await using loop = new Loop(box, words);
    assert.deepEqual(passed(await loop.succeeds()), ["child", "lister", "own"]);
    box.write({ "cases/.a.swp": "", "notes.txt": "" });
    for (
      const [file, name] of [["golden/own", "own"], ["golden/child", "child"], [
        "cases/b",
        "lister",
      ]]
    ) {
      box.write({ [file]: "ok again" });
      const text = await loop.succeeds();
      assert.deepEqual(passed(text), [name]);
      assert.equal(text.match(/already passed/g).length, 2);
    }
    box.write({ "golden/own": "wrong" });
    await loop.fails(/a:test:own` failed/);
    box.write({ "golden/own": "ok" });
    assert.deepEqual(passed(await loop.succeeds()), ["own"]);
    assert.equal(box.read("rounds"), ".\n".repeat(5));
  },
);

Deno.test("an edit to the library of a program reruns the suite that calls it", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "library": { "hs-source-dirs": "src", "exposed-modules": "A" },
      "executable tool": { "main-is": "Tool.hs", "build-depends": "base, a" },
      ...suite("calls", { "build-depends": "base, process" }),
    }),
    "src/A.hs": 'module A where\n{-# NOINLINE word #-}\nword = "first"',
    "Tool.hs": "import A\nmain = putStrLn word",
    "calls.hs": 'import System.Process\nmain = callProcess "tool" []',
  });
  await using loop = new Loop(box, "test --fast --file-watch");
  assert.match(await loop.succeeds(), /first/);
  box.write({ "src/A.hs": box.read("src/A.hs").replace("first", "second") });
  assert.match(await loop.succeeds(), /second/);
});

Deno.test("a child that escapes observation makes the suite depend on every file", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", suite("hidden", { "build-depends": "base, process" })),
    "hidden.hs": 'import System.Process\nmain = callCommand "env -i /bin/cat golden/a other"',
    "golden/a": "one",
    "other": "two",
  });
  const run = async () => (await box.succeeds("test --fast --no-rerun-tests")).stdout;
  assert.match(await run(), /one\s*two/);
  assert.equal(await run(), "");
  box.write({ other: "three" });
  assert.match(await run(), /three/);
  await using loop = new Loop(box, "test --fast --file-watch");
  await loop.succeeds();
  box.write({ "golden/a": "four" });
  assert.match(await loop.succeeds(), /four/);
});

Deno.test("passes are remembered by content, until a failure contradicts one", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", suite("spec")),
    "spec.hs": `import System.Environment
main = do
  Nothing <- lookup "BREAK" <$> getEnvironment
  readFile "golden" >>= putStr`,
    "golden": "one",
  });
  const words = "test --fast --no-rerun-tests";
  const runs = async (options) =>
    !/already passed/.test((await box.succeeds(words, options)).stderr);
  assert.ok(await runs());
  box.write({ golden: "two" });
  assert.ok(await runs());
  box.write({ golden: "one" });
  assert.ok(!await runs());
  assert.ok(await runs({ env: { HSPEC_MATCH: "some" } }));
  await box.fails("test --fast", { env: { BREAK: "1" } });
  await box.succeeds("test --fast --ta other");
  assert.ok(await runs());
  assert.ok(!await runs());
});

Deno.test("observation is complete only if each program that was started has begun", () => {
  const parse = (...lines) =>
    parseAccesses(lines.map((it) => `${it.padEnd(2)}- 0 0 0 \0`).join(""), String).isComplete;
  assert.ok(parse("b"));
  assert.ok(parse("b", "x", "n", "x", "b"));
  assert.ok(!parse());
  assert.ok(!parse("b", "x"));
  assert.ok(!parse("b", "?"));
});

Deno.test(
  "a system call of an observed suite keeps its arguments",
  { ignore: !observes },
  async () => {
    // `mmap` takes all six. It refuses an offset that is not a whole number of pages.
    using box = new Sandbox({
      "a.cabal": cabalFile("a", suite("own")),
      "own.hs": `
      foreign import ccall syscall :: Int -> Int -> Int -> Int -> Int -> Int -> Int -> IO Int
      main = mapM (syscall 9 0 4096 1 34 (-1)) [0, 1] >>= print . map (> 0)
    `,
    });
    assert.equal((await box.succeeds("test --fast")).stdout, "[True,False]\n");
  },
);
