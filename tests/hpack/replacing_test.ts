import assert from "node:assert/strict";
import { Digests } from "../../src/platform/files/digests.ts";
import { hasChanged } from "../../src/platform/files/inputs.ts";
import { Sandbox } from "../support/sandbox.ts";
import { generate, load, writtenBy } from "./support.ts";

const isStale = ({ inputs }) => inputs.observations.some((seen) => hasChanged(seen, new Digests()));
const releaseOf = (text) => /by hpack version (.*)\.$/m.exec(text)[1];

Deno.test("the header keeps its release, and moves on only for a field that needs it", async () => {
  const release = async (rest, existing) => {
    const others = existing ? { "demo.cabal": writtenBy(existing) } : {};
    return releaseOf((await generate(`name: demo\n${rest}\n`, others)).text);
  };
  assert.equal(await release(""), "0.38.0");
  assert.equal(await release("", "0.34.4"), "0.34.4");
  assert.equal(await release("", "0.39.6"), "0.39.6");
  assert.equal(await release("language: GHC2021", "0.34.4"), "0.35.0");
  assert.equal(await release("asm-options: -a", "0.36.0"), "0.37.0");
  assert.equal(await release("category: [A, B]", "0.37.0"), "0.38.3");
  assert.equal(await release("dependencies: 'a:{b,a}'"), "0.39.5");
  assert.equal(await release("codeberg: a/b"), "0.39.6");
});

Deno.test("a file is written as the release in its header writes it", async () => {
  const description = `
    name: demo
    description: "one\\n\\ntwo"
    synopsis: "short\\n"
    library:
      visibility: public
      build-tools: alex
      generated-other-modules: PackageInfo_demo
  `;
  const as = async (release) =>
    (await generate(description, { "demo.cabal": writtenBy(release) })).text;
  assert.match(await as("0.37.0"), /^cabal-version: 3\.0\n[^]*build-tools:\n +alex\n/);
  assert.match(await as("0.38.0"), /one\n +\.\n +two[^]*build-tool-depends:\n +alex:alex\n/);
  assert.match(await as("0.38.1"), /^cabal-version: 3\.0\n[^]*one\n\n {16}two/);
  assert.match(await as("0.38.2"), /^cabal-version: 3\.12\n[^]*short\n\ndescription/);
  assert.match(await as("0.39.0"), /short\ndescription/);
});

Deno.test("a new file says what the newest Hpack would, under the oldest that agrees", async () => {
  const cases = {
    "library: { visibility: public, build-tools: alex }": ["0.38.0", /build-tool-depends:/],
    'description: "a\\n\\nb"\nlibrary: { visibility: public }': ["0.38.1", /a\n\n +b/],
    "library: { generated-other-modules: PackageInfo_demo }": ["0.38.2", /^cabal-version: 3.12/],
    'synopsis: "short\\n"': ["0.39.0", /short\nbuild-type/],
  };
  for (const [fields, [release, pattern]] of Object.entries(cases)) {
    const description = `name: demo\n${fields}\n`;
    const { text } = await generate(description);
    assert.equal(releaseOf(text), release);
    assert.match(text, pattern);
    assert.ok((await generate(description, { "demo.cabal": text })).isInPlace);
  }
});

Deno.test("a file is left alone when only its header would change", async () => {
  using box = new Sandbox({ "package.yaml": "name: demo\n" });
  await load(box);
  const fresh = box.read("demo.cabal");
  for (const text of [fresh.replace(releaseOf(fresh), "0.99.0"), fresh.replaceAll("\n", "\r\n")]) {
    box.write({ "demo.cabal": text });
    assert.deepEqual((await load(box, { force: true })).events, []);
    assert.equal(box.read("demo.cabal"), text);
  }
});

Deno.test("a file that was edited, or is from a newer Hpack, is replaced only by force", async () => {
  const kept = [
    ["cabal-version: 1.12\nname: demo\nversion: 0\n", /edited by hand/],
    [writtenBy("0.33.0").replace("hpack\n\n", "hpack\n--\n-- hash: 00\n\n"), /edited by hand/],
    [writtenBy("0.99.0"), /newer Hpack/],
  ];
  for (const [text, reason] of kept) {
    using box = new Sandbox({ "package.yaml": "name: demo\nversion: 2\n", "demo.cabal": text });
    for (const _ of ["afresh", "from memory"]) {
      const { file, events } = await load(box);
      assert.deepEqual([file.version, box.read("demo.cabal")], [[0], text]);
      assert.match(events[0].text, reason);
    }
    const { file, events } = await load(box, { force: true });
    assert.deepEqual([file.version, events], [[2], []]);
    assert.notEqual(releaseOf(box.read("demo.cabal")), "0.99.0");
  }
});

Deno.test("the markers of a merge conflict are cleared away", async () => {
  using box = new Sandbox({ "package.yaml": "name: demo\n" });
  await load(box);
  const clean = box.read("demo.cabal");
  const ours = "version:        0.0.0\n";
  box.edit("demo.cabal", ours, `<<<<<<< ours\n${ours}=======\nversion: 1\n>>>>>>> theirs\n`);
  await load(box);
  assert.equal(box.read("demo.cabal"), clean);
});

Deno.test("loading depends on all that the file came from, but not on its own write", async () => {
  using box = new Sandbox({
    "package.yaml": `
      name: demo
      version: !include version.yaml
      defaults: { local: defaults.yaml }
      extra-source-files: [data/**/*.txt, "*.cabal"]
      library: { source-dirs: src }
    `,
    "version.yaml": "1",
    "defaults.yaml": "{}",
    "data/a/other.md": "",
    "src/A.hs": "",
  });
  let loaded = await load(box);
  assert.match(box.read("demo.cabal"), /extra-source-files:\n +demo\.cabal/);
  for (
    const [name, content, trace] of [
      ["version.yaml", "7.7", "7.7"],
      ["defaults.yaml", "ghc-options: -O9", "-O9"],
      ["src/Deep/B.hs", "", "Deep.B"],
      ["src/Deep/C.hs", "", "Deep.C"],
      ["data/a/b/c.txt", "", "data/a/b/c.txt"],
      ["LICENSE", "Mozilla Public License Version 2.0", "MPL-2.0"],
      ["demo.cabal", writtenBy("0.36.1"), "Deep.C"],
      ["demo.cabal", null, "Deep.C"],
    ]
  ) {
    box.write({ "src/A.hs": `-- ${name}`, "src/notes.md": name, "data/a/more.md": "" });
    assert.equal(isStale(loaded), false, `before ${name}`);
    box.write({ [name]: content });
    assert.equal(isStale(loaded), true, name);
    loaded = await load(box);
    assert.ok(box.read("demo.cabal").includes(trace), name);
  }
});
