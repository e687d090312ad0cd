import assert from "node:assert/strict";
import { isCertain } from "../../src/loop/check/certainty.ts";

const certain = (text, runsCode = false) => isCertain({ severity: "error", text }, runsCode);

Deno.test("a warning that `-Werror` promotes is certain only if optimisation plays no part", () => {
  assert.ok(certain(":1:1: error: [-Wunused-imports, -Werror=unused-imports]"));
  assert.ok(certain(":1:1: error: [GHC-38417] [-Wmissing-signatures, Werror=missing-signatures]"));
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
