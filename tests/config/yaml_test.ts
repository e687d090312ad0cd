import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Inputs } from "../../src/platform/files/inputs.ts";
import { readYaml } from "../../src/platform/text/yaml.ts";
import { writtenValue } from "../../src/project/config/layers.ts";
import { Sandbox } from "../support/sandbox.ts";
import { rejectsAt } from "./support.ts";

async function read(content, others = {}) {
  using box = new Sandbox({ "file.yaml": content, ...others });
  return writtenValue(await readYaml(box.path("file.yaml"), new Inputs()));
}

Deno.test("scalars keep the text that was written", async () => {
  assert.deepEqual(await read("a: 1.10\nb: 0012e34\nc: no\nd:\ne: '~'\nnull: ~\nf: ! 'x'\n"), {
    a: "1.10",
    b: "0012e34",
    c: "no",
    d: null,
    e: "~",
    null: null,
    f: "x",
  });
  assert.equal(await read("# nothing\n"), null);
});

Deno.test("every encoding and line end gives the same tree", async () => {
  const text = "# café\r\npath: é\r\n";
  const saved = [
    Buffer.from(`\ufeff${text}`),
    Buffer.from(`\ufeff${text}`, "utf16le"),
    Buffer.from(text, "latin1"),
  ];
  for (const bytes of saved) assert.deepEqual(await read(bytes), { path: "é" });
});

Deno.test("own keys beat merged ones, and includes start at the including file", async () => {
  const text = "a: &a {x: 1, y: 1}\nb:\n  <<: [*a, !include sub/more.yaml]\n  x: 2\n";
  const others = { "sub/more.yaml": "y: 3\nz: !include last.yaml\n", "sub/last.yaml": "4" };
  assert.deepEqual((await read(text, others)).b, { x: "2", y: "1", z: "4" });
});

Deno.test("brackets and quotes may continue at the margin, as Stack's parser allows", async () => {
  assert.deepEqual(await read("a: [\nx,\ny\n]\nb: 1\n"), { a: ["x", "y"], b: "1" });
  assert.deepEqual(await read("a: 'x\n\ny\n'\nb: 1\n"), { a: "x\ny ", b: "1" });
  assert.deepEqual(await read("a: |\n  [x\n  y]\nb:\n- c: [ # ]\n']'\n]\n"), {
    a: "[x\ny]\n",
    b: [{ c: ["]"] }],
  });
  await rejectsAt(read("a: [x,\nb: 1\n"), /end with a \]/, 2);
});

Deno.test("broken, circular and explosive files are refused with a place", async () => {
  await rejectsAt(read("a:\n\t- b\n"), /tabs/, 2);
  await rejectsAt(read("a: 1\n---\nb: 2\n"), /more than one document/, 2);
  await rejectsAt(read("a: &a [*a]\n"), /no anchor `&a`/, 1);
  await rejectsAt(read("a: !include file.yaml\n"), /includes itself/, 1);
  await rejectsAt(read("a: !include gone.yaml\n"), /gone.yaml` does not exist/, 1);
  await rejectsAt(read("[".repeat(200) + "]".repeat(200)), /nested more than/, 1);
  const levels = Array.from({ length: 30 }, (_, n) => `&a${n + 1} [*a${n}, *a${n}]`);
  await rejectsAt(read(`[&a0 x, ${levels.join(", ")}]`), /expands to more than/, 1);
});
