/** Random package descriptions, and the files that they refer to. */

import * as fc from "fast-check";

export const FILES = Object.fromEntries([
  ..."Setup.hs Top.hs README.md .hidden.md".split(" "),
  ..."A.hs A/B.hsc A/b.hs A/C/D.y Aa.lhs AB.x Z'_1.chs É.hs lower/E.hs A.hs-boot F.G.hs N.txt"
    .split(" ").map((name) => `src/${name}`),
  ..."app/Main.hs app/A.hs app/Run/Cli.hs unix/Posix.hs unix/A/B.hs".split(" "),
  ..."a.c B.c c.cpp .d.c sub/e.c sub/.deep/f.c sub/sub/g.c .top/h.c [i].c".split(" ")
    .map((name) => `cbits/${name}`),
  ...["one two.txt", "a,b.txt", "é 1.txt", "plain.txt", "sub/plain.txt"].map((name) =>
    `data/${name}`
  ),
].map((name) => [name, ""]));

const pick = fc.constantFrom;
const words = (text) => pick(...text.split(" "));
const some = (item) => fc.oneof(item, fc.array(item, { maxLength: 3 }));
const named = (names, value) => fc.dictionary(words(names), value, { maxKeys: 2 });

/** Each field is there about once in `rarity` times. */
function sparse(fields, rarity = 5) {
  const absent = { arbitrary: fc.constant(undefined), weight: rarity - 1 };
  const entries = Object.entries(fields)
    .map(([name, arbitrary]) => [name, fc.oneof(absent, { arbitrary, weight: 1 })]);
  return fc.record(Object.fromEntries(entries));
}
const joined = (...parts) => fc.tuple(...parts).map((all) => Object.assign({}, ...all));

const version = words("0 1 1.2 1.3 1.10 2.0 4.9.1");
const { range } = fc.letrec((tie) => ({
  range: fc.oneof(
    { maxDepth: 2 },
    fc.tuple(pick("==", ">= ", ">", "< ", "<=", "^>= "), version).map((parts) => parts.join("")),
    version.map((each) => `== ${each}.*`),
    pick("^>= { 1.2, 1.3 }", "== {1, 2, 3}", ">=1.2 && <1.3"),
    tie("range").map((inner) => `(${inner})`),
    fc.tuple(tie("range"), pick(" && ", " || "), tie("range")).map((parts) => parts.join("")),
  ),
}));
const constraint = fc.oneof(range, version, pick(null, 2, 1.5, "1.2.*"));

function requirements(names, details = {}) {
  const more = sparse({ version: constraint, ...details }, 2);
  const asText = fc.tuple(words(names), fc.option(range, { freq: 2 }))
    .map((parts) => parts.join(" ").trim());
  const item = fc.oneof(asText, joined(fc.record({ name: words(names) }), more));
  return fc.oneof(asText, fc.array(item), named(names, fc.oneof(constraint, more)));
}

const dependencies = requirements("base text Cabal a-b a acme:one acme:{two,one}", {
  mixin: some(pick("(A as B)", "hiding (C)")),
});
const modules = some(words("A A.B Aa Posix Gen Paths_my_demo Main"));
const globs = some(words(
  "cbits/*.c cbits/**/*.c cbits/?.c* ./cbits/a.c cbits/[i].c cbits/.* cbits/s**/*.c **/g.c " +
    "cbits/**/sub/*.c */sub/* data/* *.md missing.c none/* cbits/sub cbits/** cbits/../README.md " +
    "./cbits/*.c cbits/./a.c ./*.md cbits//a.c ./**/g.c cbits/**/.d.c cbits/*/ cbits/**/ ../project/*.md",
));
const prose = pick("One line", "Ends a line\n", "First\n\n  indented é\nlast\n", "");
const people = some(pick("A. Person <a@example.com>", "Zoë", "2020 B"));

/** `isRecent` adds what Hpack 0.34 lacks. */
export function descriptions(isRecent) {
  const lists = (fields, item) => Object.fromEntries(fields.split(" ").map((name) => [name, item]));
  const common = joined(
    sparse({ "source-dirs": some(words("src app unix . gone")), dependencies }, 2),
    sparse({
      ...lists("ghc-options ghc-prof-options ghcjs-options cpp-options", some(words("-O2 -Wall"))),
      ...lists("cc-options cxx-options ld-options install-includes frameworks", some(words("a b"))),
      ...lists("include-dirs extra-lib-dirs extra-frameworks-dirs", some(words(". ./ lib"))),
      ...lists("extra-libraries pkg-config-dependencies", some(words("z m"))),
      ...lists("c-sources cxx-sources js-sources", globs),
      ...lists(
        "default-extensions other-extensions",
        some(words("CPP RebindableSyntax OverloadedStrings")),
      ),
      "build-tools": requirements("alex hspec-discover a:b a-b:a tool my-demo:tool git cabal"),
      "system-build-tools": fc.oneof(some(pick("ghc >= 9", "g++")), named("hpc ghcjs", constraint)),
      buildable: fc.boolean(),
      verbatim: some(fc.oneof(
        pick("x-one: 1\n", "x-two:\n\n  2"),
        named("x-field ghc-options type", pick("text", "two\nlines", 1.5, true, null)),
      )),
      ...isRecent && {
        language: pick("GHC2021", null),
        "ghc-shared-options": some(words("-a -b")),
        "hs-source-dirs": words("src app"),
      },
    }, 25),
  );
  const section = (own, depth = 2) => {
    if (depth === 0) return joined(common, own);
    const inner = section(own, depth - 1);
    const branch = inner.map((fields) => ({ ...fields, "cpp-options": "-DX" }));
    const condition = fc.record({ condition: pick("os(linux)", "!impl(ghc >= 9)", true, false) });
    const either = fc.record({ then: branch, else: branch });
    return joined(common, own, sparse({ when: some(joined(condition, fc.oneof(inner, either))) }));
  };
  const library = section(sparse({
    ...lists("exposed-modules other-modules", modules),
    ...lists("generated-exposed-modules generated-other-modules", modules),
    ...lists("reexported-modules signatures", modules),
    exposed: fc.boolean(),
    visibility: words("public private"),
  }, 8));
  const executable = section(joined(
    sparse({ main: words("Main.hs Run/Cli.hs Run.Cli Run.Cli.start A.lhs main.c A.where") }, 2),
    sparse(lists("other-modules generated-other-modules", modules)),
  ));
  const flag = joined(
    fc.record({ manual: fc.boolean(), default: fc.boolean() }),
    sparse({ description: pick("Does it", "Ends a line\n") }, 2),
  );
  const metadata = sparse({
    version: pick("1.2.3", 2, 1.5),
    ...lists("synopsis category stability", pick("Text: more", "Ends a line\n")),
    description: prose,
    ...lists("homepage bug-reports", pick("https://example.com", null)),
    ...lists("author copyright", people),
    maintainer: fc.option(people),
    license: pick(
      ..."BSD3 MIT GPL-3 GPL AllRightsReserved BSD-3-Clause GPL-2.0 Mine NONE".split(" "),
      "MIT OR (ISC OR Zlib) AND LicenseRef-a",
      "(GPL-2.0-only WITH Classpath-exception-2.0)",
      "(MIT OR ISC) OR EUPL-1.1+",
      null,
    ),
    "license-file": some(words("COPYING README.md")),
    "build-type": words("Simple Configure"),
    "tested-with": some(pick("GHC == 9.6.6", "GHC == 9.0.2")),
    ...lists("extra-source-files extra-doc-files", globs),
    "data-files": some(words("*.txt **/*.txt data/*")),
    "data-dir": words("data ."),
    github: words("owner/repository owner/repository/folder"),
    git: words("https://example.com/repository.git"),
    flags: named("fast Debug", flag),
    "custom-setup": sparse({ dependencies }, 2),
    "internal-libraries": named("one Two", library),
    executable,
    ...lists("executables tests benchmarks", named("tool Spec", executable)),
    ...isRecent && { "spec-version": words("0.30.0 0.36.0") },
  }, 4);
  const format = sparse({ verbatim: fc.record({ "cabal-version": pick("3.0", 2.4, ">=1.10") }) });
  return joined(
    fc.constant({ name: "my-demo" }),
    section(fc.constant({})),
    metadata,
    sparse({ library }, 2),
    format.map((fields) => (fields.verbatim ? fields : {})),
  );
}
