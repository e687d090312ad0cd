import assert from "node:assert/strict";
import { cabalFile, projectFile, stepsOf } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { suite, testedPackage } from "./support.ts";

const runs = (result) => stepsOf(result).filter((step) => /: (test|benchmark)$/.test(step));

Deno.test("`--skip` and the curator leave suites out, and expected failures do not count", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "test-suite good": suite("Good.hs"),
      "test-suite bad": suite("Bad.hs"),
      "benchmark broken": suite("Broken.hs"),
    }),
    "test/Good.hs": "main = pure ()\n",
    "test/Bad.hs": 'main = error "bad" :: IO ()\n',
    "test/Broken.hs": "main = missing\n",
  });
  const curate = (text) => box.write({ "stack.yaml": projectFile(["."], `curator: { ${text} }`) });
  const skipped = await box.succeeds("test --bench --skip bad --skip broken");
  assert.deepEqual(runs(skipped), ["a:test:good: test"]);

  curate("skip-test: [a], skip-bench: [a]");
  assert.deepEqual(stepsOf(await box.succeeds("test --bench")), []);
  assert.deepEqual(runs(await box.succeeds("test :good")), ["a:test:good: test"]);

  curate("expect-test-failure: [a]");
  assert.match((await box.succeeds("test")).stderr, /As expected: Test suite `a:test:bad` failed/);
  assert.match(
    (await box.succeeds("test :good")).stderr,
    /stack\.yaml:3:\d+: warning: .*did not fail/,
  );
  await box.fails("bench");
  curate("expect-benchmark-failure: [a]");
  await box.succeeds("bench");
});

Deno.test("a suite reads stdin unless forbidden, is stopped when late, and reaches the log", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a"]),
    ...testedPackage(
      "a",
      `
      import System.Environment
      import Control.Concurrent
      import Foreign
      import Foreign.C
      import System.IO
      foreign import ccall signal :: CInt -> IntPtr -> IO IntPtr
      main = getArgs >>= \\words -> case words of
        ["echo"] -> getLine >>= putStrLn
        ["hang"] -> signal 15 1 >> putStrLn "deaf to TERM" >> hFlush stdout >> threadDelay 600000000
        _ -> putStrLn "from the suite"
    `,
    ),
  });
  assert.equal((await box.succeeds("test --ta echo", { input: "typed\n" })).stdout, "typed\n");
  const closed = await box.fails("test --ta echo --no-tests-allow-stdin", { input: "typed\n" });
  assert.match(closed.stderr, /end of file/);

  const late = await box.fails(
    "test --ta hang --test-suite-timeout 1 --test-suite-timeout-grace 1",
  );
  assert.match(late.stderr, /`a:test:spec` was stopped after its limit of 1 s/);

  // On a terminal, a suite would otherwise write past Cairn.
  box.write({ "keep": '#!/bin/sh\ncp "$HOOK_FW_LOG_FILE" kept.log\n' });
  const command = [...cairnCommand, "test", "--exec-always", "./keep"].join(" ");
  assert.equal((await box.run(["script", "-qec", command, "/dev/null"])).code, 0);
  assert.match(box.read("kept.log"), /^from the suite$/m);
});

Deno.test("a suite that interprets its package, as doctest does, can load its dependencies", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a", "b"]),
    "a/a.cabal": cabalFile("a", {
      "library": { "exposed-modules": "A", "build-depends": "b" },
      "test-suite spec": suite("Spec.hs", { "build-depends": "ghc, process" }),
    }),
    "a/A.hs": "module A where\nimport B\na = b + 1\n",
    "a/test/Spec.hs":
      'import System.Process\nmain = callProcess "ghc" ["-v0", "A.hs", "-e", "a"]\n',
    "b/b.cabal": cabalFile("b", { library: { "exposed-modules": "B" } }),
    "b/B.hs": "module B where\nb = 41 :: Int\n",
  });
  assert.equal((await box.succeeds("test :spec --fast")).stdout, "42\n");
});

Deno.test("suites run at the same time, unless `concurrent-tests` is off", async () => {
  const main = `
    import System.Environment
    import System.Process
    main = getArgs >>= \\[script] -> getProgName >>= \\name -> callProcess script [name]
  `;
  const stanza = suite("Spec.hs", { "build-depends": "process" });
  using box = new Sandbox({
    "a.cabal": cabalFile("a", { "test-suite one": stanza, "test-suite two": stanza }),
    "test/Spec.hs": main,
    // Neither end of a named pipe opens until the other does.
    "meet": "#!/bin/sh\nif [ $1 = one ]; then echo met > pipe; else cat pipe; fi\n",
    "listen": '#!/bin/sh\nread -r line; echo "start $line" >> log; echo end >> log\n',
  });
  await box.run(["mkfifo", "pipe"]);
  const test = "test --fast -j2 --test-suite-timeout 60 --ta";
  assert.equal((await box.succeeds(`${test} ./meet`)).stdout, "met\n");

  // Only a suite that runs alone is given stdin.
  box.write({ "stack.yaml": projectFile(["."], "concurrent-tests: false") });
  await box.succeeds(`${test} ./listen`, { input: "1\n2\n" });
  assert.equal(box.read("log"), "start 1\nend\nstart 2\nend\n");
});
