import assert from "node:assert/strict";
import * as fc from "fast-check";
import { modulesOf } from "../support/packages.ts";
import { dedent, Sandbox } from "../support/sandbox.ts";
import { hasResidentCompiler, Loop } from "../support/watching.ts";
import { changed, filesOf, outputOf, START } from "./edited_project.ts";
import { isLong, seed } from "./support.ts";

const PARTS = Object.keys(START);
/** Rounds come in shuffled sets of these, so even the short run makes every move. */
const MOVES = ["edit", "edit", "edit", "revert", "branch", "clean", "worktree", "new worktree"];
const ROUNDS = isLong ? 200 : MOVES.length;

const seldom = fc.nat(4).map((number) => number === 0);
const order = fc.shuffledSubarray(MOVES, { minLength: MOVES.length });
const details = fc.record({
  parts: fc.subarray(PARTS, { minLength: 1, maxLength: 3 }),
  manyParts: fc.subarray(PARTS, { minLength: 6 }),
  choice: fc.nat(999),
  keepsTimes: fc.boolean(),
  failsFirst: seldom,
  // Otherwise the store would hide more and more of what a build does by itself.
  reusesNothing: seldom,
});

const sample = (arbitrary, numRuns) => fc.sample(arbitrary, { seed, numRuns, unbiased: true });

/** One folder with the project in it. All of them share the sandbox's Stack root. */
class Checkout {
  #written = {};

  constructor(box, name, state) {
    Object.assign(this, { box, name, state, path: box.path(name) });
  }

  /** `remark` is added to each module that is written. */
  save({ isBroken, keepsTimes, remark = "" } = {}) {
    const files = filesOf(this.state, isBroken);
    for (const [relative, text] of Object.entries(files)) {
      if (text === (this.#written[relative] ?? null)) continue;
      const name = `${this.name}/${relative}`;
      const before = keepsTimes && this.box.exists(name) && Deno.statSync(this.box.path(name));
      this.box.write({ [name]: text && name.endsWith(".hs") ? dedent(text) + remark : text });
      if (before && text) Deno.utimeSync(this.box.path(name), before.atime, before.mtime);
    }
    this.#written = files;
  }

  run(...options) {
    const words = ["run", ...this.state.isOptimised ? [] : ["--fast"], ...options, "--", this.path];
    return this.box.cairn(words, { cwd: this.name });
  }
}

Deno.test("after random edits, reverts, branches and worktrees, a build gives what a clean one does", async () => {
  using box = new Sandbox({ "stack.yaml": null });
  let [here, other] = ["first", "second/tree"].map((name) => new Checkout(box, name, START));
  const [states, branches, history] = [[], [START], []];
  let [branch, restores] = [0, 0];

  const moves = {
    edit: ({ parts }) => here.state = changed(here.state, parts),
    revert: ({ choice }) => here.state = states.at(-2 - choice % 10) ?? START,
    branch({ choice, manyParts }) {
      branches[branch] = here.state;
      branch = (branch + 1 + choice % 2) % 3;
      here.state = branches[branch] ?? changed(here.state, manyParts);
    },
    clean: ({ choice }) => box.succeeds(choice % 2 ? "clean" : "clean --full", { cwd: here.name }),
    worktree({ choice, parts }) {
      [here, other] = [other, here];
      if (choice % 2) here.state = changed(other.state, parts);
    },
    // A path comes back now and then, and may find what was made for it.
    "new worktree"({ choice }) {
      box.write({ [other.name]: null });
      const names = ["first", "second/tree", "third"].filter((name) => name !== here.name);
      [here, other] = [new Checkout(box, names[choice % 2], here.state), here];
    },
  };
  const story = ({ stderr }) => `seed ${seed}, after:\n${history.join("\n")}\n${stderr}`;
  const check = async (...options) => {
    const result = await here.run(...options);
    assert.equal(result.stdout, outputOf(here.state, here.path), story(result) + result.stdout);
    states.push(here.state);
    if (/^\S+: restore\b/m.test(result.stderr)) restores++;
    return result;
  };

  here.save();
  await check();
  const names = (await sample(order, ROUNDS / MOVES.length)).flat();
  for (const [index, round] of (await sample(details, ROUNDS)).entries()) {
    await moves[names[index]](round);
    const { keepsTimes, failsFirst, reusesNothing } = round;
    const facts = Object.entries({ ...here.state, keepsTimes, failsFirst, reusesNothing })
      .flatMap(([name, value]) => value ? `${name}=${value}` : []);
    history.push(`${index + 1}. ${names[index]}, in ${here.name}: ${facts.join(" ")}`);
    const options = reusesNothing ? ["--no-reuse"] : [];
    if (failsFirst) {
      here.save({ isBroken: true, keepsTimes });
      const result = await here.run(...options);
      assert.notEqual(result.code, 0, story(result));
      assert.match(result.stderr, /not in scope: broken/, story(result));
    }
    here.save({ keepsTimes });
    await check(...options);
  }
  assert.ok(restores > 0, "no round took anything from the store");

  // The expected output is itself checked, against a build that has nothing to take from.
  using clean = new Sandbox({ "stack.yaml": null });
  here = new Checkout(clean, "clean", here.state);
  here.save();
  const sources = Object.entries(filesOf(here.state))
    .flatMap(([name, text]) => text && /(\w+)\.hs$/.exec(name)?.[1] || []);
  assert.deepEqual(new Set(modulesOf(await check())), new Set([...sources, "Paths_low"]));
});

/** Most saves are of one module, which is what a resident compiler gets. */
const MODULE_PARTS = ["body", "base", "quoted", "quoted", "isCallLower"];
const watchedDetails = fc.record({
  parts: fc.oneof(
    {
      weight: 3,
      arbitrary: fc.array(fc.constantFrom(...MODULE_PARTS), { minLength: 1, maxLength: 1 }),
    },
    { weight: 1, arbitrary: fc.subarray(PARTS, { minLength: 1, maxLength: 3 }) },
  ),
  reverts: seldom,
  choice: fc.nat(999),
  keepsTimes: fc.boolean(),
  failsFirst: seldom,
  // Otherwise the store would soon have every version of every module.
  isNew: fc.nat(3).map((number) => number > 0),
});

Deno.test("after random saves while watching, each round gives what a clean build does", async () => {
  using box = new Sandbox({ "stack.yaml": null, "tick": "0" });
  const here = new Checkout(box, "first", START);
  here.save();
  const program = `sh -c 'echo "tick $(cat ../tick)"; exec high ${here.path}'`;
  const options = ["--fast", "--explain", "--watch-path", box.path("tick"), "--exec", program];
  await using loop = new Loop(box, ["build", "--file-watch", ...options], { cwd: here.name });
  await loop.succeeds();

  const states = [START];
  for (const [index, round] of (await sample(watchedDetails, ROUNDS)).entries()) {
    const { parts, reverts, choice, keepsTimes, failsFirst, isNew } = round;
    const remark = isNew ? `-- ${index}\n` : "";
    here.state = reverts ? states.at(-2 - choice % 10) ?? START : changed(here.state, parts);
    states.push(here.state);
    if (failsFirst) {
      here.save({ isBroken: true, keepsTimes, remark });
      await loop.reaches("not in scope: broken");
    }
    here.save({ keepsTimes, remark });
    // This makes a round even if no file differs. A stale build never gives the output.
    box.write({ tick: `${index + 1}` });
    await loop.reaches(`tick ${index + 1}\n`);
    const expected = `tick ${index + 1}\n${outputOf(here.state, here.path)}`;
    while (!loop.stdout.includes(expected)) await loop.until("\n");
  }
  if (hasResidentCompiler) assert.match(loop.output, /was compiled by its resident GHC/);
});
