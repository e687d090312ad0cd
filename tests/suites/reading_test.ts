/** The samples are what the real frameworks printed, on a pipe and on a terminal. */

import assert from "node:assert/strict";
import { OutputReading } from "../../src/haskell/test_output/reading.ts";

const sample = (name) => Deno.readTextFileSync(new URL(`samples/${name}.txt`, import.meta.url));

/** In pieces that cut through lines and escape sequences. */
function read(text) {
  const output = new OutputReading();
  for (const piece of text.match(/[^]{1,7}/g)) output.add(piece, "stdout");
  return output.finish();
}

const failures = ({ findings }) =>
  findings.filter(({ status }) => status === "failed").map((
    { name, place },
  ) => [name, place?.line]);

const hspec = [
  ["sum/adds two numbers", 5],
  [`sum/it's a/b/holds "always"`, 9],
  ["sum/it's a/b/throws", 10],
];
const tasty = [
  ["all/sum/adds two: numbers", 6],
  [`all/sum/it's a/b/holds "always"`, undefined],
  ["all/sum/it's a/b/throws", undefined],
  ["all/gold", undefined],
  ["all/steps", 9],
];
const expected = {
  hspec,
  hspec_terminal: hspec,
  tasty,
  tasty_terminal: tasty,
  hunit: [["0:sum:adds it", 4], ["1", 4], ["2:err", undefined]],
  quickcheck: [["prop_small", 9], ["property 2", undefined]],
  doctest: [["1 + 1", 3], ["\\x -> x < (3::Int)", 6]],
};

for (const [name, tests] of Object.entries(expected)) {
  Deno.test(`the failures in the output of ${name} are found`, () => {
    const reading = read(sample(name));
    assert.deepEqual(failures(reading), tests);
    assert.equal(reading.isExact, /hspec|tasty/.test(name));
    const { message } = reading.findings.find(({ status }) => status === "failed");
    assert.match(message, /^expected: \d+\n but got: \d+( *\n *\^)?$|^\*\*\* Failed!.*\n3$/);
  });
}

Deno.test("what a test prints does not hide its failure from tasty's tree", () => {
  const reading = read(sample("tasty").replace("numbers: FAIL", "numbers: hello\nthere\nFAIL"));
  assert.deepEqual(failures(reading), tasty);
  assert.equal(reading.isExact, false);
});

Deno.test("endless failures and endless lines are kept only in part", () => {
  const output = new OutputReading();
  const failure = `### Failure in: x\n${"y".repeat(50_000)}\n`;
  for (let count = 0; count < 3000; count++) output.add(failure, "stderr");
  assert.ok(JSON.stringify(output.finish()).length < 5_000_000);
});
