/** No GHC 9.14 is at hand, so its interfaces are put together as its `Binary` instances write them. */

import assert from "node:assert/strict";
import { decodeInterface } from "../../src/haskell/ghc/interface_binary.ts";

const flat = (...parts) => parts.flat(Infinity);
const word = (value) => [24, 16, 8, 0].map((shift) => value >> shift & 0xff);
const text = (string) => [string.length, ...new TextEncoder().encode(string)];
const list = (...items) => [items.length, items];
/** A pointer to the block's end, counted from the pointer itself, and then its content. */
const block = (...parts) => [word(4 + flat(parts).length), parts];

const STRINGS = ["main", "M", "Whole", "Listed", "Spliced", "x.h", "f", "base", "Prelude"];
const string = (name) => STRINGS.indexOf(name);
const HASH = [0x85, 0x01, 0x07];
const KNOWN_NAME = [0xd2, 0x81, 0x80, 0xe6, 0x08];
const home = (
  name,
  exports,
) => [1, string(name), 0, HASH, exports, list([0, string("f"), HASH]), 0];
const USAGES = [
  [0, 0, string("base"), string("Prelude"), HASH, 0],
  home("Whole", [1, HASH, 1, HASH]),
  home("Listed", [1, HASH, 0, list([0, 3], [1, KNOWN_NAME, list(4, KNOWN_NAME)]), list(5)]),
  [4, string("Spliced"), 0, HASH],
  [2, string("x.h"), HASH, 0],
];

function interfaceFile({ usages = USAGES, hasDocumentation = false, publicParts = 12 } = {}) {
  const hashes = block([0x2a, 0xff, 0x01], 0, 1, HASH, HASH, HASH);
  const body = flat(
    [0, string("main"), string("M"), 0, 0, HASH],
    block(1, 2, 3),
    block(Array(publicParts).fill(block(0)), hashes),
    block(0, 0),
    hasDocumentation ? [1, block(9, 9)] : 0,
    usages ? [1, block(HASH, block(list(...usages)), HASH, HASH, HASH, HASH)] : 0,
    0,
  );
  const header = [word(0x1face64), text("9141"), text(""), word(4)];
  const table = block(word(4), word(4), body);
  return Uint8Array.from(flat(header, table, list(...STRINGS.map(text))));
}

Deno.test("an interface of GHC 9.14 is decoded, with each kind of usage", () => {
  for (const hasDocumentation of [false, true]) {
    const { abi, homeImports, dependentFiles } = decodeInterface(
      interfaceFile({ hasDocumentation }),
    );
    assert.equal(abi, "000000000000002a00000000000000ff");
    assert.deepEqual(homeImports, ["Listed", "Spliced", "Whole"]);
    assert.deepEqual(dependentFiles, ["x.h"]);
  }
});

Deno.test("one without usages, or with a part that is not known, is left to GHC", () => {
  for (const odd of [{ usages: null }, { usages: [[5, 0, HASH, 0]] }, { publicParts: 13 }]) {
    assert.equal(decodeInterface(interfaceFile(odd)), undefined);
  }
});
