import assert from "node:assert/strict";
import { addBounds, asFirstRevision } from "../../src/commands/publish/bounds.ts";
import { CabalText } from "../../src/commands/publish/cabal_text.ts";

const HEADER = "cabal-version: 3.0\nname: own\nversion: 1\n";
const versions = new Map([["a", [1, 2, 3]], ["b", [7]], ["own", [1]], ["inner", [9]]]);
const read = (text) => new CabalText(new TextEncoder().encode(text), "/own.cabal");

Deno.test("only the sides that have no bound get one", () => {
  const cases = [
    ["a", "both", "a >=1.2.3 && <1.3"],
    ["a, b", "upper", "a <1.3, b <7.1"],
    ["a <2", "both", "a <2 && >=1.2.3"],
    ["a >=1 , b>=0", "lower", "a >=1 , b>=0 && >=7"],
    ["a ^>=1.2, b ==7.*", "both", "a ^>=1.2, b ==7.*"],
    ["a <1 || >=1.2", "upper", "a (<1 || >=1.2) && <1.3"],
    ["a:{x, y}, b:z >6", "upper", "a:{x, y} <1.3, b:z >6 && <7.1"],
    ["a <1, unknown, own, inner", "both", "a <1, unknown, own, inner"],
  ];
  const file = (list) => `${HEADER}library inner\nlibrary\n  build-depends: ${list}\n`;
  for (const [before, bounds, after] of cases) {
    const text = addBounds(read(file(before)), bounds, versions);
    assert.equal(text, file(after));
    read(text);
  }
});

Deno.test("comments, layout and line ends stay, in every kind of section", () => {
  const file = (a, b) =>
    `${HEADER}custom-setup\n  setup-depends: { a${a} }
common shared\n  Build-Depends:\n    , a${a}  \n    -- a, b\n\n    , b\n        >6${b}
library\n  if os(linux)\n    build-depends: a${a}\n                 , b >6${b}`.replaceAll(
      "\n",
      "\r\n",
    );
  const text = addBounds(read(file("", "")), "upper", versions);
  assert.equal(text, file(" <1.3", " && <7.1"));
  assert.equal(
    asFirstRevision(read(text)),
    text.replace("\nversion", "\nx-revision: 1\r\nversion"),
  );
});
