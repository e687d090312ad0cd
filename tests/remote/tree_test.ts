import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { blobOf, packTree, unpackTree } from "../../src/platform/remote_api/tree.ts";
import { sha256 } from "../support/hackage.ts";

// Messages are written out by the numbers of their fields in `remote_execution.proto`.
function field(number, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const length = body.length < 128 ? [body.length] : [body.length % 128 + 128, body.length >> 7];
  return Buffer.concat([Buffer.from([number << 3 | 2, ...length]), body]);
}
const digest = (bytes) => field(2, field(1, sha256(bytes)), bytes.length ? [16, bytes.length] : []);
const file = (name, content = "x") => field(1, field(1, name), digest(content));
const folder = (name, encoded) => field(2, field(1, name), digest(encoded));

Deno.test("a folder is packed in the protocol's canonical form", () => {
  const files = new Map([["b", blobOf("x")], ["B", blobOf("")], ["a/c", blobOf("x")]]);
  const expected = Buffer.concat([file("B", ""), file("b"), folder("a", file("c"))]);
  assert.equal(packTree(files).root.hash, sha256(expected));
});

Deno.test("no name in a server's tree leads out of it", () => {
  const tree = (root, child = "") => Buffer.concat([field(1, root), field(2, child)]);
  const names = (bytes) => unpackTree(bytes).map(({ name }) => name);
  assert.deepEqual(names(tree(folder("a", file("b")), file("b"))), ["a/b"]);
  const link = field(3, field(1, "a"), field(2, ".."));
  for (const root of [file("../a"), file("/a"), file("..\\a"), folder("..", file("b")), link]) {
    assert.throws(() => names(tree(root, file("b"))), /not asked for/);
  }
  assert.throws(() => names(tree(folder("a", file("b")))), /not whole/);
});
