import assert from "node:assert/strict";
import { suite, testedPackage } from "../modes/support.ts";
import { cabalFile, projectFile } from "../support/packages.ts";
import { cairnCommand, Sandbox } from "../support/sandbox.ts";
import { isRunning, Loop } from "../support/watching.ts";

const files = {
  "stack.yaml": projectFile(["p"]),
  "p/p.cabal": cabalFile("p", {
    "test-suite h": suite("H.hs", { "build-depends": "hspec" }),
    "test-suite t": suite("T.hs", { "build-depends": "tasty, tasty-hunit, tasty-quickcheck" }),
  }),
  "p/test/H.hs": `
    import Test.Hspec
    main = hspec $ describe "sum" $ do
      it "is fine" True
      it "adds a/b's \\"x\\"" $ readFile "../../answer" >>= (\`shouldBe\` "41")
  `,
  "p/test/T.hs": `
    import Test.Tasty
    import Test.Tasty.HUnit
    import Test.Tasty.QuickCheck
    main = defaultMain $ testGroup "sum" [ testCase "is fine" (pure ())
      , testCase "adds a/b's \\"x\\"" $ readFile "../../answer" >>= (@?= "41")
      , testProperty "holds" $ \\x -> ioProperty $ (\\a -> x < (3 :: Int) || a == "41") <$> readFile "../../answer" ]
  `,
  "../answer": "42",
  "../hook": `cp "$HOOK_FW_ERRORS_FILE" ../errors; echo $HOOK_FW_TEST_FAILURE_COUNT > ../count`,
};

/** Each case as Debian's JUnit reader sees it: suite, name, and the kind and text of its results. */
async function readJunit(box) {
  const script = `import json, junitparser
print(json.dumps([[s.name, c.name, *[x for r in c.result for x in (r._tag, r.text)]]
  for s in junitparser.JUnitXml.fromfile("../junit.xml") for c in s]))`;
  const { stdout, stderr } = await box.run(["/usr/bin/python3", "-c", script]);
  assert.equal(stderr, "");
  return JSON.parse(stdout);
}

const verdictOf = ({ stdout }) => JSON.parse(stdout.trimEnd().split("\n").at(-1));
const quoted = cairnCommand.map((word) => `'${word}'`).join(" ");

Deno.test("real hspec and tasty suites", async (t) => {
  using box = new Sandbox(files);
  const flags = ["--fast", "--json", "--junit", "../junit.xml", "--on-fail", "sh ../hook"];
  const { testFailures } = verdictOf(await box.fails(["test", ...flags]));

  await t.step("give their places to hooks, JSON and JUnit", async () => {
    const places = box.read("../errors").match(/^\S+?:\d+/gm);
    const expected = ["H.hs:4", "T.hs:5", "T.hs:6"].map((place) => box.path(`p/test/${place}`));
    assert.deepEqual(places, expected);
    assert.equal(box.read("../count"), "3\n");
    assert.match(testFailures[1].message, /but got: "42"/);
    assert.deepEqual((await readJunit(box)).map((each) => each.slice(0, 3).join(" ")), [
      `p:test:h sum/adds a/b's "x" failure`,
      "p:test:h sum/is fine",
      `p:test:t sum/adds a/b's "x" failure`,
      "p:test:t sum/holds failure",
      "p:test:t sum/is fine",
    ]);
  });

  await t.step("are rerun one test at a time by the commands given", async () => {
    for (const { rerun } of testFailures) {
      const { stdout, stderr } = await box.run(["sh", "-c", rerun.replace("cairn", quoted)]);
      assert.match(stdout, /1 example, 1 failure|1 out of 1 tests failed/, rerun + stderr);
      assert.doesNotMatch(stderr, /Compiling/);
    }
  });

  await t.step("keep their colours on a terminal, and are still read", async () => {
    const words = ["script", "-qec", `${quoted} test --fast p:h`, "/dev/null"];
    const { code, stdout } = await box.run(words, { env: { TERM: "xterm" } });
    assert.equal(code, 1);
    assert.ok(stdout.includes("\x1b[31m2 examples, 1 failure"), stdout);
    assert.match(stdout, /H\.hs\S*:4:\d+: p:test:h > sum\/adds[^]*rerun: cairn test p:test:h/);
  });

  await t.step("pass in part without being remembered as passed", async () => {
    const { stdout } = await box.succeeds(["test", "--fast", "--match", "sum/is f"]);
    assert.match(stdout, /1 example, 0 failures/);
    assert.match(stdout, /All 1 tests passed/);
    const failed = await box.fails("test --fast --failed");
    assert.match(failed.stdout, /1 example, 1 failure/);
    assert.match(failed.stdout, /2 out of 2 tests failed/);
    assert.match((await box.fails("test --fast --no-rerun-tests")).stdout, /2 out of 3 tests/);
  });

  await t.step("are chosen by typing, and the one that failed runs first", async () => {
    await using loop = new Loop(box, "test --fast --file-watch --no-dynamic-watch -j1");
    await loop.fails(/3 failed tests/);
    await loop.type("match is fine");
    await loop.succeeds();
    await loop.type("failed");
    await loop.fails(/2 out of 2 tests/);
    await loop.type("all");
    await loop.fails(/2 out of 3 tests/);
    await loop.stop();
    box.write({ "../answer": "41" });
    await box.succeeds("test --fast p:h");
    assert.match((await box.succeeds("test --fast -j1")).stdout, /All 3 tests[^]*2 examples/);
  });
});

Deno.test("a suite of no known framework is retried, timed out and reported as a whole", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["a"]),
    ...testedPackage(
      "a",
      `
      import Foreign.C
      import System.Exit
      foreign import ccall system :: CString -> IO CInt
      main = withCString "sh ../../script" system >>= \\code -> if code == 0 then pure () else exitFailure
    `,
    ),
    "../script": String.raw`printf '<a>]]> &amp; \001 \377\n'; exit 1`,
  });
  const test = "test --json --junit ../junit.xml";
  await box.fails(test);
  const [[, , kind, text]] = await readJunit(box);
  assert.deepEqual([kind, text.split("\n")[1]], ["failure", "<a>]]> &amp; ␁ \ufffd"]);

  box.write({ "../script": "echo '### Failure in: x'; [ -e ../../once ] || ! touch ../../once" });
  const flaky = verdictOf(await box.succeeds(`${test} --retries 2`));
  assert.deepEqual([flaky.suites[0].status, flaky.suites[0].attempts], ["flaky", 2]);
  assert.deepEqual([flaky.flakyTests.map(({ name }) => name), flaky.testFailures], [["x"], []]);
  assert.match(box.read("../junit.xml"), /<flakyFailure/);

  box.write({ "../script": "sleep 600 & echo $! > ../../child; echo last words; wait" });
  const late = await box.fails(`${test} --test-suite-timeout 2`);
  assert.match(late.stderr, /last words/);
  assert.ok(!isRunning(box.read("../child").trim()));
  assert.match((await readJunit(box)).join(), /error,.*limit of 2 s\nlast words/);

  box.write({ "a/test/Spec.hs": "main = missing\n" });
  await box.fails(test);
  assert.match((await readJunit(box)).join(), /^build,build,error,[^]*missing/);
  assert.match((await box.fails("test --retries x")).stderr, /`x` is not a count/);
});
