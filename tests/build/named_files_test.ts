import assert from "node:assert/strict";
import { cabalFile, prints, stepsOf } from "../support/packages.ts";
import { Sandbox } from "../support/sandbox.ts";

const printing = (...names) =>
  names.map((name) => `foreign import ccall ${name} :: Int\n`).join("") +
  `main = print [${names.join(", ")}]\n`;
const returning = (name, value) => `long ${name}(void) { return ${value}; }\n`;

Deno.test("files that options name to the linker are inputs, and those that it writes are not", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "executable a": {
        "main-is": "Main.hs",
        "c-sources": "two.c",
        "ld-options": "-Wl,@link.rsp -Wl,-Map=a.map -Xlinker -Map -Xlinker a.map symbols.ld",
        "ghc-options": "-optl-Wl,-L,vendor -optl-l:exact.a -optl loose.o",
      },
    }),
    "Main.hs": printing("chosen", "scripted", "archived", "loose"),
    "two.c": returning("one", 1) + returning("two", 2),
    "link.rsp": "--defsym=chosen=one\n",
    "symbols.ld": "INPUT(inner)\n",
    "inner": "scripted = one;\n",
    "vendor/.keep": "",
  });
  const make = async (name, value) => {
    box.write({ [`${name}.c`]: returning(name, value) });
    const command = `cc -c ${name}.c && ar rcs vendor/exact.a archived.o`;
    assert.equal((await box.run(["sh", "-c", command])).code, 0);
  };
  await make("archived", 1);
  await make("loose", 1);
  await prints(box, "[1,1,1,1]", "--fast");
  assert.deepEqual(stepsOf(await prints(box, "[1,1,1,1]", "--fast")), []);
  box.edit("link.rsp", "one", "two");
  assert.deepEqual(stepsOf(await prints(box, "[2,1,1,1]", "--fast")), ["a:exe:a: link"]);
  box.edit("inner", "one", "two");
  await prints(box, "[2,2,1,1]", "--fast");
  await make("archived", 2);
  await prints(box, "[2,2,2,1]", "--fast");
  await make("loose", 2);
  await prints(box, "[2,2,2,2]", "--fast");
});

Deno.test("files that options name to a compiler or a preprocessor are inputs", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "executable a": {
        "main-is": "Main.hs",
        "other-modules": "Cpp, Filtered, Hsc",
        "c-sources": "c.c",
        "cc-options": "@c.rsp",
        "cpp-options": "-imacros macros.h",
      },
    }),
    "Main.hs": "import Cpp\nimport Filtered\nimport Hsc\nforeign import ccall c :: Int\n" +
      "main = print [c, hsc, cpp, filtered]\n",
    "Cpp.hs": "{-# LANGUAGE CPP #-}\nmodule Cpp where\ncpp = MACRO :: Int\n",
    "Hsc.hsc": "module Hsc where\nhsc = #{const VALUE} :: Int\n",
    "Filtered.hs": "{-# OPTIONS_GHC -F -pgmF ./filter -optF rules.sed #-}\n" +
      "module Filtered where\nfiltered = X :: Int\n",
    "filter": '#!/bin/sh\nsed -f "$4" "$2" >"$3"\n',
    "rules.sed": "s/= X/= 1/\n",
    "macros.h": "#define MACRO 1\n",
    "c.rsp": "-DVALUE=1\n",
    "c.c": returning("c", "VALUE"),
  });
  await prints(box, "[1,1,1,1]", "--fast");
  for (const file of ["c.rsp", "macros.h", "rules.sed"]) box.edit(file, "1", "2");
  await prints(box, "[2,2,2,2]", "--fast");
});

Deno.test("options for GHC's runtime need no `-RTS` at their end", async () => {
  using box = new Sandbox({
    "a.cabal": cabalFile("a", {
      "executable a": { "main-is": "Main.hs", "c-sources": "c.c", "ghc-options": "+RTS -A8m" },
    }),
    "Main.hs": printing("c"),
    "c.c": returning("c", 1),
  });
  await prints(box, "[1]", "--fast");
});
