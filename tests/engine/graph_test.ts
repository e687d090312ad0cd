import assert from "node:assert/strict";
import * as fc from "fast-check";
import { Graph } from "../../src/engine/graph.ts";
import { Roots } from "../../src/engine/roots.ts";
import { Inputs } from "../../src/platform/files/inputs.ts";

/** Cells hold a number, a sum of other cells such as `a+b`, or `bad`. A sum counts only its parity. */
class Sheet {
  #graph = new Graph();
  #rule = {
    run: async (scope, name) => {
      this.ran.push(name);
      const value = this.cells[name];
      scope.inputs.add({ kind: "variable", name, value });
      if (value === "bad") throw new Error(`${name} is bad`);
      scope.emit({ kind: "message", level: "warning", text: name });
      if (/^\d/.test(value)) return { number: Number(value) };
      const terms = await Promise.all(value.split("+").map((each) => scope.need(this.#rule, each)));
      return { number: terms.reduce((sum, { number }) => sum + number, 0) % 2 };
    },
    isSame: (before, now) => before.number === now.number,
  };

  constructor(cells) {
    this.cells = cells;
  }

  async evaluate(name, edits = {}) {
    Object.assign(this.cells, edits);
    [this.ran, this.warnings] = [[], []];
    this.inputs = new Inputs();
    const round = this.#graph.begin({
      inputs: this.inputs,
      emit: ({ text }) => this.warnings.push(text),
      current: (seen) => ({ ...seen, value: this.cells[seen.name] }),
      contextOf: (scope) => scope,
    });
    const result = await round.scope.need(this.#rule, name).catch(() => undefined);
    await round.finish();
    return result?.number;
  }

  get watched() {
    return this.inputs.observations.map(({ name }) => name).sort();
  }
}

const cells = () => ({ a: "1", b: "2", c: "a+b", d: "b+b", e: "c+d" });

Deno.test("a round with no change runs no rule, yet watches and warns as the first did", async () => {
  const sheet = new Sheet(cells());
  await sheet.evaluate("e");
  assert.equal(await sheet.evaluate("e"), 1);
  assert.deepEqual(sheet.ran, []);
  assert.deepEqual([sheet.watched, sheet.warnings.sort()], [[..."abcde"], [..."abcde"]]);
});

Deno.test("a change runs its own node, and its users only as far as values change", async () => {
  const sheet = new Sheet(cells());
  await sheet.evaluate("e");
  assert.equal(await sheet.evaluate("e", { a: "3" }), 1);
  assert.deepEqual(sheet.ran, ["a", "c"]);
  assert.equal(await sheet.evaluate("e", { a: "4" }), 0);
  assert.deepEqual(sheet.ran, ["a", "c", "e"]);
});

Deno.test("a repair that gives the old value runs nothing above it", async () => {
  const sheet = new Sheet(cells());
  await sheet.evaluate("e");
  assert.equal(await sheet.evaluate("e", { a: "bad" }), undefined);
  assert.equal(await sheet.evaluate("e", { a: "1.0" }), 1);
  assert.deepEqual(sheet.ran, ["a"]);
});

Deno.test("a kept graph answers as a new one does, whatever is edited and asked for", async () => {
  const names = [..."abcde"];
  const move = fc.record({
    cell: fc.nat(4),
    terms: fc.array(fc.nat(), { maxLength: 2 }),
    plain: fc.constantFrom("0", "1", "2", "bad"),
    asked: fc.constantFrom(...names),
  });
  const property = fc.asyncProperty(
    fc.array(move, { size: "max", maxLength: 20 }),
    async (moves) => {
      const kept = new Sheet(cells());
      for (const { cell, terms, plain, asked } of moves) {
        const sum = cell > 0 && terms.map((term) => names[term % cell]).join("+");
        const answer = await kept.evaluate(asked, { [names[cell]]: sum || plain });
        const fresh = new Sheet({ ...kept.cells });
        assert.equal(answer, await fresh.evaluate(asked));
        if (answer !== undefined) assert.deepEqual(kept.watched, fresh.watched);
      }
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

Deno.test("roots are named inside words, and any text comes back as it was", async () => {
  const roots = new Roots({ project: "/p", store: "/p/.root" });
  const text = roots.stringify(["-I/p/include", "/p/.root/lib", "/path", "/p"]);
  assert.equal(text, '["-I${project}/include","${store}/lib","/path","${project}"]');
  assert.deepEqual(
    new Roots({ project: "/q", store: "/s" }).parse(text),
    ["-I/q/include", "/s/lib", "/path", "/q"],
  );
  const pieces = fc.array(
    fc.constantFrom("$", "{", "}", "project", "/p", "/.root", '"', "\\", "a"),
  );
  await fc.assert(
    fc.asyncProperty(
      pieces,
      (each) => roots.parse(roots.stringify(each.join(""))) === each.join(""),
    ),
    { seed: 1, numRuns: 2000 },
  );
});
