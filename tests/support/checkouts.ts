/** A project to reuse the products of, and further checkouts of it. */

import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { cabalFile, projectFile } from "./packages.ts";

export const value = (name, body, imports = []) =>
  [`module ${name} where`, ...imports.map((each) => `import ${each}`), body, ""].join("\n");

export const layered = {
  "stack.yaml": projectFile(["low", "high"]),
  "low/low.cabal": cabalFile("low", {
    library: { "exposed-modules": "A, B, C, D", "c-sources": "c.c", "include-dirs": "include" },
  }),
  "low/include/low.h": "#define LOW 1\n",
  "low/c.c": '#include "low.h"\nint from_c(void) { return LOW; }\n',
  "low/A.hs": value("A", "a :: Int\na = 1"),
  "low/B.hs": value("B", "b :: Int\nb = fromIntegral a + 10", ["A"]),
  "low/C.hs": '{-# LANGUAGE CPP #-}\n#include "low.h"\n' + value("C", "c :: Int\nc = LOW * 100"),
  "low/D.hs": value("D", 'foreign import ccall "from_c" d :: Int'),
  "high/high.cabal": cabalFile("high", {
    "executable app": { "main-is": "Main.hs", "build-depends": "low" },
  }),
  "high/Main.hs": value("Main", "main = print (b + c + 1000 * d)", ["B", "C", "D"]),
};

/** Runs the program of the checkout `cwd`, and checks what it prints. */
export async function printsIn(box, cwd, expected) {
  const result = await box.succeeds("run --fast", { cwd });
  assert.equal(result.stdout.trim(), expected, result.stderr);
  return result;
}

export function copy(box, to, withOutputs = false) {
  const filter = (path) => withOutputs || !path.endsWith(".stack-work");
  cpSync(box.project, box.path(to), { recursive: true, verbatimSymlinks: true, filter });
}
