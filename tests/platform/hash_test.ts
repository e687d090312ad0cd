import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import * as fc from "fast-check";
import { plainSha256 } from "../../src/platform/sha256.ts";

const expected = (bytes) => createHash("sha256").update(bytes).digest("hex");

Deno.test("the SHA-256 that loads nothing agrees with Node's, at every length of padding", () => {
  for (const length of [...Array(200).keys(), 300_000]) {
    const bytes = Uint8Array.from({ length }, (_, index) => index * 37 + length);
    assert.equal(plainSha256(bytes), expected(bytes));
  }
  fc.assert(fc.property(
    fc.uint8Array({ maxLength: 1000, size: "max" }),
    (bytes) => plainSha256(bytes.subarray(1)) === expected(bytes.subarray(1)),
  ));
});
