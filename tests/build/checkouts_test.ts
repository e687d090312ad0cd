import assert from "node:assert/strict";
import { copy, printsIn } from "../support/checkouts.ts";
import { cabalFile, modulesOf, prints, projectFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";
import { Loop } from "../support/watching.ts";

const CPP = "{-# LANGUAGE CPP #-}\n";
const program = (fields) =>
  cabalFile("p", { "executable app": { "main-is": "Main.hs", ...fields } });

Deno.test("a module's stub header comes and goes with it, whether or not C needed it then", async () => {
  const exporting = "foreign export ccall f :: Int\nf :: Int\nf = 1\nmain = print f\n";
  using box = new Sandbox({ "p.cabal": program({}), "Main.hs": exporting });
  await prints(box, "1", "--fast");
  await box.succeeds("clean");
  box.write({
    "p.cabal": program({ "c-sources": "c.c" }),
    "c.c": '#include "Main_stub.h"\nint g(void) { return f(); }\n',
  });
  assert.deepEqual(modulesOf(await prints(box, "1", "--fast")), []);

  box.write({ "Main.hs": "main = print 2\n" });
  assert.match((await box.fails("build --fast")).stderr, /Main_stub\.h/);
  box.write({ "Main.hs": exporting });
  assert.deepEqual(stepsOf(await prints(box, "1", "--fast")), []);
});

Deno.test("headers that options find outside the project are those of the checkout at hand", async () => {
  using box = new Sandbox({
    "app/stack.yaml": projectFile(["."]),
    "app/p.cabal": program({
      "c-sources": "c.c",
      "cpp-options": "-I../first -I../common",
      "cc-options": "-iquote ../first -iquote ../common",
    }),
    "common/x.h": "#define X 1\n",
    "app/c.c": '#include "x.h"\nint c(void) { return X; }\n',
    "app/Main.hs": CPP + '#include "x.h"\nforeign import ccall c :: Int\nmain = print (X, c)\n',
  });
  await printsIn(box, "app", "(1,1)");
  copy(box, "../other");
  box.write({ "../other/common/x.h": "#define X 2\n" });
  await printsIn(box, "../other/app", "(2,2)");
  box.write({ "../other/first/x.h": "#define X 3\n" });
  await printsIn(box, "../other/app", "(3,3)");
});

Deno.test("what was restored needs nothing of the checkout that made it", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["low", "high"]),
    "low/low.cabal": cabalFile("low", {
      library: { "exposed-modules": "A", "include-dirs": "include" },
    }),
    "low/include/low.h": "#define LOW 1\n",
    "low/A.hs": "module A where\na :: Int\na = 2\n",
    "high/p.cabal": program({ "other-modules": "H, S", "build-depends": "low, template-haskell" }),
    "high/S.hs":
      "{-# LANGUAGE TemplateHaskell #-}\nmodule S where\nimport A\ns = $(let x = a in [| x |]) :: Int\n",
    "high/H.hs": CPP + 'module H where\n#include "low.h"\nh = LOW :: Int\n',
    "high/Main.hs": "import H\nimport S\nmain = print (h, s, 0)\n",
  });
  await printsIn(box, ".", "(1,2,0)");
  const other = "../öther one";
  copy(box, other);
  Deno.removeSync(box.project, { recursive: true });
  box.edit(`${other}/high/Main.hs`, "0", "9");
  assert.deepEqual(modulesOf(await printsIn(box, other, "(1,2,9)")), ["Main"]);
  box.edit(`${other}/low/include/low.h`, "1", "3");
  assert.deepEqual(modulesOf(await printsIn(box, other, "(3,2,9)")), ["H"]);
  box.edit(`${other}/low/A.hs`, "2", "4");
  assert.deepEqual(modulesOf(await printsIn(box, other, "(3,4,9)")), ["A", "S"]);
});

Deno.test("a clean build gives the time anew, and heeds -fforce-recomp", async () => {
  using box = new Sandbox({
    "p.cabal": program({ "other-modules": "Hsc, Forced, Plain", "c-sources": "c.c" }),
    "when.h": "#define WHEN __DATE__\n",
    "c.c": '#include "when.h"\nconst char *when(void) { return WHEN; }\n',
    "Hsc.hsc": "module Hsc where\nhsc = #const_str __DATE__\n",
    "Forced.hs": "{-# OPTIONS_GHC -fforce-recomp #-}\nmodule Forced where\n",
    "Plain.hs": "module Plain where\n",
    "Main.hs": CPP + "import Foreign.C\nimport Hsc\nforeign import ccall when :: CString\n" +
      "main = peekCString when >>= \\c -> putStrLn (unwords (map (drop 7) [__DATE__, c, hsc]))\n",
  });
  const runAt = (seconds) => box.succeeds("run --fast", { env: { SOURCE_DATE_EPOCH: seconds } });
  assert.equal((await runAt("1000000000")).stdout, "2001 2001 2001\n");
  await box.succeeds("clean");
  const later = await runAt("2000000000");
  assert.equal(later.stdout, "2033 2033 2033\n");
  assert.deepEqual(modulesOf(later), ["Forced", "Hsc", "Main"]);
});

Deno.test("packages beside the project's folder are shared between checkouts of their repository", async () => {
  const library = (name, fields) => cabalFile(name, { library: fields });
  using box = new Sandbox({
    ".git": "gitdir: elsewhere\n",
    "app/stack.yaml": projectFile([".", "../high"], "extra-deps: [../low]\n"),
    "app/p.cabal": program({ "build-depends": "high" }),
    "app/Main.hs": "import B\nmain = print b\n",
    "high/high.cabal": library("high", { "exposed-modules": "B", "build-depends": "low" }),
    "high/B.hs": "{-# OPTIONS_GHC -Wall #-}\nmodule B where\nimport A\nb = a + 10\n",
    "low/low.cabal": library("low", { "exposed-modules": "A, Other" }),
    "low/A.hs": "module A where\na :: Int\na = 1\n",
    "low/Other.hs": "module Other where\n",
  });
  await printsIn(box, "app", "11");
  copy(box, "../other");
  const restored = await printsIn(box, "../other/app", "11");
  assert.deepEqual(stepsOf(restored), []);
  assert.match(restored.stderr, /high\/B\.hs:4:1: warning/);
  assert.ok(!restored.stderr.includes(box.project), restored.stderr);
  box.edit("../other/low/A.hs", "1", "2");
  // `--fast` does not reach an extra-dep, so its code is inlined.
  assert.deepEqual(modulesOf(await printsIn(box, "../other/app", "12")), ["A", "B"]);
});

Deno.test("the variables that steer the C compiler and the linker are inputs", async () => {
  using box = new Sandbox({
    "p.cabal": program({ "c-sources": "c.c", "cc-options": "-wrapper ./as-nix" }),
    "as-nix": '#!/bin/sh\ncase $1 in *cc1) exec "$@" $NIX_CFLAGS_COMPILE;; esac\nexec "$@"\n',
    "c.c": "long c(void) { return X; }\n",
    "Main.hs": "foreign import ccall c :: Int\nmain = print c\n",
  });
  for (const number of ["1", "2"]) {
    box.variables.NIX_CFLAGS_COMPILE = `-DX=${number}`;
    await printsIn(box, ".", number);
  }
  box.variables.NIX_LDFLAGS = "-rpath /elsewhere";
  assert.ok(stepsOf(await printsIn(box, ".", "2")).includes("p:exe:app: link"));
});

Deno.test("a header that only a macro names is that of the checkout at hand", async () => {
  const including = '#define HEADER "../common/x.h"\n#include HEADER\n';
  using box = new Sandbox({
    "app/stack.yaml": projectFile(["."]),
    "app/p.cabal": program({ "c-sources": "c.c" }),
    "common/x.h": "#define X 1\n",
    "app/c.c": including + "long c(void) { return X; }\n",
    "app/Main.hs": CPP + including + "foreign import ccall c :: Int\nmain = print (X, c)\n",
  });
  await printsIn(box, "app", "(1,1)");
  copy(box, "../other");
  box.write({ "../other/common/x.h": "#define X 2\n" });
  await printsIn(box, "../other/app", "(2,2)");

  await using loop = new Loop(box, "build --fast --file-watch --exec app", { cwd: "../other/app" });
  await loop.succeeds();
  box.edit("../other/common/x.h", "2", "1");
  assert.match(await loop.succeeds(), /^\(1,1\)$/m);
});

Deno.test("what needs a system library is linked again after its upgrade", async () => {
  using box = new Sandbox({
    "p.cabal": cabalFile("p", {
      library: { "exposed-modules": "L", "hs-source-dirs": "src", "ld-options": "-lwidget" },
      "executable app": { "main-is": "Main.hs", "build-depends": "p", "ghc-options": "-dynamic" },
    }),
    "src/L.hs": "module L where\nforeign import ccall widget :: Int\n",
    "Main.hs": "import L\nmain = print widget\n",
    "../system/install": `
      #!/bin/sh
      rm -f libwidget.*
      echo "long widget(void) { return $1; }" |
        gcc -shared -fPIC -xc - -Wl,-soname,libwidget.so.$1 -o libwidget.so.$1
      ln -s libwidget.so.$1 libwidget.so
    `,
  });
  // GCC takes this for one of its own folders, and no option or known variable names it.
  const cwd = box.path("../system");
  Object.assign(box.variables, { LPATH: cwd, LD_LIBRARY_PATH: cwd });
  for (const version of ["1", "2"]) {
    assert.equal((await box.run([`${cwd}/install`, version], { cwd: "../system" })).code, 0);
    await printsIn(box, ".", version);
    await box.succeeds("clean");
  }
});
