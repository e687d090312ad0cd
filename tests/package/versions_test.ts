import assert from "node:assert/strict";
import * as fc from "fast-check";
import { withinPkgConfigRange } from "../../src/haskell/cabal/pkg_config_version.ts";
import {
  compareVersions,
  parseRange,
  parseVersion,
  showRange,
  showVersion,
  withinRange,
} from "../../src/haskell/cabal/version.ts";

Deno.test("versions compare by number, and a prefix is older", () => {
  const sorted = ["1.10", "1.2.0", "0.9", "1.2"].map(parseVersion).sort(compareVersions);
  assert.deepEqual(sorted.map(showVersion), ["0.9", "1.2", "1.2.0", "1.10"]);
  for (const text of ["", "1.", "v1", "1..2", "1.0-beta"]) {
    assert.equal(parseVersion(text), undefined);
  }
});

Deno.test("every form of range admits the versions that it should", () => {
  const candidates = ["1", "1.0", "1.2", "1.2.0", "1.2.5", "1.3", "2"];
  for (
    const [range, admitted] of Object.entries({
      "": "1 1.0 1.2 1.2.0 1.2.5 1.3 2",
      "-any": "1 1.0 1.2 1.2.0 1.2.5 1.3 2",
      "-none": "",
      "== 1.2": "1.2",
      "==1.2.*": "1.2 1.2.0 1.2.5",
      "^>= 1.2.0": "1.2.0 1.2.5",
      "^>= 1": "1 1.0",
      "> 1.2 && <= 1.3": "1.2.0 1.2.5 1.3",
      "< 1.0 || >= 1.3 && < 2": "1 1.3",
      "(< 1.0 || >= 1.3) && > 1": "1.3 2",
      "== { 1.0, 2 }": "1.0 2",
      "^>= {1.0,1.3}": "1.0 1.3",
      ">= 1.3-beta-2": "1.3 2",
      "> 1.3 && < 9223372036854775807": "2",
    })
  ) {
    const found = candidates.filter((text) => withinRange(parseVersion(text), parseRange(range)));
    assert.equal(found.join(" "), admitted, range);
  }
});

Deno.test("a malformed range is refused at the place that was given", () => {
  const place = { file: "/stack.yaml", line: 3 };
  for (const text of ["1.2", ">=", ">= 1.*", "=> 1", "(>1", ">1 &&", ">1 <2", "== {}", ">1.x"]) {
    assert.throws(() => parseRange(text, place), { name: "CairnError", place }, text);
  }
});

Deno.test("a range means the same after it is shown and read again", async () => {
  const version = fc.array(fc.nat(2), { minLength: 1, maxLength: 3 });
  const { range } = fc.letrec((tie) => ({
    range: fc.oneof(
      { maxDepth: 3 },
      fc.record({ kind: fc.constantFrom("==", "==*", "^>=", ">=", ">", "<=", "<"), version }),
      fc.constant({ kind: "any" }),
      fc.record({
        kind: fc.constantFrom("&&", "||"),
        ranges: fc.array(tie("range"), { minLength: 2, maxLength: 3 }),
      }),
    ),
  }));
  await fc.assert(
    fc.property(
      range,
      version,
      (range, version) =>
        withinRange(version, parseRange(showRange(range))) === withinRange(version, range),
    ),
    { seed: 1, numRuns: 500 },
  );
});

Deno.test("pkg-config versions compare by runs of digits and letters", () => {
  for (
    const [version, range, expected] of [
      ["anything", "", true],
      ["1.0.2k", ">= 1.0.2h", true],
      ["1.0.2", ">= 1.0.2h", false],
      ["1.10", "> 1.9 && < 2", true],
      ["1.010", "== 1.10", true],
      ["1.1", "> 1.a", true],
      ["2.4.1", "== 2.4.*", true],
      ["2.40", "== 2.4.*", false],
      ["2.5", "^>= 2.4.1", false],
      ["3", "(< 2 || >= 3) && -any", true],
    ]
  ) assert.equal(withinPkgConfigRange(version, range), expected, `${version} ${range}`);
});
