import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Killed, objectOf, World } from "./world.ts";

async function built(listed = ["A", "B", "C"]) {
  const world = new World({ A: "+1 read:h", B: "use:A warn", C: "run:B", h: "1" }, listed);
  assert.deepEqual(await world.build(), ["A", "B", "C", "link"]);
  return world;
}

Deno.test("a second build runs nothing, and shows the warnings again", async () => {
  const world = await built();
  assert.deepEqual(await world.build(), []);
  assert.deepEqual(world.warnings, ["use:A warn"]);
});

Deno.test("an edit runs its part and those that follow it, and says why", async () => {
  const world = await built();
  world.save({ A: "+1 read:h body" });
  assert.deepEqual(await world.build(), ["A", "C", "link"]);
  assert.deepEqual(world.reasons, ["`A.src` changed", "`out/A.o` changed"]);
  assert.deepEqual(world.warnings, ["use:A warn"]);
  world.save({ A: "+2 read:h body" });
  assert.deepEqual(await world.build(), ["A", "B", "C", "link"]);
  assert.deepEqual(world.warnings, ["use:A warn"]);
});

Deno.test("a file or a part that only the tool knew of is followed from then on", async () => {
  const world = await built(["C"]);
  assert.deepEqual(await world.build(), []);
  world.save({ h: "2" });
  assert.deepEqual(await world.build(), ["A", "C", "link"]);
  assert.equal(world.reasons[0], "`h` changed");
});

Deno.test("an output that comes out the same stops the build there", async () => {
  const world = await built();
  world.disk.files.delete(objectOf("C"));
  assert.deepEqual(await world.build(), ["C"]);
  assert.deepEqual(world.reasons, ["`out/C.o` is gone"]);
});

Deno.test("a change of the action's own values discards every part", async () => {
  const world = await built();
  world.options = "-O2";
  assert.deepEqual(await world.build(), ["A", "B", "C", "link"]);
  assert.equal(world.reasons[0], "options changed");
});

Deno.test("a failure keeps the parts that were finished before it", async () => {
  const world = new World({ A: "", B: "use:A bad" }, ["B"]);
  await assert.rejects(world.build(), /B does not compile/);
  await assert.rejects(world.build(), /B does not compile/);
  assert.deepEqual(world.compiler.ran, ["B"]);
});

Deno.test("a source that is written while the tool reads it is compiled again", async () => {
  const world = await built();
  world.save({ B: "use:A" });
  world.compiler.onModule = (name) => name === "B" && world.save({ B: "use:A" });
  await world.build();
  assert.deepEqual(world.disk.unsettled, ["/p/B.src"]);
  world.compiler.onModule = () => {};
  assert.deepEqual(await world.build(), ["B", "C"]);
});

Deno.test("a dry run names every action that may run, with its command, and writes nothing", async () => {
  const world = await built();
  world.save({ C: "run:B more" });
  world.disk.writesLeft = 0;
  assert.deepEqual(await world.build({ planned: new Set() }), []);
  const [compile, link] = world.events.filter(({ kind }) => kind === "action-planned");
  assert.deepEqual([compile.reason, link.reason], ["`C.src` changed", "`out/C.o` changed"]);
  assert.deepEqual(compile.outputs, ["${project}/out/C.o"]);
  assert.deepEqual(link.operations, [
    { kind: "run", program: "link", arguments: ["A", "B", "C"], directory: "${project}" },
  ]);
});

Deno.test("a damaged line of the log costs only its own work", async () => {
  const world = await built();
  const log = world.disk.readText("/p/out/log");
  world.disk.save("/p/out/log", log.replace(/(link"\t\{"state":"done",")values/, "$1valuez"));
  assert.deepEqual(await world.build(), ["link"]);
});

Deno.test("the log does not grow without end", async () => {
  const world = await built();
  for (let round = 0; round < 200; round++) {
    world.save({ C: `run:B ${round}` });
    assert.deepEqual(await world.build(), ["C", "link"]);
  }
  assert.ok(world.disk.readText("/p/out/log").split("\n").length < 600);
});

const NAMES = ["A", "B", "C", "D"];
const edit = fc.record({
  module: fc.nat(NAMES.length - 1),
  words: fc.subarray(["+1", "+2", "body", "warn", "read:h", "bad", "use:", "run:"], {
    maxLength: 3,
  }),
  imported: fc.nat(),
});
const move = fc.oneof(
  { weight: 4, arbitrary: fc.record({ edit }) },
  fc.record({ header: fc.nat(2) }),
  fc.record({ options: fc.constantFrom("-O0", "-O1") }),
  fc.record({ listed: fc.subarray(NAMES, { minLength: 1 }) }),
  fc.record({ damaged: fc.constantFrom(...NAMES.map(objectOf), "/p/out/program", "/p/out/log") }),
  { weight: 2, arbitrary: fc.record({ builds: fc.constant(true) }) },
  { weight: 2, arbitrary: fc.record({ killedAfter: fc.nat(14) }) },
  fc.record({ stoppedAt: fc.constantFrom(...NAMES) }),
  fc.record({ editDuringBuild: edit, isUndone: fc.boolean() }),
);

/** A module imports only from those before it. */
function filesOf({ module, words, imported }) {
  const text = words.filter((word) => module > 0 || !word.endsWith(":"))
    .map((word) => word.endsWith(":") ? word + NAMES[imported % module] : word);
  return { [NAMES[module]]: text.join(" ") };
}

async function outcomeOf(world, overrides) {
  try {
    await world.build(overrides);
    return [world.program, world.warnings];
  } catch (error) {
    if (error instanceof Killed || /does not compile|aborted/.test(error.message)) return "failed";
    throw error;
  } finally {
    world.disk.writesLeft = Infinity;
    world.compiler.onModule = () => {};
  }
}

async function play(world, move) {
  const { disk, compiler } = world;
  if (move.edit) world.save(filesOf(move.edit));
  else if ("header" in move) world.save({ h: `${move.header}` });
  else if (move.options || move.listed) Object.assign(world, move);
  else if (move.damaged) disk.save(move.damaged, disk.readText(move.damaged)?.slice(0, -9) ?? "");
  else if (move.builds) {
    assert.deepEqual(await outcomeOf(world), await outcomeOf(world.cleanCopy()));
  } else if (move.stoppedAt) {
    const stop = new AbortController();
    compiler.onModule = (name) => name === move.stoppedAt && stop.abort();
    await outcomeOf(world, { signal: stop.signal });
  } else if (move.editDuringBuild) {
    const [[name, text]] = Object.entries(filesOf(move.editDuringBuild));
    const before = disk.readText(`/p/${name}.src`);
    compiler.onModule = () => world.save({ [name]: text });
    await outcomeOf(world);
    if (move.isUndone) world.save({ [name]: before });
  } else {
    disk.writesLeft = move.killedAfter;
    await outcomeOf(world);
  }
}

Deno.test("any edits, failures, stops and kills end as a clean build does", async () => {
  const property = fc.asyncProperty(
    fc.array(move, { maxLength: 25, size: "max" }),
    async (moves) => {
      const world = new World(
        { A: "+1", B: "use:A", C: "run:B", D: "use:C read:h", h: "0" },
        NAMES,
      );
      for (const each of [...moves, { builds: true }]) await play(world, each);
      const last = await outcomeOf(world);
      if (last !== "failed") assert.deepEqual(world.compiler.ran, []);
    },
  );
  await fc.assert(property, { seed: Number(Deno.env.get("CAIRN_TEST_SEED") ?? 1), numRuns: 500 });
});
