import assert from "node:assert/strict";
import { expandGlob } from "../../src/haskell/cabal/glob.ts";
import { loadPackage } from "../../src/haskell/load_package.ts";
import { Digests } from "../../src/platform/files/digests.ts";
import { hasChanged, Inputs } from "../../src/platform/files/inputs.ts";
import { Sandbox } from "../support/sandbox.ts";
import { cabalText } from "./support.ts";

const place = { file: "/stack.yaml", line: 2, column: 3 };
const isStale = (inputs) => inputs.observations.some((seen) => hasChanged(seen, new Digests()));
const load = (directory, inputs = new Inputs(), emit = () => {}) =>
  loadPackage(directory, { inputs, emit, place });

Deno.test("a folder's one visible Cabal file is loaded, and its warnings are emitted", async () => {
  using box = new Sandbox({
    "demo.cabal": cabalText("autor: A\n"),
    ".hidden.cabal": "",
    "folder.cabal/file": "",
  });
  const events = [];
  const file = await load(box.project, new Inputs(), (event) => events.push(event));
  assert.equal(file.file, box.path("demo.cabal"));
  assert.deepEqual(events.map(({ level, hint }) => [level, hint]), [
    ["warning", "Did you mean `author`?"],
  ]);
});

Deno.test("loading depends on the Cabal file and on which description files exist", async () => {
  for (
    const [name, matters] of Object.entries({
      "demo.cabal": true,
      "other.cabal": true,
      "package.yaml": true,
      "README.md": false,
    })
  ) {
    using box = new Sandbox({ "demo.cabal": cabalText("") });
    const inputs = new Inputs();
    await load(box.project, inputs);
    box.write({ [name]: "new" });
    assert.equal(isStale(inputs), matters, name);
  }
});

Deno.test("a folder that is not one package is refused, and its repair is noticed", async () => {
  using box = new Sandbox({
    "file": "",
    "empty/README.md": "",
    "several/a.cabal": "",
    "several/b.cabal": "",
    "misnamed/other.cabal": cabalText(""),
  });
  await assert.rejects(load(box.path("file")), { message: /a file, not a folder/, place });
  await assert.rejects(load(box.path("several")), { message: /`a.cabal`, `b.cabal`/, place });
  await assert.rejects(load(box.path("misnamed")), { hint: /Rename the file to `demo.cabal`/ });
  for (const [folder, message] of [["missing", /no such folder/], ["empty", /no Cabal file/]]) {
    const inputs = new Inputs();
    await assert.rejects(load(box.path(folder), inputs), { message, place });
    assert.equal(isStale(inputs), false);
    box.write({ [`${folder}/demo.cabal`]: cabalText("") });
    assert.equal(isStale(inputs), true, folder);
  }
});

const DATA = Object.fromEntries(
  ["d/a.gz", "d/b.tar.gz", "d/.gz", "d/c.txt", "d/e.gz/f", "d/sub/a.gz", ".stack-work/x.gz"]
    .map((name) => [name, ""]),
);

Deno.test("wildcards match by the rules of the file's format", () => {
  using box = new Sandbox(DATA);
  Deno.symlinkSync("..", box.path("d/sub/loop"));
  const expand = (glob, format) => expandGlob(new Inputs(), box.project, glob, format);
  assert.deepEqual(expand("d/*.gz", [2, 2]), ["d/a.gz"]);
  assert.deepEqual(expand("d/*.gz", [2, 4]), ["d/a.gz", "d/b.tar.gz"]);
  assert.deepEqual(expand("**/*.gz", [2, 4]), ["d/a.gz", "d/b.tar.gz", "d/sub/a.gz"]);
  assert.deepEqual(expand("d/**/a.gz", [3, 8]), ["d/a.gz", "d/sub/a.gz"]);
  assert.deepEqual(expand("d/c.txt", [1, 0]), ["d/c.txt"]);
  assert.deepEqual([...expand("d/none.txt", [3, 0]), ...expand("none/*.txt", [3, 0])], []);
  assert.throws(() => expand("d/**/*.gz", [2, 2]), /needs `cabal-version: 2.4`/);
  assert.throws(() => expand("d/**/a.gz", [3, 6]), /needs `cabal-version: 3.8`/);
  for (const glob of ["d/*", "d/a*.gz", "d/*.*", "*/a.gz", "**/d/*.gz"]) {
    assert.throws(() => expand(glob, [3, 8]), { name: "CairnError" }, glob);
  }
});

Deno.test("a wildcard depends on the files that could match it, and not on the work folder", () => {
  using box = new Sandbox(DATA);
  const inputs = new Inputs();
  expandGlob(inputs, box.project, "**/*.gz", [2, 4]);
  box.write({ "d/sub/new.txt": "", ".stack-work/new.gz": "" });
  assert.equal(isStale(inputs), false);
  box.write({ "d/sub/new.gz": "" });
  assert.equal(isStale(inputs), true);
});
