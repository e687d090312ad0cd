import assert from "node:assert/strict";
import { folderCache, hollow, machine, mirror, SHARED, stored, summaryOf } from "./support.ts";

Deno.test("`--explain` names the ingredient in which a key differs", async () => {
  await using hackage = mirror(hollow("low"));
  using box = machine(hackage);
  box.variables.CAIRN_CACHE_URL = folderCache(box);
  await box.succeeds("build low --cache-write");
  box.write({ "stack.yaml": "snapshot: lts-1.0\npackages: []\nghc-options: { low: -O2 }\n" });
  const { stderr } = await box.succeeds("build low --explain");
  const cause = 'the list of GHC options differs (`["-O2"]` here, `[]` there)';
  assert.ok(stderr.includes(`is not in the cache. Against its last upload, ${cause}\n`), stderr);
  assert.ok(stderr.includes(`is in the store with another key: ${cause}\n`), stderr);
});

Deno.test("another version of a system library gives a package and its dependants other keys", async () => {
  await using hackage = mirror(
    hollow("probing", { "pkgconfig-depends": "gadget" }),
    hollow("linking", { "extra-libraries": "widget" }),
    hollow("high", { "build-depends": "probing" }),
  );
  using box = machine(hackage, {}, {
    "system/gadget.pc": "Name: gadget\nDescription: none\nVersion: 1.0\n",
    "system/libwidget.so.1": "",
    "system/libwidget.so.2": "",
  });
  const folder = box.path("system");
  Deno.symlinkSync("libwidget.so.1", `${folder}/libwidget.so`);
  Object.assign(box.variables, { PKG_CONFIG_PATH: folder, LIBRARY_PATH: folder });
  await box.succeeds("build high linking");

  box.edit("system/gadget.pc", "1.0", "1.1");
  const { stderr } = await box.succeeds("build high linking --explain");
  assert.match(
    stderr,
    /`high-1.0` .* pkg-config's answer for `probing` differs \(`gadget-1.1` here/,
  );
  assert.deepEqual(stored(box), ["high", "high", "linking", "probing", "probing"]);

  box.write({ "system/libwidget.so": null });
  Deno.symlinkSync("libwidget.so.2", `${folder}/libwidget.so`);
  const relinked = await box.succeeds("build high linking --explain");
  assert.match(relinked.stderr, /`libwidget.so.2` here, `libwidget.so.1` there/);
});

Deno.test("an entry that was built with another system header is a miss", async () => {
  const files = { "size.c": "#include <gadget.h>\nint size = SIZE;\n" };
  await using hackage = mirror(hollow("low", { "c-sources": "size.c" }, files));
  using box = machine(hackage, {}, { "system/gadget.h": "#define SIZE 1\n" });
  Object.assign(box.variables, { CPATH: box.path("system"), CAIRN_CACHE_URL: folderCache(box) });
  await box.succeeds("build low --cache-write");

  box.write({ [`${SHARED}/store`]: null });
  assert.equal(summaryOf(await box.succeeds("build low")), "1 hit, 0 misses");
  box.write({ [`${SHARED}/store`]: null, "system/gadget.h": "#define SIZE 2\n" });
  const result = await box.succeeds("build low --explain");
  assert.equal(summaryOf(result), "0 hits, 1 miss");
  assert.match(result.stderr, /was built with another `.*gadget\.h`/);
});
