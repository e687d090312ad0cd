import assert from "node:assert/strict";
import { cabalFile, editUnseen, prints, projectFile, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

Deno.test("C, C++, assembler, hsc2hs and c2hs are built, and follow their headers", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "library": {
        "exposed-modules": "Hsc, Chs, Export",
        "hs-source-dirs": "src",
        "include-dirs": "include",
        "c-sources": "one/same.c, two/same.c",
        "cxx-sources": "plus.cpp",
        "asm-sources": "data.S",
        "cc-options": "-DSCALE=2",
        "pkgconfig-depends": "local-library >= 1.2",
      },
      "executable app": { "main-is": "Main.hs", "build-depends": "a" },
    }),
    "pc/local-library.pc":
      "Name: l\nDescription: l\nVersion: 1.10\nCflags: -DFROM_PC=5\nLibs: -lm\n",
    "include/value.h": "#define VALUE 1\n",
    "one/same.c": '#include "value.h"\nint one(void) { return VALUE * SCALE; }\n',
    "two/same.c": '#include "Export_stub.h"\nint two(void) { return exported() + FROM_PC; }\n',
    "plus.cpp": '#include "value.h"\nextern "C" int plus() { return static_cast<int>(VALUE); }\n',
    "data.S":
      '#include "value.h"\n.data\n.globl datum\ndatum: .long VALUE\n.section .note.GNU-stack,""\n',
    "src/Export.hs":
      "module Export where\nforeign export ccall exported :: Int\nexported = 0 :: Int\n",
    "src/Hsc.hsc": 'module Hsc where\n#include "value.h"\nhsc = #{const VALUE} :: Int\n',
    "src/Chs.chs": 'module Chs where\n#include "value.h"\nchs = {#const VALUE#} :: Int\n',
    "Main.hs": `
      import Chs
      import Foreign
      import Hsc
      foreign import ccall one :: Int32
      foreign import ccall two :: Int32
      foreign import ccall plus :: Int32
      foreign import ccall "&" datum :: Ptr Int32
      main = peek datum >>= \\asm -> print (one, two, plus, asm, hsc, chs)
    `,
  });
  assert.match(
    (await box.fails("build --fast")).stderr,
    /pkg-config does not know `local-library`/,
  );
  box.variables.PKG_CONFIG_PATH = box.path("pc");
  await prints(box, "(2,5,1,1,1,1)", "--fast");
  assert.deepEqual(stepsOf(await box.succeeds("build --fast")), []);
  editUnseen(box, "include/value.h", "1", "3");
  await prints(box, "(6,5,3,3,3,3)", "--fast");
});

Deno.test("alex, happy and the project's own tools generate modules", async () => {
  const tool = (word) => `
    import System.Environment
    main = getArgs >>= \\[_, _, output] -> writeFile output "module Made where made = \\"${word}\\""
  `;
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "executable app": {
        "main-is": "Main.hs",
        "other-modules": "Lexer, Parser, Made",
        "build-depends": "array",
        "build-tool-depends": "a:maker, alex:alex, happy:happy",
      },
      "executable maker": { "main-is": "Maker.hs" },
    }),
    "Maker.hs": tool("old"),
    "Made.hs": "{-# OPTIONS_GHC -F -pgmF maker #-}\n",
    "Lexer.x": '{\nmodule Lexer where\n}\n%wrapper "basic"\ntokens :-\n  [a-z] { head }\n',
    "Parser.y": `
      {
      module Parser where
      }
      %name parse
      %tokentype { Char }
      %error { error }
      %token x { 'x' }
      %%
      Count : { 0 :: Int } | Count x { $1 + 1 }
    `,
    "Main.hs":
      'import Lexer\nimport Made\nimport Parser\nmain = print (parse (alexScanTokens "xx"), made)',
  });
  await prints(box, '(2,"old")', "--fast");
  box.write({
    "Maker.hs": tool("new"),
    "Parser.y": null,
    "Parser.hs": "module Parser where\nparse = negate . length :: String -> Int\n",
  });
  await prints(box, '(-2,"new")', "--fast");
});

Deno.test("sublibraries, re-exports, mixins, flags and generated modules work together", async () => {
  using box = new Sandbox({
    "stack.yaml": projectFile(["'dé jà'", "app"], "flags: { my-lib: { loud: true } }"),
    "dé jà/my-lib.cabal": cabalFile("my-lib", {
      "version": "2.1",
      "synopsis": 'Says "héllo"',
      "data-dir": "share",
      "data-files": "*.txt",
      "flag loud": { default: "False" },
      "library": {
        "exposed-modules": "Paths_my_lib, PackageInfo_my_lib",
        "reexported-modules": "Inner as Outer, Data.List as List",
        "default-extensions": "RebindableSyntax, OverloadedStrings, OverloadedLists",
        "ghc-options": "-Wall -Werror",
        "build-depends": "inner",
      },
      "library inner": { "exposed-modules": "Inner", "if flag(loud)": "cpp-options: -DLOUD" },
    }),
    "dé jà/share/greeting.txt": "hi",
    "dé jà/Inner.hs":
      "{-# LANGUAGE CPP #-}\nmodule Inner where\n#ifdef LOUD\nloud = 1\n#else\nloud = 0\n#endif\n",
    "app/app.cabal": cabalFile("app", {
      "executable app": {
        "main-is": "Entry.hs",
        "ghc-options": "-main-is Entry.start",
        "build-depends": "my-lib",
        "mixins": "my-lib (Outer as Renamed), my-lib hiding (Outer)",
      },
    }),
    "app/Entry.hs": `
      {- module Wrong -}
      module Entry where
      import Data.Version
      import List (sort)
      import PackageInfo_my_lib (synopsis)
      import Paths_my_lib
      import Renamed
      start = do
        text <- readFile =<< getDataFileName "greeting.txt"
        putStrLn (unwords [show loud, showVersion version, sort text, synopsis])
    `,
  });
  await prints(box, '1 2.1 hi Says "héllo"', "--fast");
  box.write({ "dé jà/share/greeting.txt": "yo" });
  await prints(box, '0 2.1 oy Says "héllo"', "--fast", "--flag", "my-lib:-loud");
  const evaluated = await box.succeeds(["exec", "--", "ghc-pkg", "field", "my-lib", "version"]);
  assert.match(evaluated.stdout, /2\.1/);
  box.write({ "dé jà/share/greeting.txt": null });
  assert.match(
    (await box.fails("build --fast")).stderr,
    /`\*.txt` in `data-files` matches no file/,
  );
});

Deno.test("a program can start in C, and link a static library that changes", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "executable app": { "main-is": "main.c", "extra-libraries": "near" },
    }),
    "main.c": '#include <stdio.h>\nint near(void);\nint main(void) { printf("%d", near()); }\n',
  });
  for (const value of ["1", "2"]) {
    box.write({ "lib/near.c": `int near(void) { return ${value}; }\n` });
    await box.run(["sh", "-c", "cc -c near.c && ar rcs libnear.a near.o"], { cwd: "lib" });
    await prints(box, value, "--extra-lib-dirs", box.path("lib"));
  }
});

Deno.test("a dependency's executable is there without being declared, unless it needs its user", async () => {
  const writing = (text) =>
    `import System.Environment\nmain = getArgs >>= \\[_, _, output] -> writeFile output "${text}"\n`;
  using box = new Sandbox({
    "stack.yaml": projectFile(["maker", "user"], "extra-deps: [./around]"),
    "maker/maker.cabal": cabalFile("maker", {
      "library": {},
      "executable maker": { "main-is": "Main.hs" },
    }),
    "maker/Main.hs": writing("module User where"),
    "around/around.cabal": cabalFile("around", {
      "library": {},
      "executable around": { "main-is": "Main.hs", "build-depends": "user" },
    }),
    "around/Main.hs": "main = pure ()\n",
    "user/user.cabal": cabalFile("user", {
      library: { "exposed-modules": "User", "build-depends": "maker, around" },
    }),
    "user/User.hs": "{-# OPTIONS_GHC -F -pgmF maker #-}\n",
  });
  await box.succeeds("build user --fast");
  box.write({ "maker/Main.hs": writing("module User where broken") });
  assert.match((await box.fails("build user --fast")).stderr, /Cannot compile `user:lib`/);
});
