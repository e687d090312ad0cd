import assert from "node:assert/strict";
import { scan, usesCode } from "../../src/haskell/source/scan.ts";

const uses = (text, options = ["TemplateHaskell"], isLiterate = false) =>
  usesCode([scan(text, isLiterate)], options, false);
const inModule = (text) => `module A (\n  a\n) where\nimport B\n${text}\n`;

Deno.test("every form of splice is found", () => {
  const missed = [
    ...["a = $(b)", "a = $b", "a = f $b", "a = $$(b)", "a = $$b", "a = ($b)", "a :: $t"],
    ...["a = {- c -}$b", `a = '"' : $b`, `a' = f' '\\'' $b`, "a = b --> $c", 'a = "\\\\" ++ $b'],
    ...['a = "x\\\n  \\" ++ $b', 'a = "\\^\\" ++ $b', "$(b)", "b", "B.b ''A", "b\n  ''A"],
    ...[
      "b options { c = 1 } ''A",
      "do\n  let c = 1\n  b c",
      "let c = 1 in b c",
      "pure [] :: Q [Dec]",
    ],
    ...["concat <$> mapM b [c | c <- d]", "for c $ \\d -> let e = d in b e", "[d| a = 1 |]"],
    ...[
      "a = 1; b ''A",
      "a = let c = 1 in c; b",
      "a = do { c }; b",
      "pattern ''A",
      "a = 1\n{- c\n-}\nb",
    ],
    ...["#define B $(b)\na = B", '#include "b.h"', "#if A\nb\n#endif", "if c then b else pure []"],
  ].filter((text) => !uses(inModule(text)));
  assert.deepEqual(missed, []);
  assert.ok(uses("module A where\n  import B\n  a = 1\n  b ''A\n"));
  assert.ok(uses("module A where { import B; b }"));
  assert.ok(uses("Prose.\n\n> module A where\n> b ''A\n", undefined, true));
  assert.ok(uses(inModule("a = [B.c|text|]"), ["QuasiQuotes"]));
  assert.ok(uses(inModule("a = B"), ["TemplateHaskell", "-DB=$(b)"]));
  assert.ok(uses(inModule("a = 1"), ["-fplugin=P"]));
  assert.ok(uses(inModule("{-# ANN a b #-}"), []));
});

Deno.test("ordinary code has no splice", () => {
  const mistaken = [
    ...["a = f $ b", "a = f$b", "a = ($) f ($ b)", "a = f <$> b $! c", 'a = "$(b)"', "a = '$'"],
    ...["-- $(b)\n-- $doc", "{- {- -}\nb $(c) -}", "a, b :: Int", "(<+>) :: A\nb <+> c = b"],
    ...["a b\n  | b = 1", "a\n  :: Int", "(a, b) = c", "a = do b; c", "a = ''B", "a = [| b |]"],
    ...["data A = A\n  deriving Eq", "instance C A where\n  c = 1", "pattern P :: A", "infixl 5 +"],
    ...["{-# INLINE a #-}\na = 1", "#if A\na = 1\n#endif", '{-# ANN a "text" #-}', "a = [b|b<-c]"],
  ].filter((text) => uses(inModule(text)));
  assert.deepEqual(mistaken, []);
  assert.ok(!uses(inModule("a = f $b"), ["QuasiQuotes"]));
  assert.ok(!uses("It costs $5.\n\n> a = 1\n", undefined, true));
});

Deno.test("an outline changes with all that `reify` can see, and not with a body", () => {
  const differs = (text) =>
    scan(inModule(text.replace("?", "1")), false).outline !==
      scan(inModule(text.replace("?", "2")), false).outline;
  const bodies = ["a :: Int\na = ?", "a :: A\na (B c) | c = ?", "instance C A where c = ?", "-- ?"];
  const declarations = [
    ...["a = ?", "data A = A?", "a :: A?", "a :: _\na = ?", "a :: A\na <+> b = ?", "infixl ? +"],
    ...["instance C A where type T A = B?", "instance C A?", "b ?", "{-# ANN a ? #-}", "import B?"],
    ...["#if ?\n#endif", "[q|\n-- ?\n|]"],
  ];
  assert.deepEqual([...bodies, ...declarations].filter(differs), declarations);
});
