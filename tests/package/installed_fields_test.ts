import assert from "node:assert/strict";
import { parseRecords, splitTokens } from "../../src/haskell/cabal/installed_fields.ts";

Deno.test("records are split at dashes, and values continue on indented lines", () => {
  const text = "Name: a\r\ndescription:\n    one: 1\n\n    ---\n    two\nabi:\n---\nname: b\n";
  assert.deepEqual(parseRecords(text), [
    { name: "a", description: "one: 1\n\n---\ntwo", abi: "" },
    { name: "b" },
  ]);
  assert.deepEqual(parseRecords("\n"), []);
});

Deno.test("tokens are separated by spaces or commas, and quoted as in Haskell", () => {
  assert.deepEqual(
    splitTokens(
      String.raw`a,b  "/my dir" "-Wl,-u" "C:\\x" "caf\233\&1" "\x41\o102\SOH\^A\"\   \!"`,
    ),
    ["a", "b", "/my dir", "-Wl,-u", "C:\\x", "café1", 'AB\x01\x01"!'],
  );
  assert.deepEqual(splitTokens(""), []);
});
