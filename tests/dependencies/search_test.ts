import assert from "node:assert/strict";
import * as fc from "fast-check";
import { proposeAdding } from "../../src/commands/dependencies/edit/add.ts";
import { openDraft } from "../../src/commands/dependencies/edit/draft.ts";
import { load } from "../config/support.ts";
import { compilerOnly, project } from "../sources/support.ts";
import { Hackage, library } from "../support/hackage.ts";

const [NAMES, VERSIONS] = [["a", "b", "c", "d"], [3, 2, 1]];

/** For each package and version, the versions that it accepts of each later package, if it needs it. */
const universe = fc.tuple(...NAMES.map((_, at) => {
  const needs = fc.tuple(
    ...NAMES.map((_, other) =>
      other > at
        ? fc.option(fc.subarray([...VERSIONS, 4], { minLength: 1, maxLength: 2 }), { freq: 3 })
        : fc.constant(null)
    ),
  );
  return fc.tuple(...VERSIONS.map(() => needs));
}));

/** `chosen` has a version for each package, or nothing where it is left out. */
const fits = (packages, chosen) =>
  chosen.every((version, at) =>
    !version || packages[at][VERSIONS.indexOf(version)]
      .every((accepted, other) => !accepted || accepted.includes(chosen[other]))
  );

const CHOICES = NAMES.reduce(
  (all) => all.flatMap((start) => [...VERSIONS, undefined].map((version) => [...start, version])),
  [[]],
);

Deno.test("the search finds the newest version that trying every choice finds", async () => {
  const universes = await fc.sample(universe, { seed: 19, numRuns: 40, unbiased: true });
  await using hackage = new Hackage();
  hackage.publish(
    ...universes.flatMap((packages, world) =>
      packages.flatMap((releases, at) =>
        releases.map((needs, index) => {
          const bounds = needs.flatMap((accepted, other) =>
            accepted ? `${NAMES[other]}${world} == {${accepted}}` : []
          );
          const fields = { version: `${VERSIONS[index]}`, "build-depends": bounds.join(", ") };
          return library(NAMES[at] + world, fields);
        })
      )
    ),
  );
  using box = project(hackage, compilerOnly);
  await box.succeeds("update");
  const { configuration, inputs } = await load(box);
  const draft = await openDraft({ configuration, inputs, emit() {}, signal: AbortSignal.any([]) });

  const newest = [];
  for (const [world, packages] of universes.entries()) {
    const request = { wanted: [{ name: `a${world}` }], targets: [], directory: box.project };
    const { extraDeps } = await proposeAdding(draft, request).catch((error) => {
      assert.match(error.message, /no versions fit:\n.* needs /);
      return { extraDeps: [] };
    });
    const chosen = NAMES.map((name) => extraDeps.find((each) => each.package === name + world))
      .map((entry) => entry && Number(entry.version));
    assert.equal(chosen[0], CHOICES.find((each) => fits(packages, each))?.[0], `world ${world}`);
    assert.ok(fits(packages, chosen), `world ${world}`);
    newest.push(chosen[0]);
  }
  assert.deepEqual(new Set(newest), new Set([...VERSIONS, undefined]));
});
