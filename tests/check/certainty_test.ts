import assert from "node:assert/strict";
import { isCertain, withoutPromptAdvice } from "../../src/loop/check/certainty.ts";

const certain = (text, runsCode = false) => isCertain({ severity: "error", text }, runsCode);

Deno.test("a warning that `-Werror` promotes is certain only if optimisation plays no part", () => {
  assert.ok(certain(":1:1: error: [-Wunused-imports, -Werror=unused-imports]"));
  assert.ok(certain(":1:1: error: [GHC-38417] [-Wmissing-signatures, Werror=missing-signatures]"));
  assert.ok(certain(":1:1: error: [GHC-63394] [-Wx-partial, Werror=x-partial]"));
  for (const name of ["unused-packages", "missed-specialisations", "inline-rule-shadowing"]) {
    assert.ok(!certain(`:1:1: error: [-W${name}, -Werror=${name}]`), name);
  }
});

Deno.test("errors about GHCi's surroundings are not certain, whatever the quoted line says", () => {
  assert.ok(!certain(":2:1: error:\n    Could not find module ‘A’"));
  assert.ok(!certain(":2:1: error:\n    Bad interface file: A.hi"));
  assert.ok(certain(":2:1: error: parse error\n  |\n2 | splice in GHCi\n  | ^"));
  assert.ok(certain(":2:1: error:\n    Illegal foreign declaration"));
  assert.ok(!certain(":2:1: error:\n    Illegal foreign declaration", true));
});

Deno.test("GHCi's advice to enable an extension at its prompt is dropped, however it is laid out", () => {
  const before = ":4:1: error:\n    Suggested fix:\n      Perhaps you intended to use GADTs";
  const after = "\n  |\n4 | data T where { T :: T }";
  const advice = [
    "this language extension in GHCi with: :set -XGADTs",
    "this language extension in GHCi with:\n        :set -XGADTs",
    "these language extensions in GHCi with:\n        :set -XRankNTypes\n        :set -XGADTs",
  ];
  for (const each of advice) {
    const { text } = withoutPromptAdvice({
      text: `${before}\n      You may enable ${each}${after}`,
    });
    assert.equal(text, before + after);
  }
});
