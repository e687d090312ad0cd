import * as fc from "fast-check";
import assert from "node:assert/strict";
import { posix } from "node:path";
import { stagedPath } from "../../src/platform/files/path.ts";
import * as own from "../../src/platform/files/posix_path.ts";

const name = fc.constantFrom("a", "b.c", ".", "..", ".d", "e.f.g", "é h", "i.", "...");
const path = fc.tuple(fc.boolean(), fc.array(name, { maxLength: 5 }), fc.boolean()).map((
  [isAbsolute, names, hasEnd],
) => (isAbsolute ? "/" : "") + names.join("/") + (hasEnd && names.length > 0 ? "/" : ""));

Deno.test("paths get the answers that node:path gives", async () => {
  const agree = (method, ...words) =>
    assert.equal(own[method](...words), posix[method](...words), `${method}(${words})`);
  const property = fc.property(path, path, (first, second) => {
    for (const method of ["isAbsolute", "normalize", "dirname", "basename", "extname"]) {
      agree(method, first);
    }
    for (const method of ["join", "resolve", "relative"]) agree(method, first, second);
    agree("basename", first, ".c");
  });
  await fc.assert(property, { seed: 1, numRuns: 3000 });
});

Deno.test("a staged installation lies below its folder, without the drive", () => {
  const onWindows = (path) => stagedPath("D:\\stage", path, { os: "windows" });
  for (const drive of ["C:", "c:", "\\\\?\\C:", "\\\\server", "\\\\?\\UNC\\server"]) {
    assert.equal(onWindows(`${drive}\\root\\entry`), "D:\\stage\\root\\entry", drive);
  }
  assert.equal(stagedPath("/stage", "/c:/entry", { os: "linux" }), "/stage/c:/entry");
});
