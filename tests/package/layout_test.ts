import assert from "node:assert/strict";
import { parseLayout } from "../../src/haskell/cabal/layout.ts";
import { cabalText, describe, FILE, showDependencies, withoutPlaces } from "./support.ts";

const PLAIN = cabalText(`
  library
    exposed-modules: A
                     B
    if os(windows)
      cpp-options: -DWINDOWS
    else
      cpp-options: -DPOSIX
    build-depends: base >= 4,
      text
`);

Deno.test("the plain layout is read", () => {
  const [library] = describe(PLAIN).components;
  assert.deepEqual(library.exposedModules, ["A", "B"]);
  assert.deepEqual(library.cppOptions, ["-DPOSIX"]);
  assert.deepEqual(showDependencies(library), ["base:base >=4", "text:text >=0"]);
});

const SPELLINGS = {
  "CRLF line ends": PLAIN.replaceAll("\n", "\r\n"),
  "CR line ends": PLAIN.replaceAll("\n", "\r"),
  "a byte-order mark and no last line end": `\ufeff${PLAIN.trimEnd()}`,
  "tabs": PLAIN.replaceAll("  ", "\t"),
  "non-breaking spaces": PLAIN.replaceAll(" ", "\u00a0"),
  "capitals": PLAIN.replace(/[a-z-]+:|library|if os|else|windows/gm, (name) => name.toUpperCase()),
  "spaces before colons": PLAIN.replaceAll(":", "  :"),
  "comments and blank lines": PLAIN.replaceAll("\n", "\n-- a: {\n \n        -- b\n")
    .replace(/library|else/g, "$& -- c: {"),
  "braces": cabalText(`
    library {
    exposed-modules: { A
    B }
    if os(windows) { cpp-options: -DWINDOWS } else
    {
      cpp-options: -DPOSIX
    }
    build-depends:
      { base >= 4, text }
    }
  `),
};

for (const [name, text] of Object.entries(SPELLINGS)) {
  Deno.test(`a file with ${name} means the same as the plain one`, () => {
    assert.deepEqual(withoutPlaces(describe(text)), withoutPlaces(describe(PLAIN)));
  });
}

Deno.test("offsets let one value be replaced while every other byte stays", () => {
  const text = "\ufeffname: a\r\nlibrary\r\n\tBuild-Depends: base <5,\r\n\t\ttext  \r\n-- end\r\n";
  const [field] = parseLayout(text, FILE)[1].elements;
  assert.deepEqual([field.name, field.line, field.column], ["build-depends", 3, 2]);
  assert.equal(text.slice(field.offset, field.end), "Build-Depends: base <5,\r\n\t\ttext");
  const { offset, text: old } = field.value[1];
  assert.equal(
    `${text.slice(0, offset)}text <3${text.slice(offset + old.length)}`,
    text.replace("text", "text <3"),
  );
});

Deno.test("the flat format of the oldest packages gets its sections", () => {
  const { components, buildType, synopsis } = describe(
    "Name: old\nVersion: 0.1-alpha\nBuild-Depends: base\nExposed-Modules: Old\nSynopsis: Old\n\n" +
      "Executable: one\nMain-Is: One.hs\nHs-Source-Dir: app\n\nExecutable: two\nMain-Is: Two.hs\n",
  );
  assert.deepEqual([buildType, synopsis], ["Custom", "Old"]);
  assert.deepEqual(
    components.map((
      one,
    ) => [one.name, one.mainFile, ...one.sourceDirectories, ...showDependencies(one)]),
    [
      ["old", undefined, ".", "base:base >=0"],
      ["one", "One.hs", "app", "base:base >=0"],
      ["two", "Two.hs", ".", "base:base >=0"],
    ],
  );
});

Deno.test("prose has dots for empty lines in old formats, and keeps its layout in new ones", () => {
  const body = "copyright: A\n  .\n\n    B {x}\n";
  assert.equal(describe(cabalText(body, "2.4")).copyright, "A\n\nB {x}");
  assert.equal(describe(cabalText(body, "3.0")).copyright, "A\n.\n\n  B {x}");
});
