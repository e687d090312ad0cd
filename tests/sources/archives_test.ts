import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { crc32, deflateRawSync, gzipSync } from "node:zlib";
import * as fc from "fast-check";
import { readArchive } from "../../src/platform/archives/archive.ts";
import { TarReader } from "../../src/platform/archives/tar.ts";
import { CairnError } from "../../src/platform/error.ts";
import { packageFiles, treeOf } from "../../src/project/sources/tree.ts";
import { tar } from "../support/hackage.ts";
import { Sandbox } from "../support/sandbox.ts";
import { shell } from "./support.ts";

const FORMATS = ["tar", "tar.gz", "zip", "zip64"];

const read = (bytes, limit) => readArchive(bytes, "it", { limit });
const texts = (files) =>
  Object.fromEntries(
    [...files].map(([path, { content }]) => [path, new TextDecoder().decode(content)]),
  );

/** Little-endian numbers, each given as its width in bytes and its value. */
const numbers = (...fields) =>
  Buffer.concat(fields.map(([width, value]) => {
    return Buffer.from(new BigUint64Array([BigInt(value)]).buffer, 0, width);
  }));

/** A zip archive with every size and offset in its Zip64 place. `claims` can make it lie. */
function zip64(files, claims = {}) {
  const [bodies, records, FULL] = [[], [], 0xffffffff];
  let offset = 0;
  for (const [path, text] of Object.entries(files)) {
    const [name, content, packed] = [Buffer.from(path), Buffer.from(text), deflateRawSync(text)];
    const shared = numbers([2, 45], [2, 0], [2, 8], [4, 0], [4, crc32(content)], [4, FULL], [
      4,
      FULL,
    ], [2, name.length]);
    const unknownField = numbers([2, 0x7875], [2, 1], [1, 0]);
    const size = claims.size ?? content.length;
    const extra = numbers([2, 1], [2, 24], [8, size], [8, packed.length], [8, offset]);
    const mode = text.startsWith("#!") ? 0o100755 : 0o100644;
    const rest = numbers([2, unknownField.length + extra.length], [8, 0], [2, mode], [4, FULL]);
    records.push(numbers([4, 0x02014b50], [2, 0x032d]), shared, rest, name, unknownField, extra);
    bodies.push(Buffer.concat([numbers([4, 0x04034b50]), shared, numbers([2, 0]), name, packed]));
    offset += bodies.at(-1).length;
  }
  const directory = Buffer.concat(records);
  const count = [8, claims.count ?? bodies.length];
  return new Uint8Array(Buffer.concat([
    ...bodies,
    directory,
    numbers([4, 0x06064b50], [8, 44], [2, 45], [2, 45], [8, 0], count, count),
    numbers([8, directory.length], [8, offset]),
    numbers([4, 0x07064b50], [4, 0], [8, offset + directory.length], [4, 1]),
    numbers([4, 0x06054b50], [4, 0], [4, FULL], [4, FULL], [4, FULL], [2, 0]),
  ]));
}

/** An archive of these files, made by `git archive`, which uses Zip64 only for huge ones. */
async function archived(files, format) {
  if (format === "zip64") return zip64(files);
  using box = new Sandbox({ "stack.yaml": null, ...files });
  const script =
    `git init -q && git add . && git archive -o ../out --format ${format} $(git write-tree)`;
  await shell(box, ".", script);
  return Deno.readFileSync(box.path("../out"));
}

Deno.test("tar and zip archives give the same files, long names and modes included", async () => {
  const files = { [`${"d".repeat(160)}/${"é".repeat(60)}`]: "long", "run": "#!/bin/sh\n", "e": "" };
  for (const format of FORMATS) {
    const found = await read(await archived(files, format));
    assert.deepEqual(texts(found), files);
    assert.deepEqual([...found].filter(([, file]) => file.isExecutable).map(([path]) => path), [
      "run",
    ]);
  }
});

Deno.test("no path may lead out of an archive", async () => {
  for (const path of ["../up", "/absolute", "//absolute", "a/../../up", ".//../up", "a\\b"]) {
    await assert.rejects(read(tar([[path, "text"]])), /is not safe/, path);
    await assert.rejects(read(zip64({ [path]: "text" })), /is not safe/, path);
  }
  const lenient = { onLeftOut() {} };
  await assert.rejects(readArchive(tar([["../up", ""]]), "it", lenient), /is not safe/);
});

Deno.test("untidy paths that stay inside are read in their plain form", async () => {
  const files = { "./a/./b": "1", "a//c": "2", ".//d": "3" };
  for (const bytes of [tar(Object.entries(files)), zip64(files)]) {
    assert.deepEqual(texts(await read(bytes)), { "a/b": "1", "a/c": "2", d: "3" });
  }
});

Deno.test("a link that leads outside, to nothing or around itself is left out", async () => {
  for (const link of ["/file", "../../file", "absent", "link", "link/x", ".", "..", "../a", ""]) {
    const leftOut = [];
    const entries = [["file", ""], ["a/b", ""], ["a/link", { link }], ["c", { link: "a/link" }]];
    const files = await readArchive(tar(entries), "it", { onLeftOut: (it) => leftOut.push(it) });
    assert.deepEqual([[...files.keys()], leftOut], [["file", "a/b"], ["a/link", "c"]], link);
  }
});

Deno.test("a link may lead through other links, and folders that lead to each other end", async () => {
  const through = [["d/f", "text"], ["e", { link: "d" }], ["g", { link: ".//e/f" }]];
  assert.equal(texts(await read(tar(through))).g, "text");
  const mutual = [["a/f", ""], ["a/b", { link: "../b" }], ["b/a", { link: "../a" }]];
  assert.deepEqual([...(await read(tar(mutual))).keys()], ["a/f", "a/b/a/f", "b/a/f"]);
  const names = [..."abcdefghijkl"];
  const web = names.flatMap((from) => names.map((to) => [`${from}/${to}`, { link: `../${to}` }]));
  await assert.rejects(read(tar(web)), /expands past 200000 links/);
});

Deno.test("a zip archive may be followed by padding", async () => {
  const padded = Buffer.concat([zip64({ a: "text" }), Buffer.alloc(700)]);
  assert.deepEqual(texts(await read(padded)), { a: "text" });
});

Deno.test("an archive cannot have a file and a folder of one name", async () => {
  for (
    const entries of [
      [["d/a", ""], ["d/a/b/c", ""]],
      [["d/a/b", ""], ["d/a", ""]],
      [["f", ""], ["d/a", { link: "../f" }], ["d/a/b", ""]],
    ]
  ) {
    await assert.rejects(
      read(tar(entries)),
      /Cannot unpack it: `d\/a` is both a file and a folder/,
    );
  }
});

Deno.test("links become copies, and the last of two entries counts", async () => {
  const entries = [["./d/f", "old"], ["d/f", "new"], ["e", { link: "d/" }], ["d/g", { link: "f" }]];
  assert.deepEqual(texts(await read(tar(entries))), {
    "d/f": "new",
    "d/g": "new",
    "e/f": "new",
    "e/g": "new",
  });
});

Deno.test("a file that `tar` was given twice, and so links to itself, is read once", async () => {
  using box = new Sandbox({ "d/f": "text" });
  await shell(box, ".", "tar cf twice.tar d d/f");
  assert.deepEqual(texts(await read(Deno.readFileSync(box.path("twice.tar")))), { "d/f": "text" });
});

Deno.test("an archive cannot expand past the limit, by packing or by links", async () => {
  const [limit, big] = [1 << 20, "0".repeat(600_000)];
  for (
    const bytes of [
      gzipSync(tar([["a", big], ["b", big]])),
      tar([["a", big], ["b", { link: "a" }]]),
      await archived({ a: big, b: big }, "zip"),
      zip64({ a: big, b: big }),
      zip64({ a: "" }, { size: 2 ** 32 }),
    ]
  ) await assert.rejects(read(bytes, limit), /expands past 1 MiB/);
  await assert.rejects(read(zip64({ a: "" }, { count: 2 ** 32 + 1 })), /more than 200000 entries/);
  await assert.rejects(read(zip64({ a: big }, { size: 1 })), /`a` is damaged/);
});

Deno.test("damage to an archive is a clear error or harmless, never a crash", async () => {
  const files = { "a/b": "text ".repeat(40), c: "more" };
  for (const format of FORMATS) {
    const whole = await archived(files, format);
    await assert.rejects(read(whole.subarray(0, 100)), CairnError);
    const damage = fc.asyncProperty(
      fc.nat(Math.min(whole.length, 3000) - 1),
      fc.nat(255),
      async (at, byte) => {
        try {
          await read(whole.with(at, byte));
        } catch (error) {
          assert.ok(error instanceof CairnError);
        }
      },
    );
    await fc.assert(damage, { seed: 1 });
  }
  await assert.rejects(read(new TextEncoder().encode("<html>".repeat(200))), /not a tar or zip/);
});

Deno.test("a tar archive reads the same however its bytes arrive", async () => {
  const whole = tar([["a", "x".repeat(700)], ["b", ""], ["c", "y"]]);
  const property = fc.property(fc.integer({ min: 1, max: 2000 }), (size) => {
    const reader = new TarReader();
    const seen = [];
    for (let at = 0; at < whole.length; at += size) {
      seen.push(...reader.push(whole.subarray(at, at + size)));
    }
    reader.finish();
    assert.deepEqual(
      seen.map(({ path, offset, content }) => [path, offset, content.length]),
      [["a", 512, 700], ["b", 2048, 0], ["c", 2560, 1]],
    );
  });
  await fc.assert(property, { seed: 1 });
});

Deno.test("enclosing folders are dropped before a subdirectory applies", async () => {
  const archive = await read(tar([["x/y/a/file", "1"], ["x/y/ab/file", "2"]]));
  assert.deepEqual(texts(packageFiles(archive, "./a/")), { file: "1" });
  for (const named of ["y/a", "x/y/a"]) {
    assert.deepEqual(texts(packageFiles(archive, named)), { file: "1" });
  }
  assert.equal(packageFiles(archive, "b").size, 0);
});

Deno.test("a tree has Pantry's hash", () => {
  const file = (text, isExecutable) => ({ content: new TextEncoder().encode(text), isExecutable });
  const files = new Map([["bin/run", file("", true)], ["a.cabal", file("name: a\n", false)]]);
  assert.deepEqual(treeOf(files), {
    sha256: "337ff51b37fe83e4dd976d562a549798c9fdeaaca9f71c9027bc789d2e928bbb",
    size: 92,
  });
});
