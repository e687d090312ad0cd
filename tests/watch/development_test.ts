import assert from "node:assert/strict";
import { walk } from "../../src/platform/files/files.ts";
import { cabalFile, projectFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { Loop } from "../support/watching.ts";

const steps = (stderr) => stepsOf({ stderr });
const low = (body, more = "") => `module Low where\nlow :: String\nlow = ${body}\n${more}`;
const main = 'import Mid\nmain = putStrLn ("got " ++ mid)\n';

function project(files = {}) {
  const program = { "main-is": "Main.hs", "hs-source-dirs": "main", "build-depends": "mid" };
  return new Sandbox({
    "stack.yaml": projectFile(["low", "mid"]),
    "low/low.cabal": cabalFile("low", { library: { "exposed-modules": "Low" } }),
    "low/Low.hs": low('"one"'),
    "mid/mid.cabal": cabalFile("mid", {
      "library": { "exposed-modules": "Mid", "build-depends": "low" },
      "executable app": program,
      "test-suite spec": { ...program, type: "exitcode-stdio-1.0" },
    }),
    "mid/Mid.hs": "module Mid where\nimport Low\nmid :: String\nmid = low\n",
    "mid/main/Main.hs": main,
    ...files,
  });
}

const installed = async (box) => (await box.succeeds("exec app")).stdout;
const isDynamic = async (box) =>
  /libHSlow/.test((await box.succeeds(["exec", "--", "sh", "-c", "ldd $(which app)"])).stdout);

Deno.test("while watching, an edit links only its library, and programs keep working", async () => {
  using box = project();
  await using loop = new Loop(box, "test --fast --file-watch --exec app");
  assert.equal((await loop.succeeds()).match(/got one/g).length, 2);
  assert.ok(await isDynamic(box));
  assert.deepEqual(
    walk(box.path(".stack-work")).filter((it) => /\.(a|o|hi)$/.test(it) && it.includes("lib-")),
    [],
  );

  for (const word of ["two", "three", "four"]) {
    box.write({ "low/Low.hs": low(`"${word}"`) });
    const round = await loop.succeeds();
    assert.equal(round.match(new RegExp(`got ${word}`, "g")).length, 2, round);
    assert.deepEqual(steps(round), ["low:lib: compile", "low:lib: link", "mid:test:spec: test"]);
  }
  const loaded = walk(box.path(".stack-work/cairn/v1/loaded")).filter((it) => /HSlow/.test(it));
  assert.equal(loaded.length, 4, "each program keeps its libraries of this round and the last");

  // The library is made anew, and no longer has what the installed program needs.
  box.write({ "low/Low.hs": "module Low where\nrenamed = ()\n" });
  await loop.fails(/not in scope: low/);
  assert.equal(await installed(box), "got four\n");

  // The loader would miss this only once the function is called.
  const missing = 'foreign import ccall "no_such_function" missing :: IO ()\n';
  box.write({ "low/Low.hs": low('"five"', missing) });
  await loop.fails(/no_such_function/);
  box.write({ "low/Low.hs": low('"six"') });
  assert.match(await loop.succeeds(), /got six/);
  await loop.stop();

  await box.succeeds("build --fast");
  assert.ok(!await isDynamic(box));
  await using again = new Loop(box, "test --fast --file-watch --no-reuse --no-warm-check");
  assert.deepEqual(steps(await again.succeeds()), ["mid:test:spec: test"]);
  await again.stop();
  await box.succeeds("clean");
  assert.equal(await installed(box), "got six\n");
});

Deno.test("a round puts back what was removed, also where the edit did not reach", async () => {
  using box = project();
  await using loop = new Loop(box, "build mid --fast --file-watch --no-warm-check --exec app");
  await loop.succeeds();
  const lost = /^cairn\/.*(\/mid-[^/]*\.conf|installed\.json|\/bin\/app|\/Mid\.dyn_o)$/;
  const files = () => walk(box.path(".stack-work")).filter((path) => lost.test(path));
  const before = files();
  assert.ok(before.length >= 5, `${before}`);
  for (const [index, removed] of [[], ...before.map((path) => [path])].entries()) {
    for (const path of removed) Deno.removeSync(box.path(`.stack-work/${path}`));
    box.write({ "low/Low.hs": low(`"edit ${index}"`) });
    assert.match(await loop.succeeds(), new RegExp(`got edit ${index}`));
    assert.deepEqual(files(), before);
  }
});
