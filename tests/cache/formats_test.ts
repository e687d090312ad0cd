import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { statSync } from "node:fs";
import * as fc from "fast-check";
import { decodeActionResult, encodeActionResult } from "../../src/store/cache/action_result.ts";
import { pack, unpack } from "../../src/store/cache/bundle.ts";
import { readContents } from "../../src/store/entry.ts";
import { storeField } from "../../src/store/relocation.ts";
import { sha256 } from "../support/hackage.ts";
import { Sandbox } from "../support/sandbox.ts";

const file = { path: "a", sha256: "f".repeat(64), size: 300 };

Deno.test("a record has the bytes of Bazel's `ActionResult`, and a server may add to it", () => {
  const hex = `124a0a016112450a40${"66".repeat(64)}10ac02`;
  assert.equal(Buffer.from(encodeActionResult(file)).toString("hex"), hex);
  const executionMetadata = "4a060a0468747470";
  assert.deepEqual(decodeActionResult(Buffer.from(hex + executionMetadata, "hex")), file);
  assert.equal(decodeActionResult(encodeActionResult({ ...file, sha256: "../x" })), undefined);
});

Deno.test("any record is read back, and none that is cut short", () => {
  const records = fc.record({
    path: fc.stringMatching(/^[\w.-]{1,200}$/),
    sha256: fc.constant(file.sha256),
    size: fc.maxSafeNat(),
  });
  const property = fc.property(records, fc.nat(), (record, cut) => {
    const bytes = encodeActionResult(record);
    assert.deepEqual(decodeActionResult(bytes), { ...record });
    assert.equal(decodeActionResult(bytes.subarray(0, cut % bytes.length)), undefined);
  });
  fc.assert(property, { seed: 1 });
});

Deno.test("unpacking keeps long names, modes and empty folders, and renews the digests", async () => {
  using box = new Sandbox();
  const [from, to] = [box.path("old"), box.path("néw")];
  const long = `share/${"é".repeat(120)}`;
  const program = (store) => `#!${storeField(store)}`;
  box.write({
    "old/entry/bin/tool": program(from),
    [`old/entry/${long}`]: `${from}er`,
    "old/entry/entry.json": JSON.stringify({
      libraries: [{ interfaceDigest: "kept", codeDigest: "before" }],
      programs: [{ path: "${entry}/bin/tool", digest: "before" }],
    }),
  });
  Deno.mkdirSync(box.path("old/entry/lib"));
  const { bytes, binding } = await pack(`${from}/entry`, [from]);
  assert.equal(binding, undefined);

  await unpack(bytes, `${to}/entry`, to);
  assert.equal(box.read("néw/entry/bin/tool"), program(to));
  assert.ok(statSync(`${to}/entry/bin/tool`).mode & 0o100);
  assert.ok(box.exists("néw/entry/lib") && box.exists(`néw/entry/${long}`));
  const { libraries: [library], programs } = readContents(`${to}/entry`);
  assert.equal(programs[0].digest, sha256(program(to)));
  assert.equal(library.interfaceDigest, "kept");
  assert.notEqual(library.codeDigest, "before");

  const signed = Buffer.concat([Buffer.from("cffaedfe", "hex"), Buffer.from(storeField(from))]);
  box.write({ "old/entry/bin/signed": signed });
  assert.match((await pack(`${from}/entry`, [from])).binding, /bin\/signed/);
});
