import assert from "node:assert/strict";
import * as fc from "fast-check";
import { parseCabalFile } from "../../src/haskell/cabal/cabal_file.ts";
import { assertRefused, cabalText, describe, FILE } from "./support.ts";

const FAULTS = [
  ["a missing comma", "library\n  build-depends: a\n    b\n", "6:5", /a comma, but found `b`/],
  ["a bad bound", "library\n  build-depends: a,\n\n   b >= x\n", "7:9", /expected a version/],
  ["a version in a name", "library\n  build-depends: text-2.0\n", "5:18", /needs a letter/],
  ["a trailing comment", "library\n  other-modules: A -- b\n", "5:20", /a line of its own/],
  ["a lower-case module", "library\n  other-modules: a\n", "5:18", /a module's name/],
  ["a tool without a package", "library\n  build-tool-depends: alex\n", "5:27", /`alex:alex`/],
  ["an open string", 'library\n  ghc-options: "-a\n', "5:16", /no closing quote/],
  ["a bad escape", 'library\n  include-dirs: "C:\\include"\n', "5:20", /`\\i` is not an escape/],
  ["a bad boolean", "flag a\n  default: yes\n", "5:12", /`True` or `False`/],
  ["a bad build type", "build-type: Simpel\n", "4:13", /Did you mean `Simple`/],
  ["an undeclared flag", "flag fast\nlibrary\n  if flag(fats)\n", "6:11", /Did you mean `fast`/],
  ["a bad condition", "library\n  if os(linux) & true\n", "5:16", /found `&`/],
  ["else if", "library\n  if true\n  else if false\n", "6:8", /write `elif`/],
  ["an unknown stanza", "common deps\nlibrary\n  import: dep\n", "6:11", /Did you mean `deps`/],
  ["a stanza that imports itself", "common a\n  import: a\n", "5:11", /no common stanza/],
  ["two stanzas of one name", "common a\ncommon a\n", "5:1", /two common stanzas/],
  ["two main libraries", "library\nlibrary\n", "5:1", /line 4 already has a library/],
  ["a nameless executable", "executable\n", "4:11", /expected a name/],
  ["a name that is a path", 'executable "../x"\n', "4:12", /cannot be a name/],
  ["no main-is", "executable tool\n", "4:1", /no `main-is`/],
  ["a colon after a heading", "test-suite spec:\n", "4:16", /takes no colon/],
  ["an open brace", "library {\n  other-modules: A\n", "4:9", /never closed/],
  ["a stray brace", "library\n}\n", "5:1", /closes nothing/],
  ["an unindented continuation", "library\n  build-depends: a\n  , b\n", "6:3", /indented more/],
  ["a merge conflict", "<<<<<<< HEAD\n", "4:1", /found `<`/],
  ["a NUL in a value", "library\n  ghc-options: -a\0\n", "5:18", /a control character/],
];

for (const [name, body, position, pattern] of FAULTS) {
  Deno.test(`a file with ${name} is refused at its line and column`, () => {
    assertRefused(cabalText(body), position, pattern);
    assertRefused(`\ufeff${cabalText(body).replaceAll("\n", "\r\n")}`, position, pattern);
  });
}

Deno.test("a file needs a name and a version", () => {
  assertRefused("", "1:1", /no `name` field/);
  assertRefused("name: a\nlibrary\nversion: 1\n", "1:1", /no `version` field/);
});

Deno.test("whatever is ignored draws a warning, with the nearest known name", () => {
  const body = `
    synopsys: A typo
    x-custom: fine
    library
      ghc-option: -Wall
      cxx-options: -O2
      build-depends base
    libary other
    author: Late
  `;
  const { warnings } = parseCabalFile(cabalText(body, "2.0"), FILE);
  assert.deepEqual(warnings.map(({ place, hint }) => [place.line, hint]), [
    [4, "Did you mean `synopsis`?"],
    [7, "Did you mean `ghc-options`?"],
    [8, undefined],
    [9, "A field needs a colon: `build-depends:`."],
    [10, "Did you mean `library`?"],
    [11, "Move it above the first section."],
  ]);
  assert.match(warnings[2].text, /`cxx-options`, which needs `cabal-version: 2.2`/);
});

Deno.test("nesting stops at a stated limit", () => {
  const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join("");
  for (
    const body of [
      `library {${"if true {".repeat(20_000)}`,
      `library\n  if ${"!(".repeat(20_000)}`,
      `library\n  build-depends: a ${"(".repeat(20_000)}`,
      `library\n  pkgconfig-depends: a ${"(".repeat(20_000)}`,
      `common c0\n${lines(200, (n) => `common c${n + 1}\n  if true\n    import: c${n}\n`)}`,
    ]
  ) assert.throws(() => describe(cabalText(body)), /more than 100 levels deep/);
  const doubling = `common c0\n${lines(60, (n) => `common c${n + 1}\n  import: c${n}, c${n}\n`)}`;
  assert.throws(() => describe(cabalText(doubling)), /more than 1000000 entries/);
});

Deno.test("length alone is no fault", () => {
  const body = `library\n  if false\n${"  elif false\n".repeat(5_000)}  else\n` +
    `    ghc-options:${" -a".repeat(150_000)}\n`;
  assert.equal(describe(cabalText(body)).components[0].ghcOptions.length, 150_000);
});

Deno.test("a damaged file is either read or refused at a place inside it", async () => {
  const sound = cabalText(String.raw`
    flag fast
      default: False
    common shared
      build-depends: base ^>= { 4.15, 4.18 }, other:{a, b} (>= 1 && < 2) || == 3.*
    library {
      import: shared
      mixins: other:a (A as B) requires hiding (C)
      reexported-modules: base:Data.List as L
      if flag(fast) && !impl(ghc < 9) { cpp-options: "-DA=\"b\"" } else { buildable: False }
    }
    test-suite spec
      main-is: Spec.hs
      pkgconfig-depends: zlib >= 1.2
  `);
  const insertion = fc.oneof(
    fc.constantFrom(...'{}()",:\\\n\r\t\0 ', "--", "\n  ", "if", "else", "import: ", "__proto__"),
    fc.string({ unit: "binary", maxLength: 3 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(sound.length), fc.nat(8), insertion), { maxLength: 4 });
  const outcomes = new Set();
  await fc.assert(
    fc.property(edits, (edits) => {
      const text = edits.reduce(
        (text, [at, removed, added]) => text.slice(0, at) + added + text.slice(at + removed),
        sound,
      );
      try {
        describe(text);
        outcomes.add("read");
      } catch (error) {
        assert.equal(error.name, "CairnError", error.stack);
        const { line, column } = error.place;
        assert.ok(column >= 1 && column <= text.split(/\r\n?|\n/)[line - 1].length + 1);
        outcomes.add("refused");
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
  assert.equal(outcomes.size, 2);
});
