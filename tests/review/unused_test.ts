import assert from "node:assert/strict";
import { Hackage, library } from "../support/hackage.ts";
import { cabalFile, projectFile } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { appOn, reportOf } from "./support.ts";

const listed = ({ dependencies }) => dependencies.map((it) => `${it.component} ${it.dependency}`);

/** Each is a library that needs `acme` in some way: its fields, and its files. */
const WAYS = {
  "plain": [{}, { "M.hs": "import qualified Acme as A" }],
  "one-line": [{}, { "M.hs": "module M where { import Data.List; import {- it -}\n  safe Acme }" }],
  "operator": [{}, { "M.hs": "module M ((-->), (|--)) where import Acme" }],
  "example": [{}, { "M.hs": "-- $setup\n-- >>> import Acme" }],
  "package": [{}, { "M.hs": 'import "acme" Acme' }],
  "cpp": [{}, { "M.hs": "#if defined(mingw32_HOST_OS)\nimport Acme\n#endif" }],
  "cpp-glob": [{}, { "M.hs": "#warning see {-\nimport Acme\n{- done -}" }],
  "macro": [{}, { "M.hs": "#define IMPL Acme\nimport IMPL" }],
  "option-macro": [{ "cpp-options": "-DIMPL=Acme" }, { "M.hs": "import IMPL" }],
  "split": [{}, { "M.hs": "import qualified\n#if A\n Data.List\n#else\n Acme\n#endif\n as A" }],
  "version": [{}, { "M.hs": "#if MIN_VERSION_acme(1,0,0)\n#endif" }],
  "header": [{ "include-dirs": "inc" }, { "M.hs": '#include "a.h"', "inc/a.h": "import Acme" }],
  "boot": [{}, { "M.hs": "", "M.hs-boot": "import Acme" }],
  "literate": [{}, { "M.lhs": "Prose {- here\n\n> import\n>   Acme\n\nand -} there" }],
  "unlisted": [{}, { "M.hs": "import Deep.Inner", "Deep/Inner.hs": "import Acme" }],
  "other-system": [{ "if os(windows)": "other-modules: W\n    hs-source-dirs: win" }, {
    "M.hs": "",
    "win/W.hs": "import Acme",
  }],
  "reexport": [{ "reexported-modules": "acme:Acme as Again" }, { "M.hs": "" }],
  "mixin": [{ mixins: "acme (Acme as Renamed)" }, { "M.hs": "import Renamed" }],
  "prelude": [{ mixins: "base hiding (Prelude), acme (Acme as Prelude)" }, { "M.hs": "" }],
  "plugin": [{ "ghc-options": "-fplugin=Acme" }, { "M.hs": "" }],
  "plugin-pragma": [{}, { "M.hs": "{-# OPTIONS_GHC -fplugin Acme #-}" }],
  "plugin-configured": [{}, { "M.hs": "" }],
  "hsc": [{}, { "M.hsc": "import Acme" }],
  "happy": [{ "build-depends": "acme, array" }, { "M.y": "{ module M where import Acme }" }],
  "alex": [{ "build-depends": "acme, array, bytestring" }, {
    "M.x": '{\nimport Acme\n}\n%wrapper "posn-bytestring"',
  }],
  "unlit": [{ "build-depends": "tool", "ghc-options": "-pgmL run-it" }, { "M.lhs": "" }],
  "runs": [{ "build-depends": "tool" }, { "M.hs": 'x = callProcess "run-it" []' }],
  "calls-c": [{ "build-depends": "native" }, { "M.hs": "foreign import ccall f :: Int" }],
  "links": [{ "build-depends": "bare" }, { "M.hs": "" }],
  "through": [{ "build-depends": "facade" }, { "M.hs": "import Acme" }],
  "fills": [{ "build-depends": "acme, open", "mixins": "open requires (Hole as Acme)" }, {
    "M.hs": "",
  }],
};

/** And these do not need it. */
const IDLE = {
  "nothing": [{}, { "M.hs": "import Data.List\ndata Acme = Acme" }],
  "comments": [{}, { "M.hs": "-- import Acme\n{- {- -}\nimport Acme\n-}" }],
  "prefix": [{}, { "M.hs": "import Acme.Own", "Acme/Own.hs": "" }],
  "stray-file": [{}, { "M.hs": "", "Stray.hs": "import Acme" }],
  "global": [{ "build-depends": "array" }, { "M.hs": "" }],
  "no-c": [{ "build-depends": "native" }, { "M.hs": "" }],
};

Deno.test("unused knows each way in which a dependency is needed", async () => {
  const packages = {
    acme: library("acme"),
    native: library("native", { "c-sources": "f.c" }),
    bare: { "bare.cabal": cabalFile("bare", { library: {} }) },
    open: library("open", { signatures: "Hole" }),
    facade: library("facade", { "build-depends": "acme", "reexported-modules": "Acme" }),
    tool: {
      "tool.cabal": cabalFile("tool", {
        "library": { "exposed-modules": "Tool" },
        "executable run-it": { "main-is": "Main.hs" },
      }),
    },
  };
  const cases = Object.entries({ ...WAYS, ...IDLE }).map(([name, [fields, files]]) => {
    const stanza = {
      "exposed-modules": "M",
      "hs-source-dirs": ".",
      "build-depends": "acme",
      ...fields,
    };
    return [name, { [`${name}.cabal`]: cabalFile(name, { library: stanza }), ...files }];
  });
  const folders = [...cases, ...Object.entries(packages)];
  using box = new Sandbox({
    ...Object.fromEntries(
      folders.flatMap(([name, files]) =>
        Object.entries(files).map(([path, text]) => [`${name}/${path}`, text])
      ),
    ),
    "stack.yaml": projectFile(
      folders.map(([name]) => name),
      "ghc-options: { plugin-configured: -fplugin Acme }",
    ),
  });
  const report = await reportOf(box, `unused ${cases.map(([name]) => name).join(" ")}`);
  assert.deepEqual(report.unchecked, []);
  assert.deepEqual(
    listed(report),
    Object.entries(IDLE).map(([name, [fields]]) =>
      `${name}:lib ${fields["build-depends"] ?? "acme"}`
    ),
  );
});

Deno.test("unused judges each component, and says which it cannot judge", async () => {
  const program = (file, more) => ({ "main-is": file, "build-depends": "array", ...more });
  const suite = (file, more) => program(file, { type: "exitcode-stdio-1.0", ...more });
  using box = new Sandbox({
    "app.cabal": cabalFile("app", {
      "library": { "exposed-modules": "A", "other-modules": "Paths_app", "build-depends": "array" },
      "executable run": program("Run.hs"),
      "executable made": program("Run.hs", { "other-modules": "Build_info" }),
      "executable broken": program("Run.hs", { "build-depends": "array, absent" }),
      "executable tooled": program("Run.hs", { "build-depends": "lexer" }),
      "test-suite found": suite("Spec.hs"),
      "test-suite loads": suite("Loads.hs", { "build-depends": "array, ghc" }),
    }),
    "stack.yaml": projectFile(["."], "extra-deps: [./lexer]"),
    "lexer/lexer.cabal": cabalFile("lexer", {
      "library": { "exposed-modules": "L" },
      "executable lexer": program("L.hs"),
    }),
    "A.hs": "module A where\nimport Data.Array",
    "Run.hs": "main = pure ()",
    "Spec.hs": "{-# OPTIONS_GHC -F -pgmF discover #-}",
    "Loads.hs": "import GHC",
  });
  const { stdout } = await box.succeeds("unused");
  assert.match(stdout, /imports:\n +app:exe:run +array +app.cabal:\d+ +\(used by app:lib\)\n\n/);
  assert.match(stdout, /app:exe:made +`Build_info` has no source file/);
  assert.match(stdout, /app:exe:broken +`absent` is missing/);
  assert.match(stdout, /app:test:found +a preprocessor writes some of its code/);
  assert.match(stdout, /app:test:loads +`ghc` may load other packages/);
  assert.equal((await box.cairn("unused --exit-code")).code, 1);
  assert.match((await box.succeeds("unused app:lib --exit-code")).stdout, /^No unused dependency/);
});

Deno.test("unused lists the extra-deps that nothing needs or that the snapshot has", async () => {
  await using hackage = new Hackage();
  const second = (name, fields) => library(name, { version: "2.0", ...fields });
  hackage.snapshot(
    "lts-1.0",
    hackage.publish(
      library("same"),
      second("newer"),
      second("bounded"),
      library("ahead"),
      second("flagged"),
    ),
  );
  const extras = hackage.publish(
    library("newer"),
    library("bounded"),
    second("ahead"),
    { "flagged.cabal": cabalFile("flagged", { "flag fast": {}, "library": {} }) },
    library("acme", {
      "if os(windows)": "build-depends: windows",
      "if impl(ghc <8)": "build-depends: ancient",
    }),
    ...["windows", "ancient", "idle", "optional"].map((name) => library(name)),
  );
  const project =
    `snapshot: lts-1.0\nflags: { flagged: { fast: false } }\nextra-deps: [same-1.0, ${extras}, ./near]`;
  using box = appOn(hackage, "", project, {
    "app.cabal": cabalFile("app", {
      "flag more": { default: "False" },
      "library": {
        "build-depends": "same, newer, bounded <2, ahead, flagged, acme",
        "if flag(more)": "build-depends: optional",
      },
    }),
    "near/near.cabal": cabalFile("near", { library: {} }),
  });
  const { extraDeps } = await reportOf(box, "unused");
  assert.deepEqual(extraDeps.map((it) => [it.package, it.reason, it.snapshotVersion]), [
    ["same", "in-snapshot", "1.0"],
    ["newer", "in-snapshot", "2.0"],
    ["ancient", "unneeded", undefined],
    ["idle", "unneeded", undefined],
    ["near", "unneeded", undefined],
  ]);
});
