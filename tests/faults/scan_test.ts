import assert from "node:assert/strict";
import * as fc from "fast-check";
import { scan } from "../../src/haskell/source/scan.ts";
import { scaled, seed } from "./support.ts";

const seeded = { seed, numRuns: scaled(500) };

Deno.test("a module's header is found among comments, directives and prose", async () => {
  const noise = fc.array(fc.constantFrom(
    " ",
    "\n ",
    "-- module Line\n ",
    '{- module Block {- import " -} -}',
    "{-# LANGUAGE CPP #-}",
    '\n#include "module Header.h"\n ',
  )).map((parts) => parts.join(""));
  const prose = 'This module Says "hello" {- and has no import\n\n';
  const styles = {
    plain: (code) => code,
    bird: (code) => prose + code.replace(/^(?!#)/gm, "> "),
    latex: (code) => `${prose}\\begin{code}\n${code}\n\\end{code}\n`,
    markdown: (code) => `${prose}~~~ haskell\n${code}\n~~~\n`,
  };
  const name = fc.constantFrom("A", "Été.B'", undefined);
  const style = fc.constantFrom(...Object.keys(styles));
  await fc.assert(
    fc.property(noise, noise, name, style, (before, between, name, style) => {
      const header = name ? `module ${between}${name} (module Other) where` : "";
      const code = `${before}${header}\nimport qualified Other\nx = "module Text"`;
      const { module, imports } = scan(styles[style](code), style !== "plain");
      assert.deepEqual({ module, imports }, { module: name, imports: ["Other"] });
    }),
    seeded,
  );
});

const PIECES = [
  ...["{-#", "#-}", "{-", "-}", "--", "module ", "import ", "qualified ", "#include ", "capi "],
  ...['"', "$(", "(", ")", "\n", " ", ">", "#", "A", "a.", "\\", "\0", "\ud800", "~~~"],
];

Deno.test("whatever is found in any text stands in that text", async () => {
  const text = fc.string({ unit: fc.constantFrom(...PIECES), maxLength: 60, size: "max" });
  await fc.assert(
    fc.property(text, fc.boolean(), (text, isLiterate) => {
      const { module = [], imports, includes, paths, splicePaths } = scan(text, isLiterate);
      for (const found of [module, imports, includes, paths, splicePaths].flat()) {
        assert.ok(found !== "" && text.includes(found), found);
      }
    }),
    seeded,
  );
});

// A pattern that backtracks over the whole file would take hours here.
Deno.test("the end of a huge file is reached, whatever is repeated before it", () => {
  const runs = [...PIECES, "$((", "$(()", 'capi "a', '#include "', "import\n", "a ", '"a.', "\n "];
  for (const run of runs) {
    const text = `${
      run.repeat(500_000 / run.length)
    }\n;\n{-# LANGUAGE QuasiQuotes #-}\nimport End\n`;
    const { imports, runsCode } = scan(text, run === "~~~");
    assert.ok(imports.includes("End") && runsCode, run);
  }
});

Deno.test("a pragma counts unless no supported GHC would see it", () => {
  const pragma = "{-# LANGUAGE TemplateHaskell #-}";
  const runsCode = (lines) =>
    scan(lines.replaceAll("GHC", "__GLASGOW_HASKELL__").replaceAll("; ", "\n").replace("*", pragma))
      .runsCode;
  const unseen = [
    "#if GHC >= 800; #else; *; #endif",
    "#if GHC < 900; *; #endif",
    "#ifdef HLINT; *; #endif",
    "#if defined(GHC) && GHC <= 810; #ifdef A; #else; #endif; *; #endif",
    "#if A; #elif GHC > 710; #elif B; *; #endif",
  ];
  const seen = [
    "#if GHC >= 800; *; #endif",
    "#if GHC >= 902; #else; *; #endif",
    "#if GHC > 900; #else; *; #endif",
    "#if GHC <= 900; *; #endif",
    "#ifndef HLINT; *; #endif",
    "#if GHC < 800 || A; *; #endif",
    "#if GHC >= 800 && A; #else; *; #endif",
    "#if GHC < 800; #elif A; *; #endif",
    "#if GHC < 800; #endif; *",
    "#if GHC >= 800; #ifdef A; #else; *; #endif; #endif",
  ];
  assert.deepEqual([...unseen, ...seen].filter(runsCode), seen);
});
