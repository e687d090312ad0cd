import assert from "node:assert/strict";
import { Changes } from "../../src/commands/dependencies/changes.ts";
import {
  editPackageFile,
  packageFilesIn,
} from "../../src/commands/dependencies/edit/package_file.ts";
import {
  addDependency,
  admitVersion,
  removeDependency,
} from "../../src/haskell/editing/dependencies.ts";
import { Sandbox } from "../support/sandbox.ts";

const CABAL = ["p.cabal", "cabal-version: 3.0\nname: p\nversion: 1\n"];
const HPACK = ["package.yaml", "name: p\n"];
const LIBRARY = ["library p"];

/** Gives the text after the file's head. Every edit is checked as the commands check it. */
async function edited([name, head], body, expectation, edit) {
  const start = body.includes("\r\n") ? head.replaceAll("\n", "\r\n") : head;
  using box = new Sandbox({ [name]: new TextEncoder().encode(start + body) });
  const [file] = await packageFilesIn(box.project, { defaultsDirectory: box.path("defaults") });
  const changes = new Changes();
  const checked = { name: "mid", ...expectation };
  await editPackageFile(changes, file, checked, (text) => edit(text, file.readLists));
  return changes.read(file.path).slice(start.length);
}

const added = (format, body, components) =>
  edited(
    format,
    body,
    { verb: "add", components: components ?? LIBRARY },
    (text, read) =>
      addDependency(text, read, {
        name: "mid",
        version: [1, 2, 3, 4],
        components: components ?? LIBRARY,
        mayShare: !components,
        own: ["p"],
      }),
  );

const removed = (format, body, components) =>
  edited(
    format,
    body,
    { verb: "remove", components },
    (text, read) => removeDependency(text, read, "mid", components),
  );

/** What is between « and » is what adding brings, and what removing takes away again. */
async function checkRoundTrips(format, cases) {
  for (const [marked, components] of cases.map((each) => Array.isArray(each) ? each : [each])) {
    for (const text of [marked, marked.replaceAll("\n", "\r\n"), marked.replace(/\n(»?)$/, "$1")]) {
      const [before, after] = [text.replace(/«[^»]*»/g, ""), text.replace(/[«»]/g, "")];
      assert.equal(await added(format, before, components), after);
      assert.equal(await removed(format, after), before);
    }
  }
}

Deno.test("a Cabal file's commas, order and bounds are followed", () =>
  checkRoundTrips(CABAL, [
    "library\n  build-depends: base >=4 && <5«, mid»\n",
    "library\n  build-depends: base ^>=4.17«, mid ^>=1.2.3»\n",
    "library\n  build-depends: base, zip, aeson«, mid»\n",
    "library\n  build-depends: base, aeson«, mid», Zip\n",
    "library\n  build-depends: «mid, »text, zip\n",
    "library\n  build-depends:\n      base«\n    , mid»\n",
    "library\n  build-depends:\n    , base\n    , a == 1.*«\n    , mid == 1.2.*»\n",
    "library\n  build-depends:\n    base,«\n    mid,»\n",
    "library\n\tbuild-depends:\n\t\tbase,\n\t\ta>=1«,\n\t\tmid>=1.2.3»\n",
    "library\n  build-depends: zip     >= 1 && < 2\n               , aeson   >= 2 && < 3«\n" +
    "               , mid     >= 1.2.3 && < 1.3»\n  -- end\n",
    "library\n  build-depends:\n    a <2«,\n    mid <1.3»,\n    -- why\n    z <3\n",
    "library { build-depends: base«, mid» }\n",
    "library\n  exposed-modules:  A\n  hs-source-dirs:   .«\n  build-depends:    mid»\n" +
    "  if os(linux)\n    build-depends: unix\n",
    "library«\n  build-depends: mid»\n",
    "library\n  «build-depends: mid\n  »if os(linux)\n    build-depends: unix\n",
  ]));

Deno.test("a common stanza gets what its importers may all have, and nothing else", () => {
  const file = (common, library, program = "") =>
    `common all\n  build-depends: base${common}\nlibrary\n  import: all${library}\n` +
    `executable e\n  import: all\n  main-is: M.hs${program}\n`;
  return checkRoundTrips(CABAL, [
    file("«, mid»", ""),
    file("", "\n  build-depends: a«, mid»"),
    [file("", "«\n  build-depends: mid»"), LIBRARY],
    [file("", "", "«\n  build-depends: mid»"), ["executable e"]],
    [file("«, mid»", "\n  build-depends: a"), [...LIBRARY, "executable e"]],
  ]);
});

Deno.test("each way in which Hpack takes dependencies is followed", () =>
  checkRoundTrips(HPACK, [
    "dependencies:\n- base >= 4.7 && < 5 # why«\n- mid»\n\nlibrary: {}\n",
    "dependencies:\n  - base\nlibrary:\n  dependencies:\n    - a >= 1«\n    - mid >= 1.2.3»\n",
    "dependencies: [base, a«, mid», z]\nlibrary: {}\n",
    "dependencies: «[ »base«, mid ]»\nlibrary: {}\n",
    "dependencies: [base«, mid»]\nlibrary: {}\n",
    "dependencies: [«mid»]\nlibrary: {}\n",
    'dependencies:\n  a: "<2"«\n  mid: "<1.3"»\n  z: "<3"\nlibrary: {}\n',
    "dependencies:\n  base:«\n  mid:»\nlibrary: {}\n",
    "dependencies:\n- name: a\n  mixin: [hiding (A)]«\n- mid»\nlibrary: {}\n",
    "_shared: &shared\n- base«\n- mid»\nlibrary:\n  dependencies: *shared\n",
    ["dependencies: base\nlibrary: {«dependencies: [mid]»}\n", LIBRARY],
    ["library: {}\ntests:\n  t:\n    main: T.hs«\n    dependencies:\n    - mid»\n", ["test t"]],
  ]));

Deno.test("removing reaches every condition and mixin, and keeps the comments", async () => {
  const cabal = (lines) => `library\n  build-depends:\n${lines}`;
  for (
    const [format, before, after] of [
      [CABAL, cabal("    a,\n    -- why\n    mid\n"), cabal("    a\n    -- why\n")],
      [CABAL, cabal("      mid\n    -- why\n    , a\n"), cabal("    -- why\n      a\n")],
      [CABAL, cabal("    , a\n\n    , mid\n\n    , z\n"), cabal("    , a\n\n\n    , z\n")],
      [CABAL, cabal("    -- why\n    mid\n      >= 1\n"), "library\n    -- why\n"],
      [
        CABAL,
        cabal("    a, mid:{b, c}\n  mixins: mid (A, B), a\n  if true\n    build-depends: mid, z\n"),
        cabal("    a\n  mixins: a\n  if true\n    build-depends: z\n"),
      ],
      [
        HPACK,
        "dependencies:\n- mid # why\n- a\nlibrary: {}",
        "dependencies:\n# why\n- a\nlibrary: {}",
      ],
      [HPACK, "library:\n  dependencies:\n  - mid\n", "library:\n  dependencies: []\n"],
      [
        CABAL,
        cabal("    mid\n  ghc-options: -O\n  build-depends: a, mid\n"),
        "library\n  ghc-options: -O\n  build-depends: a\n",
      ],
      [HPACK, "library:\n  dependencies: mid\n", "library:\n  dependencies: []\n"],
      [
        HPACK,
        "library:\n  when:\n  - dependencies: { mid: 1.0 }\n    condition: os(linux)\n",
        "library:\n  when:\n  - dependencies: { }\n    condition: os(linux)\n",
      ],
    ]
  ) assert.equal(await removed(format, before), after);
});

Deno.test("a bound that leaves a version out moves, and keeps its kind", async () => {
  const admit = (text, read) => admitVersion(text, read, "mid", [2, 1]);
  for (
    const [format, before, after] of [
      [CABAL, "library\n  build-depends: mid  >= 1 && < 2", "mid  >= 2.1 && < 2.2"],
      [CABAL, "library\n  build-depends: mid >= 1", "mid >= 1"],
      [HPACK, "library: {}\ndependencies:\n- 'mid ==1.*'", "'mid ==2.1.*'"],
      [HPACK, "library: {}\ndependencies:\n  mid: 1.0", 'mid: "==2.1"'],
    ]
  ) {
    const text = await edited(format, before, { verb: "add" }, admit);
    assert.equal(text, before.replace(/'?mid.*/, after));
  }
});

Deno.test("an edit that would reach further than asked, or not far enough, is refused", async () => {
  const program = "executable:\n  main: M.hs\n";
  await assert.rejects(
    removed(HPACK, `dependencies: mid\nlibrary: {}\n${program}`, LIBRARY),
    /other components share/,
  );
  for (
    const body of [
      `${program}  dependencies: &all [base]\nlibrary:\n  dependencies: *all\n`,
      "library:\n  verbatim:\n    build-depends: base\n",
    ]
  ) await assert.rejects(added(HPACK, body, LIBRARY), /would not have just that effect/);
});

Deno.test("a Cabal file that Hpack may not replace is edited along with package.yaml", async () => {
  using box = new Sandbox({
    "package.yaml": "name: p\ndependencies: [base]\nlibrary: {}\n",
    "p.cabal": `${CABAL[1]}library\n  build-depends: base\n`,
  });
  await box.succeeds("add containers");
  for (const name of ["package.yaml", "p.cabal"]) assert.match(box.read(name), /base, containers/);
});
