import assert from "node:assert/strict";
import { Sandbox } from "../support/sandbox.ts";
import { assertRefused, generate, generateIn, load } from "./support.ts";

const textOf = async (...args) => (await generate(...args)).text;

Deno.test("numbers keep their trailing zeros", async () => {
  const text = await textOf(`
    name: demo
    version: 1.10
    verbatim: { cabal-version: 3.0, x-on: yes }
    library: { dependencies: { base: 4.20, text: "2.10" } }
  `);
  assert.match(text, /^cabal-version: 3\.0\n[^]*^version: +1\.10\n[^]*^x-on: +True\n/m);
  assert.match(text, /base ==4\.20\n +, text ==2\.10\n/);
});

Deno.test("anchors and merge keys work, also from an included file", async () => {
  const { text, warnings } = await generate(
    `
      _shared: !include ../shared.yaml
      name: demo
      library:
        <<: *strict
        cpp-options: -DOWN
    `,
    { "../shared.yaml": "- &strict { ghc-options: -Wall, cpp-options: -DSHARED }\n" },
  );
  assert.match(text, /ghc-options: -Wall\n {2}cpp-options: -DOWN\n/);
  assert.deepEqual(warnings, []);
});

Deno.test("the language comes before conditionals, and `spec-version` drops `Paths`", async () => {
  const library = "library: { when: { condition: os(linux), language: GHC2021 } }\n";
  assert.equal(
    (await textOf(`name: demo\nspec-version: 0.36.0\n${library}`)).split("\n\n").at(-1),
    "library\n  default-language: Haskell2010\n  if os(linux)\n    default-language: GHC2021\n",
  );
  assert.match(await textOf(`name: demo\n${library}`), /other-modules:\n +Paths_demo\n/);
});

Deno.test("a verbatim `import` comes first, where Cabal reads it", async () => {
  const text = await textOf("name: demo\nlibrary: { verbatim: { import: shared } }\n");
  assert.match(text, /^library\n {2}import: shared\n/m);
});

Deno.test("a licence is inferred from its file, unless the file says more", async () => {
  const licenceOf = async (LICENSE, rest = "") => {
    const { text, warnings } = await generate(`name: demo\n${rest}`, { LICENSE });
    return /^license: +(.*)/m.exec(text)?.[1] ?? warnings.length;
  };
  const mit = "Permission is hereby granted, free\nof charge, ... OTHER DEALINGS IN THE SOFTWARE.";
  const gpl = "   GNU GENERAL PUBLIC LICENSE\n Version 3, 29 June 2007\n";
  assert.equal(await licenceOf(mit), "MIT");
  assert.equal(await licenceOf(gpl), "GPL-3");
  assert.equal(await licenceOf(gpl, "library: { cxx-options: -O }"), "GPL-3.0-only");
  assert.equal(await licenceOf(mit + " More terms.".repeat(100)), 1);
  assert.equal(await licenceOf(mit, "license: null"), 0);
});

Deno.test("outputs, editors' files, broken links and loops of links are not listed", async () => {
  using box = new Sandbox({
    "package.yaml": "name: demo\ndata-files: '**/*.txt*'\nlibrary: { source-dirs: src }\n",
    "src/A/B.hs": "",
    "src/a.txt": "",
    "src/a.txt~": "",
    "src/.stack-work/b.txt": "",
  });
  Deno.symlinkSync("..", box.path("src/A/Loop"));
  Deno.symlinkSync("gone", box.path("src/Broken.hs"));
  const { text } = await generateIn(box);
  assert.match(text, /data-files:\n +src\/a\.txt\n\nlibrary\n +exposed-modules:\n +A\.B\n +other/);
});

Deno.test("a warning has its line, and an unknown field the nearest known one", async () => {
  const { text, warnings } = await generate(`
    name: demo
    dependancies: base
    _anchors: []
    version: 1
    version: 2
    extra-source-files:
    - none/*.txt
    library:
      hs-source-dirs: gone
      when:
        condition: os(linux)
        ghc-option: -O
  `);
  assert.match(text, /^version: +2$/m);
  assert.deepEqual(warnings.map(({ place, text, hint }) => [place.line, text, hint]).sort(), [
    [12, "Ignoring the unknown field `ghc-option`.", "Did you mean `ghc-options`?"],
    [2, "Ignoring the unknown field `dependancies`.", "Did you mean `dependencies`?"],
    [5, "`version` is set twice, and this one counts.", undefined],
    [7, "No file matches `none/*.txt`.", undefined],
    [9, "The source folder `gone` does not exist.", undefined],
    [9, "`hs-source-dirs` is deprecated.", "Write `source-dirs`."],
  ]);
});

Deno.test("a mistake is refused at its line, and the Cabal file stays as it was", async () => {
  using box = new Sandbox({ "package.yaml": "name: demo\n" });
  await load(box);
  const before = box.read("demo.cabal");
  for (
    const [mistake, pattern] of Object.entries({
      "name: ../demo": /cannot be the name of a package/,
      "version: one": /expected a version/,
      "synopsis: { a: b }": /expected text, but found a mapping/,
      "library:": /Write `\{\}`/,
      "dependencies: [base >= four]": /the dependency `base >= four`.*expected a version/,
      "dependencies: [base 4]": /Write `==` or `>=`/,
      "dependencies: [{ nam: base }]": /Did you mean `name` for `nam`/,
      "flags: { a: { manual: true } }": /`default` is missing/,
      "buildable: maybe": /expected `true` or `false`/,
      "build-type: simple": /one of `Simple`/,
      "github: https://github.com/a/b": /`owner\/repository`/,
      "spec-version: 0.99": /needs Hpack 0\.99/,
      "when: { condition: true, then: {}, else: {} }": /`then` is empty/,
      "when: { condition: true, then: { buildable: no } }": /`else` is missing/,
      "library: { when: { condition: os(linux } }": /the condition `os\(linux`/,
      "library: { when: { condition: flag(absent) } }": /absent/,
    })
  ) {
    box.write({ "package.yaml": `name: demo\n\n${mistake}\n` });
    await assertRefused(load(box), pattern, 3);
    assert.equal(box.read("demo.cabal"), before);
  }
});

Deno.test("a fault that only Cabal's grammar shows points back to `package.yaml`", async () => {
  using box = new Sandbox({ "package.yaml": "name: demo\nlibrary: { exposed-modules: a }\n" });
  assert.match((await box.fails("ide targets")).stderr, /^package.yaml:2:\d+: error: .*module/);
});
