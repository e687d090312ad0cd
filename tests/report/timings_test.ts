import assert from "node:assert/strict";
import { timingsPage } from "../../src/report/timings/page.ts";
import { Timeline } from "../../src/report/timings/timeline.ts";
import { cabalFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

/** Steps are `[subject, action, start, end]`. */
function timelineOf(prerequisites, steps) {
  let now = 0;
  const timeline = new Timeline(() => now);
  timeline.emit({ kind: "planned", subjects: [], packages: [], prerequisites });
  const events = steps.flatMap(([subject, action, start, end]) => [
    [start, { kind: "step-started", step: { subject, action }, reason: '"A<b>.hs" changed' }],
    [end, { kind: "step-finished", step: { subject, action }, outcome: "success" }],
  ]);
  for (const [time, event] of events.sort(([a], [b]) => a - b)) {
    now = time;
    timeline.emit(event);
  }
  return timeline;
}

const pathOf = (timeline) =>
  timeline.criticalPath().map(({ step }) => `${step.subject} ${step.action}`);

Deno.test("the critical path follows what is needed, and not the wait for a free job", () => {
  const graph = { "a:lib": [], "b:lib": ["a:lib"], "c:exe:c": ["b:lib"], "c:exe:other": [] };
  const timeline = timelineOf(graph, [
    ["a-1.0", "download", 0, 10],
    ["a:lib", "compile", 10, 40],
    ["a:lib", "archive", 40, 55],
    ["c:exe:other", "compile", 0, 45],
    ["c:exe:c", "compile", 45, 70],
    ["c:exe:c", "link", 70, 80],
  ]);
  const expected = ["a-1.0 download", "a:lib compile", "c:exe:c compile", "c:exe:c link"];
  assert.deepEqual(pathOf(timeline), expected);
});

Deno.test("a step on a whole package waits for what any of its components needs", () => {
  const graph = { "a:lib": [], "b:lib": ["a:lib"] };
  const timeline = timelineOf(graph, [["a", "build", 0, 10], ["b", "build", 10, 15]]);
  assert.deepEqual(pathOf(timeline), ["a build", "b build"]);
});

Deno.test("the timings page places bars by time, escapes names and fetches nothing", () => {
  const timeline = timelineOf({}, [["a:lib", "compile", 500, 2000]]);
  const page = timingsPage(timeline, "<i>", 2);
  assert.match(page, /left: 25.00%; width: 75.00%/);
  assert.doesNotMatch(page, /<i>|A<b>|<script|src=|href=|url\(/);
});

Deno.test("--timings draws the steps that ran, whether there were none or one failed", async () => {
  using box = new Sandbox({
    "app.cabal": cabalFile("app", {
      "library": { "exposed-modules": "A", "hs-source-dirs": "a" },
      "library b": { "exposed-modules": "B", "hs-source-dirs": "b", "build-depends": "app" },
    }),
    "a/A.hs": "module A where",
    "b/B.hs": "module B where\nimport A",
  });
  const file = ".stack-work/cairn/v1/timings.html";
  const rows = (kind) =>
    [...box.read(file).matchAll(new RegExp(`<tr class="${kind}".*?<td>(\\S+ \\w+)`, "g"))]
      .map(([, name]) => name);

  const built = await box.succeeds("build --timings");
  assert.ok(built.stderr.includes(box.path(file)));
  assert.deepEqual(rows("success.*?").sort(), stepsOf(built));
  const compiled = rows("success critical").filter((name) => name.endsWith("compile"));
  assert.deepEqual(compiled, ["app:lib: compile", "app:lib:b: compile"]);

  await box.succeeds("build --timings");
  assert.match(box.read(file), /<p>0 steps in /);

  box.edit("b/B.hs", "import A", "import Absent");
  await box.fails("build --timings");
  assert.deepEqual(rows("failure critical"), ["app:lib:b: compile"]);
});

Deno.test("a replay runs side by side what does not wait for each other, longest chain first", () => {
  const graph = { "a:lib": [], "b:lib": [], "c:lib": [], "d:lib": ["c:lib"] };
  const timeline = timelineOf(graph, [
    ["a:lib", "compile", 0, 1000],
    ["b:lib", "compile", 1000, 2000],
    ["c:lib", "compile", 2000, 3000],
    ["d:lib", "compile", 3000, 4500],
  ]);
  assert.deepEqual([1, 2, 8].map((workers) => timeline.replay(workers)), [4500, 2500, 2500]);
  assert.match(timingsPage(timeline, "project", 1), /take 2.50 s with 8 and 2.50 s with 64/);
});
