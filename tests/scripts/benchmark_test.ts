import assert from "node:assert/strict";
import { generatedProject } from "../../scripts/benchmark/generated_project.ts";
import { facadeOf, layOut } from "../../scripts/benchmark/layout.ts";
import { chooseScenarios } from "../../scripts/benchmark/options.ts";
import { NO_EDITS } from "../../scripts/benchmark/project.ts";
import { realProject } from "../../scripts/benchmark/real_project.ts";
import { showForPage, showResults, summarise } from "../../scripts/benchmark/results.ts";
import { SCENARIOS } from "../../scripts/benchmark/scenarios.ts";
import { TOOLS } from "../../scripts/benchmark/tools.ts";
import { Workspace } from "../../scripts/benchmark/workspace.ts";
import { speedChart } from "../../scripts/reference/chart.ts";
import { ghcVersion, Sandbox } from "../support/sandbox.ts";

Deno.test("a generated project has the size asked for, and its program needs every module", () => {
  for (const [packageCount, modules] of [[1, 1], [3, 10], [9, 200], [90, 2000]]) {
    const packages = layOut({ packages: packageCount, modules, seed: 1 });
    const reached = new Set([facadeOf(packages.at(-1))]);
    for (const module of reached) module.imports.forEach((each) => reached.add(each));
    assert.equal(packages.length, packageCount);
    assert.equal(packages.flatMap((each) => each.modules).length, modules);
    assert.equal(reached.size, modules);
  }
});

Deno.test("the seed alone decides the generated project", () => {
  const files = (seed) =>
    generatedProject(layOut({ packages: 4, modules: 20, seed }), "9").files(NO_EDITS);
  assert.deepEqual(files(1), files(1));
  assert.notDeepEqual(files(1), files(2));
});

Deno.test("the benchmark accepts a build that shows every edit and rejects a stale one", async () => {
  using box = new Sandbox();
  const tool = TOOLS.ghc();
  const project = generatedProject(layOut({ packages: 2, modules: 2, seed: 1 }), ghcVersion);
  const workspace = new Workspace(tool, project, box.project, new AbortController().signal);
  for (const kind of ["main", "body", "interface"]) workspace.edit(kind);
  await workspace.build();
  tool.build = () => ["true"];
  workspace.edit("body");
  await assert.rejects(workspace.build(), /built prints `edit 1: \d+`, not `edit 1: \d+`/);
});

Deno.test("real packages are edited in the module that most others import, and one GHC builds them", async () => {
  const cabalFile = (name, modules, more) =>
    `cabal-version: 2.4\nname: ${name}\nversion: 1.2\nlibrary\n  exposed-modules: ${modules}\n${more}`;
  using box = new Sandbox({
    "given/low/low.cabal": cabalFile("low", "Other, Low", "  build-depends: base\n"),
    "given/low/Other.hs": "module Other where\n",
    "given/low/Low.hs": "module Low -- (not here)\n  {- nor (here) -} (low) where\nlow = 'l'\n",
    "given/high/high.cabal": cabalFile(
      "high",
      "High",
      "  build-depends: base, low\n  default-extensions: CPP\n",
    ),
    "given/high/High.hs":
      "module High where\n#if MIN_VERSION_low(1,2,0)\nimport Low\n#endif\nhigh = low\n",
  });
  const project = await realProject(`${box.project}/given`, [], ghcVersion);
  assert.deepEqual(project.size, { packages: 2, modules: 3 });
  assert.ok("low/Low.hs" in project.files(NO_EDITS));
  const copy = `${box.project}/copy`;
  const workspace = new Workspace(TOOLS.ghc(), project, copy, new AbortController().signal);
  for (const kind of ["main", "body", "interface"]) workspace.edit(kind);
  await workspace.build();
  workspace.setBroken(true);
  await assert.rejects(workspace.build(), /Couldn't match/);
});

Deno.test("results give medians, and say which targets were missed", () => {
  const samples = (...times) => times.map((seconds) => ({ seconds, peakBytes: seconds * 1e7 }));
  const result = summarise(
    { title: "Cold", targets: { stack: 0.5, ghc: 1.15 } },
    new Map([["cairn", samples(10, 2, 3)], ["stack", samples(5, 7)], ["ghc", samples(2)]]),
  );
  const text = showResults([result], ["cairn", "stack", "ghc"]).replace(/ +/g, " ");
  assert.match(text, /^\| Cold \| 3.000 \| 6.000 \| 2.000 \|$/m);
  assert.match(text, /^\| Cold \| 0.50 \(0.5, met\) \| 1.50 \(1.15, MISSED\) \| 100 MB \|$/m);
});

Deno.test("a target that is a margin is shown in milliseconds", () => {
  const shown = (seconds) => {
    const samples = new Map([["cairn", [{ seconds }]], ["ghc", [{ seconds: 0.05 }]]]);
    const result = summarise({ title: "Save", targets: {}, margins: { ghc: 0.06 } }, samples);
    return showResults([result], ["cairn", "ghc"]);
  };
  assert.match(shown(0.1), /\+50 ms \(\+60 ms, met\)/);
  assert.match(shown(0.12), /\+70 ms \(\+60 ms, MISSED\)/);
});

Deno.test("a scenario has its own count of samples, and brings the cold build that it is judged by", () => {
  assert.deepEqual([...chooseScenarios("body,main:4", 2)], [["main", 4], ["body", 6]]);
  assert.deepEqual([...chooseScenarios("worktree:5", 2)], [["cold", 2], ["worktree", 5]]);
  assert.deepEqual([...chooseScenarios("branch,cold:1", 2)], [["cold", 1], ["branch", 2]]);
  assert.deepEqual([...chooseScenarios("tenfold:1", 2)], [["test", 6], ["tenfold", 1]]);
  assert.throws(() => chooseScenarios("cold:0", 1), /Cannot use `0` for `--scenarios`/);
  assert.throws(() => chooseScenarios("warm:1", 1), /Cannot use `warm` for `--scenarios`/);
});

Deno.test("a build that reuses is shown as a share of the cold one, with what it compiled", () => {
  const cold = summarise(SCENARIOS.cold, new Map([["cairn", [{ seconds: 10 }]]]));
  const samples = new Map([["cairn", [{ seconds: 2, facts: { "modules compiled": 3 } }]]]);
  const text = showResults([cold, summarise(SCENARIOS.worktree, samples, cold)], ["cairn"]);
  assert.match(text, /^\| New worktree +\| 0.200 \(0.1, MISSED\) +\| 3 +\|$/m);
});

Deno.test("the table for the performance page marks a miss, and gives the chart", () => {
  const times = Object.entries({ cairn: 17.96, stack: 30, cabal: 0.5, ghc: 18 });
  const samples = new Map(times.map(([tool, seconds]) => [tool, [{ seconds }]]));
  const page = `${showForPage([summarise(SCENARIOS.cold, samples)])}\n`;
  assert.match(page, /\| \*\*0.60\*\* \| 0.55 +\| 1.00 /);
  assert.match(speedChart(page), /Cairn 18.0 s[^]*Stack 30.0 s[^]*cabal 0.500 s/);
});

Deno.test("no edit repeats a content, even after a return to an earlier one", () => {
  using box = new Sandbox();
  const project = generatedProject(layOut({ packages: 1, modules: 1, seed: 1 }), ghcVersion);
  const workspace = new Workspace(TOOLS.ghc(), project, box.project, new AbortController().signal);
  const contents = [1, 2].map(() => {
    workspace.checkOut(NO_EDITS);
    workspace.edit("body");
    return box.read("part0/src/Part0/Unit0.hs");
  });
  assert.notEqual(...contents);
});

Deno.test("a save is timed to a result that shows it, and a stale result is refused", async () => {
  using box = new Sandbox();
  const project = generatedProject(layOut({ packages: 1, modules: 1, seed: 1 }), ghcVersion);
  const tool = TOOLS.ghc();
  tool.watch.reload = "return ()";
  const workspace = new Workspace(tool, project, box.project, new AbortController().signal);
  await assert.rejects(SCENARIOS.test.samples(workspace).next(), /ghc ran gives \d+, not \d+/);
});

Deno.test("the memory of resident compilers is judged against GHCi's", () => {
  const samples = new Map([
    ["cairn", [{ seconds: 1, compilerBytes: 2e8 }, { seconds: 1, compilerBytes: 3e8 }]],
    ["ghc", [{ seconds: 1, compilerBytes: 2e8 }]],
  ]);
  const text = showResults([summarise(SCENARIOS.test, samples)], ["cairn", "ghc"]);
  assert.match(text, /\| 300 MB +\| 200 MB +\| 1.50 \(1.3, MISSED\)/);
});

Deno.test("a cold build that compiles too little is refused", async () => {
  const build = () => ({ seconds: 1, facts: { "modules compiled": 2 } });
  const workspace = {
    tool: { name: "cairn" },
    project: { size: { modules: 2 } },
    reset() {},
    build,
  };
  await assert.rejects(SCENARIOS.cold.samples(workspace).next(), /compiled 2 modules/);
});
