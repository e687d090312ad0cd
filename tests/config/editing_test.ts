import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { setInFile } from "../../src/project/config/edit.ts";
import { Sandbox } from "../support/sandbox.ts";

async function edited(box, content, key, value, synonym) {
  box.write({ "file.yaml": Buffer.from(content) });
  await setInFile(box.path("file.yaml"), { path: key.split("."), value, synonym });
  return Buffer.from(Deno.readFileSync(box.path("file.yaml")));
}

Deno.test("setting a value changes nothing else in the file", async () => {
  using box = new Sandbox();
  const cases = [
    ["# top\na:   1  # why\n\nb: 2", "a", "# top\na:   x  # why\n\nb: 2"],
    ["'a' : \"1\"\r\nb: 2\r\n", "a", "'a' : x\r\nb: 2\r\n"],
    ["b: 2 # why\r\n\r\n# end\r\n", "a.c", "b: 2 # why\r\na:\r\n  c: x\r\n\r\n# end\r\n"],
    ["b: 2\rc: 3\r", "a", "b: 2\rc: 3\ra: x\r"],
    ["b:\n- 1\n- 2", "a", "b:\n- 1\n- 2\na: x"],
    ["b: |\n  text\n", "a", "b: |\n  text\na: x\n"],
    ["a:\n    b: 1\nc: 2\n", "a.d", "a:\n    b: 1\n    d: x\nc: 2\n"],
    ["a: # none\nc: 2\n", "a.d", "a: # none\n  d: x\nc: 2\n"],
    ["a: # none\nc: 2\n", "a", "a: x # none\nc: 2\n"],
    ["a:\n  url: u\n  size: 1\nc: 2\n", "a", "a: x\nc: 2\n"],
    ["a: >\n  one\n  two\nc: 2\n", "a", "a: x\nc: 2\n"],
    ["a: { b: 1 }\n", "a.c", "a: { c: x, b: 1 }\n"],
    ["{}\n", "a", "{ a: x}\n"],
    ["", "a", "a: x\n"],
    ["# only\n", "a", "# only\na: x\n"],
    ["b: &b\n  c: 1\n<<: *b\n", "c", "b: &b\n  c: 1\n<<: *b\nc: x\n"],
    ["b: [1,\n2]\na: 1\n", "a", "b: [1,\n2]\na: x\n"],
  ];
  for (const [before, key, after] of cases) {
    assert.equal(`${await edited(box, before, key, "x")}`, after);
  }
  assert.equal(`${await edited(box, "a: 1\n", "a", "b: #c")}`, 'a: "b: #c"\n');
  assert.equal(`${await edited(box, "old: 1 # c\n", "new", "1", "old")}`, "new: 1 # c\n");
});

Deno.test("a file keeps its encoding and its byte-order mark", async () => {
  using box = new Sandbox();
  const encodings = [
    (text) => Buffer.from(`\ufeff${text}`),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
    (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    (text) => Buffer.concat([Buffer.from("# café\n", "latin1"), Buffer.from(text)]),
  ];
  for (const encode of encodings) {
    assert.deepEqual(await edited(box, encode("a: à\n"), "b", "é"), encode('a: à\nb: "é"\n'));
  }
});

Deno.test("an edit that would reach other values is refused, and the file stays", async () => {
  using box = new Sandbox({ "other.yaml": "b: 1\n" });
  for (const [text, key] of [["a: &x 1\nb: *x\n", "a"], ["a: !include other.yaml\n", "a.c"]]) {
    await assert.rejects(edited(box, text, key, "2"), /would also change other values/);
    assert.equal(box.read("file.yaml"), text);
  }
  assert.equal([...Deno.readDirSync(box.project)].length, 3);
});
