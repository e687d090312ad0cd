import assert from "node:assert/strict";
import * as fc from "fast-check";
import { RebuildGuard } from "../../src/loop/watch/rebuild_guard.ts";

const write = (path, phase = "build", sameContent = false) => ({ path, phase, sameContent });

/** What the guard decides while nobody saves, until it rests. */
function play(guard, writesOfRound) {
  const decisions = [];
  while (decisions.at(-1) !== "rest") {
    assert.ok(decisions.length < 200, "the loop never rests");
    const writes = writesOfRound(decisions.length);
    const skipsHooks = decisions.at(-1) === "catch-up";
    decisions.push(guard.afterRound(writes.filter((w) => !skipsHooks || w.phase === "build")).kind);
  }
  return decisions;
}

Deno.test("a file that the build always rewrites is blamed only after silent pauses", () => {
  const guard = new RebuildGuard();
  const always = () => [write("/count.txt")];
  assert.deepEqual(play(guard, always), ["rebuild", "rebuild", "probe", "probe", "rest"]);
  guard.noteActivity(["/A.hs"]);
  assert.deepEqual(play(guard, always), ["rest"]);
  guard.noteActivity(["/count.txt"]);
  assert.equal(guard.afterRound(always()).kind, "rebuild");
});

Deno.test("blaming the hooks for a file excuses no save of it during the build", () => {
  const guard = new RebuildGuard();
  assert.deepEqual(play(guard, () => [write("/A.hs", "hooks")]).slice(-2), ["catch-up", "rest"]);
  guard.noteActivity(["/B.hs"]);
  assert.equal(guard.afterRound([write("/A.hs"), write("/A.hs", "hooks")]).kind, "rebuild");
});

Deno.test("someone who saves in every round and now and then in a pause is never blamed", () => {
  const guard = new RebuildGuard();
  let pauses = 0;
  for (let round = 0; round < 100; round++) {
    const { kind } = guard.afterRound([write("/page.hamlet")]);
    assert.ok(kind === "rebuild" || kind === "probe");
    if (kind === "probe" && ++pauses % 2 === 0) guard.noteActivity(["/page.hamlet"]);
  }
});

Deno.test("code that is saved during ten builds in a row is rebuilt at once each time", () => {
  const decisions = play(new RebuildGuard(), (round) => (round < 10 ? [write("/A.hs")] : []));
  assert.deepEqual(decisions, [...Array(10).fill("rebuild"), "rest"]);
});

Deno.test("the loop rests whatever its rounds write, and then still builds a save", async () => {
  const writes = fc.array(
    fc.record({
      path: fc.constantFrom("/A.hs", "/b.txt", "/c.txt"),
      phase: fc.constantFrom("build", "hooks"),
      sameContent: fc.boolean(),
    }),
    { minLength: 1, maxLength: 3 },
  );
  await fc.assert(
    fc.property(fc.array(writes, { minLength: 1, maxLength: 4 }), (cycle) => {
      const guard = new RebuildGuard();
      play(guard, (round) => cycle[round % cycle.length]);
      guard.noteActivity([]);
      assert.equal(guard.afterRound([...cycle[0], write("/Other.hs")]).kind, "rebuild");
    }),
    { seed: 1, numRuns: 300 },
  );
});
