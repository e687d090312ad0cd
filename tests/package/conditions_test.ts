import assert from "node:assert/strict";
import { cabalText, describe, firstComponent } from "./support.ts";

function isTaken(condition, target) {
  const body =
    `library\n  if ${condition}\n    buildable: False\nflag On\nflag off\n  default: false\n`;
  return !firstComponent(body, target).buildable;
}

Deno.test("conditions test the platform, the compiler and flags", () => {
  for (
    const condition of [
      "os(Linux) && arch(X86_64)",
      "flag(ON)&&!flag(off)",
      "impl(ghc)",
      "impl(GHC >= 9.2 && < 9.8 || == 7.*)",
      "impl(ghc == 9.6.*)",
      "true || false && false",
      "!(os(windows) || impl(ghcjs))",
    ]
  ) assert.equal(isTaken(condition), true, condition);
  for (const condition of ["impl(ghc < 9.6.6)", "impl(hugs)", "os(plan9)", "!True && true"]) {
    assert.equal(isTaken(condition), false, condition);
  }
});

Deno.test("systems have the other names that Cabal gives them, and processors have none", () => {
  const mac = { platform: { os: "osx", arch: "aarch64" } };
  assert.equal(isTaken("os(darwin) && os(osx) && arch(aarch64)", mac), true);
  assert.equal(isTaken("arch(arm64)", mac), false);
  assert.equal(isTaken("os(mingw32) && os(win32)", { platform: { os: "windows" } }), true);
});

Deno.test("flags take their given value or their default, and foreign ones are ignored", () => {
  const text = cabalText("flag A\nflag b\n  default: False\nflag constructor\n");
  const { flags } = describe(text, { flags: { b: true, other: true } });
  assert.deepEqual(flags, { a: true, b: true, constructor: true });
});

const CHAIN = `
  library
    if impl(ghc >= 9.8)
      ghc-options: -new
    elif impl(ghc >= 9.2)
      ghc-options: -middle
    else
      ghc-options: -old
    ghc-options: -always
`;

Deno.test("the first branch that holds is taken, after the section's own fields", () => {
  const optionsFor = (compiler) => firstComponent(CHAIN, { compiler }).ghcOptions;
  assert.deepEqual(optionsFor([9, 8]), ["-always", "-new"]);
  assert.deepEqual(optionsFor([9, 4]), ["-always", "-middle"]);
  assert.deepEqual(optionsFor([9, 0]), ["-always", "-old"]);
});

Deno.test("before format 2.2, elif and the else after it are ignored", () => {
  assert.deepEqual(firstComponent(CHAIN, { format: "2.0" }).ghcOptions, ["-always"]);
});

const STANZAS = `
  common base
    ghc-options: -1
    default-language: Haskell98
    if true
      ghc-options: -4
  common more
    import: base
    ghc-options: -2
  common inner
    ghc-options: -5
  library
    import: more
    default-language: Haskell2010
    if true
      import: inner
      ghc-options: -6
    ghc-options: -3
`;

Deno.test("common stanzas come before the section that imports them", () => {
  const library = firstComponent(STANZAS);
  assert.equal(library.ghcOptions.join(""), "-1-2-3-4-5-6");
  assert.equal(library.language, "Haskell2010");
});

Deno.test("an import inside a conditional needs format 3.0", () => {
  assert.equal(firstComponent(STANZAS, { format: "2.4" }).ghcOptions.join(""), "-1-2-3-4-6");
});

Deno.test("a component that any block makes unbuildable stays so, and needs nothing", () => {
  const { buildable, dependencies } = firstComponent(`
    executable tool
      buildable: False
      build-depends: missing
      if true
        buildable: True
  `);
  assert.deepEqual([buildable, dependencies], [false, []]);
});

Deno.test("a suite's conditional main-is needs a type beside it before format 3.8", () => {
  const body = `
    test-suite spec
      type: exitcode-stdio-1.0
      main-is: A.hs
      if true
        main-is: B.hs
  `;
  assert.equal(firstComponent(body, { format: "3.6" }).mainFile, "A.hs");
  assert.equal(firstComponent(body, { format: "3.8" }).mainFile, "B.hs");
});
