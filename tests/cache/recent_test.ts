import assert from "node:assert/strict";
import {
  decodeUploads,
  encodeUploads,
  nearestUploads,
} from "../../src/store/cache/recent_bundles.ts";

/** A letter stands for a digest, and the size tells uploads apart. */
const upload = (size, sources, surroundings = "") => ({
  sha256: "0".repeat(64),
  size,
  sources: [...sources],
  surroundings: [...surroundings],
});
const sizes = (uploads) => uploads.map(({ size }) => size);

Deno.test("a branch takes the few uploads that together have the most of its sources", () => {
  const nearest = (uploads, atHand?) =>
    sizes(nearestUploads(upload(0, "abcde", "xy"), uploads, ({ size }) => size === atHand));
  assert.deepEqual(nearest([upload(1, "ab"), upload(2, "abc"), upload(3, "ae")]), [2, 3]);
  assert.deepEqual(nearest([..."abcde"].map((each, index) => upload(index, each))), [0, 1, 2]);
  assert.deepEqual(nearest([upload(1, "z", "xy")]), []);

  const equals = [upload(1, "a", "x"), upload(2, "a", "x")];
  assert.deepEqual(nearest(equals), [1]);
  assert.deepEqual(nearest(equals, 2), [2]);
  assert.deepEqual(nearest([...equals, upload(3, "a", "xy")], 2), [3]);
});

Deno.test("the list of uploads is bounded, and has the newest of each outline", () => {
  const add = (list, next) => decodeUploads(encodeUploads(next, list));
  const list = [upload(1, "a"), upload(2, "b"), upload(3, "a")].reduce(add, []);
  assert.deepEqual(sizes(list), [3, 2]);
  const many = Array.from({ length: 40 }, (_, index) => upload(index, [`${index}`]));
  assert.deepEqual(sizes(many.reduce(add, [])), sizes(many.slice(8).reverse()));
});
