import assert from "node:assert/strict";
import { parseCabalFile } from "../../src/haskell/cabal/cabal_file.ts";
import { resolvePackage } from "../../src/haskell/cabal/resolve.ts";
import {
  cabalText,
  describe,
  FILE,
  firstComponent,
  LINUX,
  showDependencies,
  withoutPlaces,
} from "./support.ts";

Deno.test("lists take optional commas and Haskell strings, and repeats add up", () => {
  const library = firstComponent(String.raw`
    library
      hs-source-dirs: , src, "my dir" gen,
      exposed-modules: A.B', "C" Ünï
      exposed-modules: D A.B'
      ld-options: -Wl,-rpath,/x -l -l
      cpp-options: "-DNAME=\"a b\"" -DOTHER="c"
      extensions: CPP
      default-extensions: GADTs, NoCPP
  `);
  assert.deepEqual(library.sourceDirectories, ["src", "my dir", "gen"]);
  assert.deepEqual(library.exposedModules, ["A.B'", "C", "Ünï", "D"]);
  assert.deepEqual(library.ldOptions, ["-Wl,-rpath,/x", "-l", "-l"]);
  assert.deepEqual(library.cppOptions, ['-DNAME="a b"', '-DOTHER="c"']);
  assert.deepEqual(library.extensions, ["CPP", "GADTs", "NoCPP"]);
});

Deno.test("of a single value that is given twice, only the last is read", () => {
  assert.deepEqual(describe(cabalText("version: not one\nversion: 2.1\n")).version, [2, 1]);
});

Deno.test("each library is depended on once, with all of its bounds and its first place", () => {
  const library = firstComponent(`
    library
      build-depends:
        , base >= 4, other:{a, b} ^>= 1.2
        , other:other, base >= 4 && < 5
      if true
        build-depends: base < 4.9 || > 4.10, other:a
  `);
  assert.deepEqual(showDependencies(library), [
    "base:base >=4 && <5 && (<4.9 || >4.10)",
    "other:a ^>=1.2",
    "other:b ^>=1.2",
    "other:other >=0",
  ]);
  assert.deepEqual(library.dependencies[3].place, { file: FILE, line: 7, column: 7 });
});

Deno.test("a bare name means an own sublibrary only before format 3.4", () => {
  const body = "library\n  build-depends: inner\n  mixins: inner\nlibrary inner\n";
  for (const [format, owner] of [["3.0", "demo"], ["3.4", "inner"]]) {
    const library = firstComponent(body, { format });
    assert.deepEqual(showDependencies(library), [`${owner}:inner >=0`]);
    assert.equal(library.mixins[0].package, owner);
  }
});

Deno.test("components share their dependencies before format 1.8", () => {
  const body = `
    library
      build-depends: base
    executable tool
      main-is: Main.hs
      build-depends: demo, text
    executable off
      buildable: False
      build-depends: missing
  `;
  const namesIn = (format) =>
    describe(cabalText(body, format)).components
      .map(({ dependencies }) => dependencies.map((one) => one.package).join(" "));
  assert.deepEqual(namesIn(">= 1.6"), ["base text", "demo text base", ""]);
  assert.deepEqual(namesIn(">= 1.8"), ["base", "demo text", ""]);
});

Deno.test("re-exports and mixins are read with their renamings", () => {
  const { reexports, mixins } = firstComponent(`
    library
      reexported-modules: A, base:Data.List as L
      mixins: one (A as B, C) requires (S as T), two:sub hiding (D), three ()
  `);
  assert.deepEqual(reexports, [
    { original: "A", name: "A" },
    { package: "base", original: "Data.List", name: "L" },
  ]);
  const only = (...pairs) => ({ kind: "only", modules: pairs.map(([from, to]) => ({ from, to })) });
  assert.deepEqual(mixins.map(Object.values), [
    ["one", "one", only("AB", "CC"), only("ST")],
    ["two", "sub", { kind: "hiding", modules: ["D"] }, { kind: "all" }],
    ["three", "three", only(), { kind: "all" }],
  ]);
});

Deno.test("build-tools name an own executable, a known package or a system program", () => {
  const body = `
    library
      build-tools: alex >= 3, generate, g++, happy
      build-tool-depends: happy:happy, tools:gen
      pkgconfig-depends: gtk+-3.0 >= 3.2 && < 4, zlib
    executable generate
      main-is: Main.hs
  `;
  const library = firstComponent(body, { format: "2.0" });
  assert.deepEqual(
    library.toolDependencies.map((tool) => `${tool.package}:${tool.executable} ${tool.legacy}`),
    ["happy:happy false", "tools:gen false", "alex:alex true", "demo:generate true"],
  );
  assert.deepEqual(library.systemTools, ["g++"]);
  assert.deepEqual(withoutPlaces(library.pkgConfigDependencies), [
    { name: "gtk+-3.0", range: ">= 3.2 && < 4" },
    { name: "zlib", range: "" },
  ]);
});

Deno.test("an absent build-type is Simple only from format 2.2 and without custom-setup", () => {
  const typeOf = (body, format) => describe(cabalText(body, format)).buildType;
  assert.equal(typeOf("", "2.0"), "Custom");
  assert.equal(typeOf("", "2.2"), "Simple");
  assert.equal(typeOf("custom-setup\n  setup-depends: base\n", "2.2"), "Custom");
  assert.equal(typeOf("build-type: Configure\n", "2.2"), "Configure");
});

Deno.test("the format is the one that the lower bound of cabal-version leads to", () => {
  const formats = {
    ">=1.9.2": "1.10",
    ">= 1.2 && < 2": "1.2",
    "-any": "1.0",
    "1.16": "1.12",
    "2": "2.0",
  };
  for (const [field, format] of Object.entries(formats)) {
    assert.equal(describe(cabalText("", field)).formatVersion.join("."), format, field);
  }
});

Deno.test("each kind of component has its own fields", () => {
  const body = `
    library
    library hidden
      exposed: False
    library shared
      visibility: public
    executable "helper"
      main-is: Main.hs
      scope: private
    foreign-library native
      type: native-shared
      lib-version-info: 1:0:0
    test-suite detailed
      type: detailed-0.9
      test-module: Tests
      code-generators: doctest
    benchmark speed
      main-is: Speed.hs
  `;
  const { components } = describe(cabalText(body, "3.8"));
  const namesWith = (test) => components.filter(test).map(({ name }) => name);
  assert.deepEqual(namesWith((one) => one.isPublic), ["demo", "shared"]);
  assert.deepEqual(namesWith((one) => !one.isExposed), ["hidden"]);
  assert.deepEqual(
    components.slice(4).map((one) => [one.kind, one.type, one.otherModules, one.unmodelledFields]),
    [
      ["foreign-library", "native-shared", [], ["lib-version-info"]],
      ["test", "detailed-0.9", ["Tests"], ["code-generators"]],
      ["benchmark", "exitcode-stdio-1.0", [], []],
    ],
  );
});

Deno.test("a file that was stored as JSON resolves to the same package", () => {
  const file = parseCabalFile(cabalText("library\n  if !os(osx)\n    build-depends: a <2\n"), FILE);
  const stored = JSON.parse(JSON.stringify(file));
  assert.deepEqual(stored, file);
  assert.deepEqual(showDependencies(resolvePackage(stored, LINUX).components[0]), ["a:a <2"]);
});
